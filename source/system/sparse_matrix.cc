#include <kerf/base/simd.h>
#include <kerf/system/sparse_matrix.h>

#include "bundle.h"

namespace kerf
{
namespace
{
template <unsigned b>
void multiply(const SparseMatrix &matrix, const double *x, double *y)
{
  const double *entry = matrix.values.data();
  for (std::size_t row = 0; row < matrix.n_nodes; ++row)
  {
    double sums[b][b] = {};
    for (std::size_t k = matrix.start[row]; k < matrix.start[row + 1]; ++k, entry += b * b)
    {
      const double *from = x + std::size_t{matrix.columns[k]} * b;
#pragma GCC unroll 9
      for (unsigned i = 0; i < b * b; ++i)
        sums[i / b][i % b] += entry[i] * from[i % b];
    }
#pragma GCC unroll 9
    for (unsigned i = 0; i < b * b; ++i)
      y[row * b + i / b] += sums[i / b][i % b];
  }
}

template <unsigned b, unsigned n_loads, unsigned width>
void multiply_bundle(const SparseMatrix &matrix, const double *x, double *y)
{
  const double *entry = matrix.values.data();
  for (std::size_t row = 0; row < matrix.n_nodes; ++row)
  {
    bundle::Values<n_loads, width> sums[b];
    for (std::size_t k = matrix.start[row]; k < matrix.start[row + 1]; ++k, entry += b * b)
    {
      const double *from = x + std::size_t{matrix.columns[k]} * b * n_loads;
#pragma GCC unroll 9
      for (unsigned i = 0; i < b * b; ++i)
        sums[i % b].add(entry[i % b * b + i / b], from + i / b * n_loads);
    }
#pragma GCC unroll 3
    for (unsigned i = 0; i < b; ++i)
      sums[i].add_to(y + (row * b + i) * n_loads);
  }
}
} // namespace

void SparseMatrix::apply_to_bundle(const double *x, double *y, const unsigned n_loads) const
{
  bundle::with_size(
      n_loads,
      [&](auto size)
      {
        simd::run(
            [&](auto lanes)
            {
              if (block_size == 3)
                multiply_bundle<3, decltype(size)::value, decltype(lanes)::width>(*this, x, y);
              else if (block_size == 2)
                multiply_bundle<2, decltype(size)::value, decltype(lanes)::width>(*this, x, y);
              else
                multiply_bundle<1, decltype(size)::value, decltype(lanes)::width>(*this, x, y);
            });
      });
}

void SparseMatrix::apply(const double *x, double *y) const
{
  simd::run(
      [&](auto)
      {
        if (block_size == 3)
          multiply<3>(*this, x, y);
        else if (block_size == 2)
          multiply<2>(*this, x, y);
        else
          multiply<1>(*this, x, y);
      });
}

Vector SparseMatrix::diagonal() const
{
  Vector result(std::size_t{n_nodes} * block_size);
  for (std::size_t row = 0; row < n_nodes; ++row)
    for (std::size_t k = start[row]; k < start[row + 1]; ++k)
      for (unsigned c = 0; c < block_size && columns[k] == row; ++c)
        result[row * block_size + c] = block(k)[c * block_size + c];
  return result;
}

SparseMatrix SparseMatrix::assemble(const Flags &selected, const bool mean_of_components) const
{
  SparseMatrix result(n_nodes, mean_of_components ? 1 : block_size);
  RowBuilder builder(result);
  for (unsigned row = 0; row < n_nodes; ++row, builder.end_row())
    for (std::size_t k = start[row]; k < start[row + 1] && selected[row] != 0; ++k)
    {
      if (selected[columns[k]] == 0)
        continue;
      if (!mean_of_components)
        builder.add(columns[k], 1, block(k));
      else
        for (unsigned c = 0; c < block_size; ++c)
          builder.add(columns[k], 1. / block_size, &block(k)[c * block_size + c]);
    }
  return result;
}

std::unique_ptr<Operator> SparseMatrix::coarsened(const Prolongation &p) const
{
  const Buckets<std::pair<unsigned, double>> children(
      p.n_coarse_nodes,
      [&](const auto &give)
      {
        for (unsigned fine = 0; fine < n_nodes; ++fine)
          for (std::size_t k = p.start[fine]; k < p.start[fine + 1]; ++k)
            give(p.nodes[k], {fine, p.weights[k]});
      });

  auto result = std::make_unique<SparseMatrix>(p.n_coarse_nodes, block_size);
  RowBuilder builder(*result);
  for (unsigned row = 0; row < p.n_coarse_nodes; ++row, builder.end_row())
    for (const auto &[fine, weight] : children[row])
      for (std::size_t k = start[fine]; k < start[fine + 1]; ++k)
        for (std::size_t l = p.start[columns[k]]; l < p.start[columns[k] + 1]; ++l)
          builder.add(p.nodes[l], weight * p.weights[l], block(k));
  return result;
}

void SparseMatrix::for_each_clique(
    const std::function<void(const unsigned *, unsigned)> &visit) const
{
  for (unsigned row = 0; row < n_nodes; ++row)
    visit(columns.data() + start[row], start[row + 1] - start[row]);
}
} // namespace kerf
