#include <kerf/base/index_table.h>
#include <kerf/mesh/nodes.h>
#include <kerf/method/features.h>
#include <kerf/solver/coarsening.h>
#include <kerf/solver/grains.h>

#include "coarse_pieces.h"
#include "element_pairs.h"
#include "leaders.h"

#include <map>

namespace kerf
{
namespace
{
template <int dim>
Prolongation degree_prolongation(const Discretization<dim> &fine, const Discretization<dim> &coarse)
{
  // Any one cell at a node gives its row.
  struct Row
  {
    const double *weights = nullptr;
    std::size_t first_column = 0;
  };
  std::vector<Row> rows(fine.numbering->n_nodes());
  std::vector<unsigned> columns;
  const unsigned degree = fine.fields.front().degree;
  const unsigned coarse_degree = coarse.fields.front().degree;
  const unsigned n_columns = power(coarse_degree + 1, dim);
  std::map<unsigned, Matrix> embeddings; // By the hanging nodes.

  const auto add_cell = [&](const Cell<dim> &cell, const Element<dim> &fine_element,
                            const Element<dim> &coarse_element)
  {
    Matrix &embedding = embeddings[cell.hanging.code()];
    if (embedding.empty())
    {
      embedding = degree_embedding<dim>(cell.hanging, degree);
      for (unsigned lower = degree - 1; lower > coarse_degree; --lower)
        embedding = embedding * degree_embedding<dim>(cell.hanging, lower);
    }
    for (unsigned i = 0; i < fine_element.nodes.size(); ++i)
      if (Row &row = rows[fine_element.nodes[i]]; row.weights == nullptr)
        row = {embedding.row(i % embedding.n_rows()),
               columns.size() + std::size_t{i / embedding.n_rows()} * n_columns};
    columns.insert(columns.end(), coarse_element.nodes.begin(), coarse_element.nodes.end());
  };
  for_each_element_pair(fine, coarse, add_cell);

  constexpr double rounded_zero = 1e-13; // Of a shape function at a node where it vanishes.
  Prolongation result;
  result.n_coarse_nodes = coarse.numbering->n_nodes();
  for (const Row &row : rows)
  {
    for (unsigned j = 0; j < n_columns; ++j)
      if (std::abs(row.weights[j]) > rounded_zero)
      {
        result.nodes.push_back(columns[row.first_column + j]);
        result.weights.push_back(row.weights[j]);
      }
    result.start.push_back(result.nodes.size());
  }
  return result;
}

/// @p p with the shares of the @p leaders, whose parents it adds to @p keys and their @p grains.
Prolongation following(const Prolongation &p, const std::vector<Leaders> &leaders,
                       IndexTable<Key> &keys, std::vector<std::uint64_t> &grains)
{
  Prolongation result;
  for (unsigned node = 0; node < p.n_fine_nodes(); ++node)
  {
    for (std::size_t k = p.start[node]; k < p.start[node + 1]; ++k)
    {
      double rest = 1;
      for (const Leader &leader : leaders[node])
        if (leader.share > 0)
        {
          Key key = keys.keys()[p.nodes[k]];
          key.copy = leader.parents[k - p.start[node]];
          result.nodes.push_back(keys.insert(key));
          grains.resize(keys.size(), leader.grain);
          result.weights.push_back(leader.share * p.weights[k]);
          rest -= leader.share;
        }
      if (constexpr double rounding = 1e-12; rest > rounding)
      {
        result.nodes.push_back(p.nodes[k]);
        result.weights.push_back(rest * p.weights[k]);
      }
    }
    result.start.push_back(result.nodes.size());
  }
  return result;
}
} // namespace

SystemMatrix galerkin_product(const SystemMatrix &fine, const CoarseSpace &space)
{
  const Prolongation &p = space.prolongation;
  const Numbering &numbering = *space.numbering;
  const unsigned block = numbering.block_size();
  SystemMatrix coarse{space.numbering, nullptr, {}, Flags(numbering.n_nodes()), space.pieces};
  parallel::together([&] { coarse.share = fine.share->coarsened(p); });

  for (unsigned node = 0; node < p.n_fine_nodes(); ++node)
    for (std::size_t k = p.start[node]; k < p.start[node + 1] && fine.in_band[node] != 0; ++k)
      coarse.in_band[p.nodes[k]] = 1;
  numbering.agree(coarse.in_band, std::bit_or<>());

  Flags is_fixed(numbering.size());
  for (const std::size_t unknown : fine.fixed)
    for (std::size_t k = p.start[unknown / block]; k < p.start[unknown / block + 1]; ++k)
      is_fixed[std::size_t{p.nodes[k]} * block + unknown % block] = 1;
  numbering.agree(is_fixed, std::bit_or<>());
  for (std::size_t unknown = 0; unknown < is_fixed.size(); ++unknown)
    if (is_fixed[unknown] != 0)
      coarse.fixed.push_back(unknown);
  return coarse;
}

template <int dim>
std::vector<CoarseSpace> lower_degrees(const Discretization<dim> &discretization)
{
  std::vector<CoarseSpace> spaces;
  std::unique_ptr<Discretization<dim>> last;
  // A level for every degree saves a third of the iterations, and takes a fifth more time.
  // Anisotropy weakens the smoother, and needs them all.
  const std::vector<Demand> demands = demands_of(discretization.problem());
  const auto is_anisotropy = [](const Demand &demand)
  { return demand.feature == Feature::anisotropy; };
  const unsigned step = std::any_of(demands.begin(), demands.end(), is_anisotropy) ? 1 : 2;
  for (unsigned degree = discretization.fields.front().degree; degree > 1;)
  {
    degree = std::max(degree - step, 1U);
    auto coarse = std::make_unique<Discretization<dim>>(discretization, degree);
    spaces.push_back({coarse->numbering,
                      degree_prolongation(last ? *last : discretization, *coarse),
                      degree == 1 ? coarse->node_sets() : nullptr});
    last = std::move(coarse);
  }
  return spaces;
}

template std::vector<CoarseSpace> lower_degrees(const Discretization<2> &);
template std::vector<CoarseSpace> lower_degrees(const Discretization<3> &);

GridCoarsener::GridCoarsener(const Lattice &lattice, const unsigned dim, const SystemMatrix &finest)
    : lattice(lattice), dim(dim), grains(find_grains(finest)), pieces(pieces_of(finest))
{
  for (unsigned node = 0; node < finest.numbering->n_nodes(); ++node)
    for (const std::int64_t position : finest.numbering->key(node).site)
      while (position % spacing != 0)
        spacing /= 2;
  spacing = static_cast<std::int64_t>(parallel::min(static_cast<double>(spacing)));

  for (unsigned node = 0; node < finest.numbering->n_nodes(); ++node)
    first_field = std::min<unsigned>(first_field, finest.numbering->key(node).field);
  first_field = static_cast<unsigned>(parallel::min(first_field));
}

std::vector<std::uint64_t> GridCoarsener::grains_of(const Numbering & /*last*/) const
{
  return grains;
}

bool GridCoarsener::choose_next_grid()
{
  if (spacing < Lattice::first_side)
  {
    spacing *= 2;
    return true;
  }

  std::array<double, 3> sides{};
  double shortest = std::numeric_limits<double>::infinity();
  for (unsigned d = 0; d < dim; ++d)
  {
    for (std::int64_t position = 0; !has_ticks && position <= lattice.length(d);
         position += spacing)
      ticks[d].push_back(position);
    const auto n_cells = static_cast<double>(ticks[d].size() - 1);
    sides[d] = n_cells > 2 ? (lattice.box.upper[d] - lattice.box.lower[d]) / n_cells
                           : std::numeric_limits<double>::infinity();
    shortest = std::min(shortest, sides[d]);
  }
  has_ticks = true;

  // Stretched cells are coarsened across only, until they are nearly square. An odd cell joins the
  // last pair.
  constexpr double nearly_square = 1.5;
  for (unsigned d = 0; d < dim; ++d)
    if (sides[d] < nearly_square * shortest)
    {
      std::vector<std::int64_t> kept;
      for (std::size_t i = 0; i + 2 < ticks[d].size(); i += 2)
        kept.push_back(ticks[d][i]);
      kept.push_back(ticks[d].back());
      ticks[d] = std::move(kept);
    }
  return std::isfinite(shortest);
}

GridCoarsener::Parents GridCoarsener::parents(const unsigned axis,
                                              const std::int64_t position) const
{
  std::int64_t low = position - position % spacing;
  std::int64_t high = low + spacing;
  if (has_ticks && axis < dim)
  {
    const auto above = std::upper_bound(ticks[axis].begin(), ticks[axis].end() - 1, position);
    low = above[-1];
    high = *above;
  }
  const double t = static_cast<double>(position - low) / static_cast<double>(high - low);
  return {{{low, 1 - t}, {high, t}}};
}

std::optional<CoarseSpace> GridCoarsener::coarsen(const Numbering &fine)
{
  return coarsen(fine, nullptr);
}

std::optional<CoarseSpace> GridCoarsener::coarsen(const SystemMatrix &fine)
{
  return coarsen(*fine.numbering, &fine);
}

std::optional<CoarseSpace> GridCoarsener::coarsen(const Numbering &fine, const SystemMatrix *matrix)
{
  if (!choose_next_grid())
    return {};
  IndexTable<Key> keys;
  Prolongation p;
  for (unsigned node = 0; node < fine.n_nodes(); ++node)
  {
    Key key = fine.key(node);
    if (key.field != first_field)
    {
      p.start.push_back(p.nodes.size());
      continue;
    }
    key.copy = grains[node];
    const std::array<Parents, 3> along{parents(0, key.site[0]), parents(1, key.site[1]),
                                       parents(2, key.site[2])};
    for (const auto &[z, z_weight] : along[2])
      for (const auto &[y, y_weight] : along[1])
        for (const auto &[x, x_weight] : along[0])
          if (const double weight = x_weight * y_weight * z_weight; weight > 0)
          {
            key.site = lattice.wrapped({x, y, z});
            p.nodes.push_back(keys.insert(key));
            p.weights.push_back(weight);
          }
    p.start.push_back(p.nodes.size());
  }

  p.n_coarse_nodes = keys.size();
  const std::vector<std::uint64_t> names = name_sets_under(p, *pieces, fine);
  IndexTable<Key> copies;
  std::vector<std::uint64_t> grains_of_copies;
  std::vector<std::pair<std::uint64_t, unsigned>> latest(keys.size(), {0, none}); // Saves a search.
  for (std::size_t k = 0; k < p.nodes.size(); ++k)
  {
    auto &[name, copy] = latest[p.nodes[k]];
    if (Key key = keys.keys()[p.nodes[k]]; copy == none || name != names[k])
    {
      const std::uint64_t grain = key.copy;
      key.copy = name = names[k];
      copy = copies.insert(key);
      grains_of_copies.resize(copies.size(), grain);
    }
    p.nodes[k] = copy;
  }

  // Elements that share a matrix would each need their own.
  std::optional<Prolongation> led;
  if (const auto *entries =
          matrix ? dynamic_cast<const SparseMatrix *>(matrix->share.get()) : nullptr)
    led = following(p, find_leaders(*matrix, *entries, p, names, grains), copies, grains_of_copies);

  std::vector<unsigned> renumbering;
  auto numbering = std::make_shared<Numbering>(copies.keys(), fine.block_size(), renumbering);
  const auto renumber = [&](Prolongation &each)
  {
    for (unsigned &node : each.nodes)
      node = renumbering[node];
    each.n_coarse_nodes = numbering->n_nodes();
  };
  renumber(p);
  grains.resize(copies.size());
  for (unsigned copy = 0; copy < copies.size(); ++copy)
    grains[renumbering[copy]] = grains_of_copies[copy];
  pieces = coarse_pieces(p, *pieces);
  if (led)
    renumber(*led);
  return CoarseSpace{std::move(numbering), std::move(led ? *led : p)};
}
} // namespace kerf
