#include <kerf/base/tensors.h>
#include <kerf/system/element_operator.h>
#include <kerf/system/sparse_matrix.h>

#include <map>

namespace kerf
{
namespace
{
/// The rows of a Prolongation that belong to one element.
struct LocalProlongation
{
  explicit LocalProlongation(const Prolongation &whole)
      : whole(whole), column_of(whole.n_coarse_nodes, none)
  {
  }

  void select(const unsigned *fine_nodes, const unsigned n)
  {
    for (const unsigned node : coarse_nodes)
      column_of[node] = none;
    coarse_nodes.clear();
    entries.clear();
    n_fine = n;
    for (unsigned i = 0; i < n; ++i)
      for (std::size_t k = whole.start[fine_nodes[i]]; k < whole.start[fine_nodes[i] + 1]; ++k)
      {
        unsigned &column = column_of[whole.nodes[k]];
        if (column == none)
        {
          column = coarse_nodes.size();
          coarse_nodes.push_back(whole.nodes[k]);
        }
        entries.emplace_back(i, column, whole.weights[k]);
      }
  }

  Matrix matrix() const
  {
    Matrix result(n_fine, coarse_nodes.size());
    for (const auto &[row, column, weight] : entries)
      result(row, column) += weight;
    return result;
  }

  using Entries = std::vector<std::tuple<unsigned, unsigned, double>>;
  const Prolongation &whole;
  std::vector<unsigned> column_of;
  std::vector<unsigned> coarse_nodes;
  Entries entries;
  unsigned n_fine = 0;
};

/// One node's rows in one element.
struct Incidence
{
  const unsigned *nodes;
  unsigned matrix; ///< The groups' first, then the singles'.
  unsigned position;
};

/// Rather more than the entries between the @p selected nodes, from a sample of the rows.
template <typename SizeOf>
std::size_t foresee_entries(const Buckets<Incidence> &incidences, const Flags &selected,
                            const SizeOf &size_of)
{
  constexpr unsigned stride = 23; // A prime, so that it keeps step with no cell's nodes.
  constexpr double margin = 1.2;
  std::vector<unsigned> last_row(selected.size(), none);
  std::size_t n_sampled = 0;
  for (unsigned row = stride - 1; row < selected.size(); row += stride)
    for (const auto &[nodes, matrix, position] : incidences[row])
      for (const unsigned *node = nodes, *end = nodes + size_of(matrix); node != end; ++node)
        n_sampled += selected[*node] != 0 && std::exchange(last_row[*node], row) != row ? 1 : 0;
  return static_cast<std::size_t>(margin * stride * static_cast<double>(n_sampled));
}
} // namespace

unsigned ElementOperator::share(ElementMatrix matrix)
{
  groups.push_back({SharedMatrix(std::move(matrix), block_size), {}});
  return groups.size() - 1;
}

void ElementOperator::add(const unsigned handle, const std::vector<unsigned> &nodes)
{
  Group &group = groups[handle];
  if (nodes.size() != group.matrix.n_nodes())
    throw std::logic_error("The method gave like uncut cells different numbers of unknowns.");
  group.nodes.insert(group.nodes.end(), nodes.begin(), nodes.end());
  constexpr std::size_t enough_for_symmetries = 32; // From here on the search pays.
  if (group.n_elements() == enough_for_symmetries)
    group.matrix.use_symmetries();
}

void ElementOperator::add(const ElementMatrix &matrix, const std::vector<unsigned> &nodes)
{
  singles.push_back({PackedMatrix(matrix), nodes});
}

void ElementOperator::apply(const double *x, double *y) const
{
  for (const Group &group : groups)
    group.matrix.apply(group.nodes.data(), group.n_elements(), x, y);
  // Each has its nodes and entries somewhere else on the heap, and a small one is mostly waiting.
  for (std::size_t k = 0; k < singles.size(); ++k)
  {
    if (k + 2 < singles.size())
    {
      constexpr unsigned per_cache_line = 16;
      const std::vector<unsigned> &later = singles[k + 2].nodes;
      for (std::size_t i = 0; i < later.size(); i += per_cache_line)
        __builtin_prefetch(&later[i]);
      singles[k + 1].matrix.prefetch();
    }
    singles[k].matrix.apply(singles[k].nodes.data(), block_size, x, y);
  }
}

void ElementOperator::apply_to_bundle(const double *x, double *y, const unsigned n_loads) const
{
  for (const Group &group : groups)
    group.matrix.apply_to_bundle(group.nodes.data(), group.n_elements(), x, y, n_loads);
  for (const Single &single : singles)
    single.matrix.apply_to_bundle(single.nodes.data(), block_size, x, y, n_loads);
}

std::pair<double, double> ElementOperator::operations_and_bytes() const
{
  std::size_t operations = 0;
  std::size_t bytes = 0;
  for (const Group &group : groups)
  {
    operations += group.n_elements() * group.matrix.n_operations();
    bytes += group.nodes.size() * sizeof(unsigned);
  }
  for (const Single &single : singles)
  {
    const std::size_t n = single.matrix.size();
    operations += 2 * n * n * (block_size / single.matrix.width());
    bytes += n * (n + 1) / 2 * sizeof(double);
  }
  return {operations, bytes};
}

Vector ElementOperator::diagonal() const
{
  const unsigned b = block_size;
  Vector result(std::size_t{n_nodes} * b);
  // A node may occur twice in an element, as on the face between two cells.
  std::vector<unsigned> earlier; // For each position, the last one with the same node.
  std::vector<unsigned> latest(n_nodes, none);
  const auto add_element =
      [&](const auto &matrix, const unsigned width, const unsigned *nodes, const unsigned n)
  {
    earlier.resize(n);
    const unsigned step = width > 1 ? 1 : 0;
    for (unsigned i = 0; i < n; ++i)
    {
      earlier[i] = std::exchange(latest[nodes[i]], i);
      for (unsigned j = i; j != none; j = earlier[j])
        for (unsigned c = 0; c < b; ++c)
          result[std::size_t{nodes[i]} * b + c] +=
              (i == j ? 1 : 2) * matrix(i * width + c * step, j * width + c * step);
    }
    for (unsigned i = 0; i < n; ++i)
      latest[nodes[i]] = none;
  };
  for (const Group &group : groups)
  {
    const auto &[entries, width] = group.matrix.matrix();
    for (std::size_t first = 0; first < group.nodes.size(); first += group.matrix.n_nodes())
      add_element(entries, width, &group.nodes[first], group.matrix.n_nodes());
  }
  for (const Single &single : singles)
    add_element(single.matrix, single.matrix.width(), single.nodes.data(), single.nodes.size());
  return result;
}

SparseMatrix ElementOperator::assemble(const Flags &selected, const bool mean_of_components) const
{
  const Buckets<Incidence> incidences(
      n_nodes,
      [&](const auto &give)
      {
        const auto give_all = [&](const std::vector<unsigned> &nodes, unsigned n, unsigned matrix)
        {
          for (std::size_t first = 0; first < nodes.size(); first += n)
            for (unsigned i = 0; i < n; ++i)
              if (selected[nodes[first + i]] != 0)
                give(nodes[first + i], {&nodes[first], matrix, i});
        };
        unsigned matrix = 0;
        for (const Group &group : groups)
          give_all(group.nodes, group.matrix.n_nodes(), matrix++);
        for (const Single &single : singles)
          give_all(single.nodes, single.nodes.size(), matrix++);
      });

  SparseMatrix result(n_nodes, mean_of_components ? 1 : block_size);
  const auto size_of = [&](const unsigned index) -> std::size_t
  {
    return index < groups.size() ? groups[index].matrix.n_nodes()
                                 : singles[index - groups.size()].nodes.size();
  };
  // Growing by doubling would copy the entries, and touch twice their memory.
  result.columns.reserve(foresee_entries(incidences, selected, size_of));
  result.values.reserve(result.columns.capacity() * result.block_size * result.block_size);
  RowBuilder builder(result);
  // The rows of one node, which has @p width of them.
  const auto add_rows =
      [&](const double *rows, const std::size_t size, const unsigned width, const unsigned *node)
  {
    const unsigned b = result.block_size;
    for (const double *end = rows + size; rows != end; rows += width, ++node)
    {
      if (selected[*node] == 0)
        continue;
      double *sum = builder.block(*node);
      for (unsigned i = 0; i < b; ++i)
        if (width == 1)
          sum[i * b + i] += *rows;
        else
          for (unsigned j = 0; j < b; ++j)
            sum[i * b + j] += rows[i * size + j];
    }
  };

  // A mean is kept from its first row to its last.
  std::vector<Matrix> means(mean_of_components ? groups.size() + singles.size() : 0);
  std::vector<unsigned> n_rows_left(means.size());
  for (std::size_t k = 0; k < incidences.items.size() && mean_of_components; ++k)
    ++n_rows_left[incidences.items[k].matrix];

  std::vector<double> unpacked;
  for (unsigned row = 0; row < n_nodes; ++row, builder.end_row())
    for (const auto &[nodes, index, position] : incidences[row])
      if (mean_of_components)
      {
        Matrix &mean = means[index];
        if (mean.empty())
          mean = index < groups.size() ? groups[index].matrix.matrix().mean_of_components()
                                       : singles[index - groups.size()].matrix.mean_of_components();
        add_rows(mean.row(position), mean.n_columns(), 1, nodes);
        if (--n_rows_left[index] == 0)
          mean = {};
      }
      else if (index < groups.size())
      {
        const auto &[entries, width] = groups[index].matrix.matrix();
        add_rows(entries.row(position * width), entries.n_columns(), width, nodes);
      }
      else
      {
        const PackedMatrix &matrix = singles[index - groups.size()].matrix;
        const std::size_t size = matrix.size();
        unpacked.resize(matrix.width() * size);
        for (unsigned c = 0; c < matrix.width(); ++c)
          matrix.copy_row(position * matrix.width() + c, &unpacked[c * size]);
        add_rows(unpacked.data(), size, matrix.width(), nodes);
      }
  return result;
}

std::unique_ptr<Operator> ElementOperator::coarsened(const Prolongation &prolongation) const
{
  auto result = std::make_unique<ElementOperator>(prolongation.n_coarse_nodes, block_size);
  LocalProlongation local(prolongation);
  for (const Group &group : groups)
  {
    std::map<LocalProlongation::Entries, unsigned> handles;
    auto last = handles.end();
    for (std::size_t first = 0; first < group.nodes.size(); first += group.matrix.n_nodes())
    {
      local.select(&group.nodes[first], group.matrix.n_nodes());
      if (last == handles.end() || last->first != local.entries)
        last = handles.try_emplace(local.entries, none).first;
      if (last->second == none)
        last->second = result->share(group.matrix.matrix().congruence(local.matrix()));
      result->add(last->second, local.coarse_nodes);
    }
  }
  for (const Single &single : singles)
  {
    local.select(single.nodes.data(), single.nodes.size());
    result->add(single.matrix.unpacked().congruence(local.matrix()), local.coarse_nodes);
  }
  return result;
}

void ElementOperator::for_each_clique(
    const std::function<void(const unsigned *, unsigned)> &visit) const
{
  for (const Group &group : groups)
    for (std::size_t first = 0; first < group.nodes.size(); first += group.matrix.n_nodes())
      visit(&group.nodes[first], group.matrix.n_nodes());
  for (const Single &single : singles)
    visit(single.nodes.data(), single.nodes.size());
}
} // namespace kerf
