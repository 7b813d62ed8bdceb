#include "skew_operator.h"

namespace kerf
{
SkewOperator::SkewOperator(const unsigned n_nodes, const unsigned block_size)
    : n_nodes(n_nodes), block(block_size)
{
}

unsigned SkewOperator::share(Matrix matrix)
{
  groups.push_back({std::move(matrix), {}});
  return groups.size() - 1;
}

void SkewOperator::add(const unsigned handle, const std::vector<unsigned> &nodes)
{
  Group &group = groups[handle];
  AssertDimension(nodes.size() * block, group.matrix.n_rows());
  group.nodes.insert(group.nodes.end(), nodes.begin(), nodes.end());
}

void SkewOperator::apply(const double *x, double *y) const
{
  constexpr std::size_t batch = 64; // Elements in one dense product.
  for (const auto &[matrix, nodes] : groups)
  {
    const std::size_t n = matrix.n_rows() / block;
    for (std::size_t first = 0; first < nodes.size(); first += batch * n)
    {
      const std::size_t count = std::min(batch * n, nodes.size() - first);
      Matrix rows(count / n, matrix.n_rows());
      for (std::size_t i = 0; i < count; ++i)
        std::copy_n(x + std::size_t{nodes[first + i]} * block, block, rows.row(0) + i * block);
      rows = rows * matrix; // Each row is (A^T x)^T, and A^T = -A.
      for (std::size_t i = 0; i < count; ++i)
        for (unsigned c = 0; c < block; ++c)
          y[std::size_t{nodes[first + i]} * block + c] -= rows.row(0)[i * block + c];
    }
  }
}

SparseMatrix SkewOperator::added_to(const SparseMatrix &sum, const Flags &selected) const
{
  using Use = std::pair<const Group *, std::size_t>; // With an index into its nodes.
  const Buckets<Use> uses(n_nodes,
                          [&](const auto &give)
                          {
                            for (const Group &group : groups)
                              for (std::size_t i = 0; i < group.nodes.size(); ++i)
                                if (selected[group.nodes[i]] != 0)
                                  give(group.nodes[i], {&group, i});
                          });
  SparseMatrix result(n_nodes, block);
  RowBuilder builder(result);
  for (unsigned row = 0; row < n_nodes; ++row, builder.end_row())
  {
    for (std::size_t k = sum.start[row]; k < sum.start[row + 1]; ++k)
      builder.add(sum.columns[k], 1, sum.block(k));
    for (const auto &[group, index] : uses[row])
    {
      const unsigned n = group->matrix.n_rows() / block;
      const unsigned i = index % n;
      for (unsigned j = 0; j < n; ++j)
        if (const unsigned column = group->nodes[index - i + j]; selected[column] != 0)
        {
          double *entries = builder.block(column);
          for (unsigned c = 0; c < block * block; ++c)
            entries[c] += group->matrix(i * block + c / block, j * block + c % block);
        }
    }
  }
  return result;
}
} // namespace kerf
