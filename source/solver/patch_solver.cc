#include <kerf/base/tensors.h>
#include <kerf/solver/patch_solver.h>
#include <kerf/solver/tiling.h>

#include "factor_limits.h"
#include "inverse_rows.h"
#include "small_tiles.h"

#include <numeric>

namespace kerf
{
namespace
{
using Nodes = std::vector<unsigned>;

/// For high degrees. Where all components are factored, a deep halo would cost too much.
constexpr unsigned max_halo_layers = 2;

std::vector<TileNodes> whole_on_first_rank(const Numbering &numbering, CompleteRows &rows)
{
  std::vector<TileNodes> tiles(1);
  for (std::uint64_t index = 0; index < numbering.n_global_nodes() && parallel::rank() == 0;
       ++index)
    tiles[0].core.push_back(rows.node(index));
  rows.fetch(foreign_nodes(tiles, rows));
  return tiles;
}

/// Picks the rows and columns of one tile after the other.
class TileMatrices
{
public:
  explicit TileMatrices(const CompleteRows &rows)
      : rows(rows), position(rows.n_nodes(), none), matrix{rows.block_size(), {}}
  {
  }

  const BlockRows &operator()(const Nodes &tile)
  {
    for (unsigned i = 0; i < tile.size(); ++i)
      position[tile[i]] = i;
    matrix.rows.resize(tile.size());
    for (unsigned i = 0; i < tile.size(); ++i)
    {
      matrix.rows[i].clear();
      rows.for_each_entry(tile[i],
                          [&, &entries = matrix.rows[i]](const unsigned column, const double *block)
                          {
                            if (position[column] != none)
                              entries.push_back({position[column], block});
                          });
    }
    for (const unsigned node : tile)
      position[node] = none;
    return matrix;
  }

private:
  const CompleteRows &rows;
  Nodes position;
  BlockRows matrix;
};

/// Cuts the fixed unknowns loose. Where one number stands for all components, a node that is partly
/// fixed is stiffened instead.
void hold_fixed(const Flags &is_fixed, const unsigned block, const unsigned n_owned,
                SparseMatrix &matrix)
{
  const unsigned b = matrix.block_size;
  const auto share_fixed = [&](const std::size_t node, const unsigned c)
  {
    const std::uint8_t *flags = &is_fixed[node * block];
    return b == block ? flags[c] : std::accumulate(flags, flags + block, 0.) / block;
  };
  for (unsigned row = 0; row < matrix.n_nodes; ++row)
    for (std::size_t k = matrix.start[row]; k < matrix.start[row + 1]; ++k)
      for (unsigned i = 0; i < b; ++i)
        for (unsigned j = 0; j < b; ++j)
        {
          double &entry = matrix.values[(k * b + i) * b + j];
          if (share_fixed(row, i) == 1 || share_fixed(matrix.columns[k], j) == 1)
            entry = 0;
          else if (row == matrix.columns[k] && row < n_owned && i == j)
            entry *= 1 + share_fixed(row, i);
        }
}
} // namespace

PatchSolver::PatchSolver(const SystemMatrix &matrix, const Flags &selected, const Coupling coupling,
                         const unsigned max_tile_nodes)
    : block(matrix.numbering->block_size())
{
  set_up(matrix, selected, coupling, max_tile_nodes);
}

PatchSolver::PatchSolver(const SystemMatrix &matrix)
    : PatchSolver(matrix, Flags(matrix.numbering->n_nodes(), 1), Coupling::full, none)
{
}

void PatchSolver::set_up(const SystemMatrix &matrix, const Flags &selected, const Coupling coupling,
                         const unsigned max_tile_nodes)
{
  const Numbering &numbering = *matrix.numbering;
  const Flags is_fixed = matrix.fixed_flags();
  bool touches_fixed = false;
  for (unsigned node = 0; node < numbering.n_nodes(); ++node)
  {
    if (selected[node] == 0)
      continue;
    for (unsigned c = 0; c < block; ++c)
      if (is_fixed[std::size_t{node} * block + c] != 0)
      {
        touches_fixed = true;
        if (node < numbering.n_owned_nodes())
          fixed.push_back(owned_nodes.size() * block + c);
      }
    if (node < numbering.n_owned_nodes())
      owned_nodes.push_back(node);
  }

  SparseMatrix share = matrix.share->assemble(selected, coupling == Coupling::mean_of_components);
  if (touches_fixed)
    hold_fixed(is_fixed, block, numbering.n_owned_nodes(), share);
  n_vectors = block / share.block_size;
  CompleteRows rows(std::move(share), numbering);

  const std::vector<TileNodes> tile_nodes =
      max_tile_nodes == none ? whole_on_first_rank(numbering, rows)
      : max_tile_nodes == small_tiles
          ? make_small_tiles(matrix, selected, rows)
          : make_tiles(matrix, selected, max_tile_nodes,
                       coupling == Coupling::full ? 1 : max_halo_layers, rows);
  const Nodes foreign = foreign_nodes(tile_nodes, rows);

  // The selected nodes get global indices of their own, so that only their values travel.
  std::vector<std::uint64_t> ghosts;
  Nodes place(rows.n_nodes(), none);
  for (const unsigned node : foreign)
  {
    place[node] = owned_nodes.size() + ghosts.size();
    ghosts.push_back(rows.global_index(node));
  }
  std::vector<std::uint64_t> indices(numbering.n_owned_nodes());
  const std::uint64_t first = parallel::offset(owned_nodes.size());
  for (unsigned i = 0; i < owned_nodes.size(); ++i)
  {
    place[owned_nodes[i]] = i;
    indices[owned_nodes[i]] = first + i;
  }
  Halo(numbering.n_owned_nodes(), ghosts).update(indices.data(), ghosts.data());
  halo = Halo(owned_nodes.size(), ghosts);
  n_ghosts = ghosts.size();
  std::vector<Site> sites(owned_nodes.size() + n_ghosts);
  for (unsigned i = 0; i < owned_nodes.size(); ++i)
    sites[i] = numbering.key(owned_nodes[i]).site;
  halo.update(sites.data(), sites.data() + owned_nodes.size());

  TileMatrices matrix_on(rows);
  const auto places_of = [&](Nodes nodes)
  {
    for (unsigned &node : nodes)
      node = place[node];
    return nodes;
  };
  const auto add_tile = [&](const Nodes &nodes, const double sign, const double shift)
  {
    if (nodes.empty())
      return;
    std::vector<Site> tile_sites;
    for (const unsigned node : nodes)
      tile_sites.push_back(sites[place[node]]);
    tiles.push_back({places_of(nodes), {matrix_on(nodes), std::move(tile_sites), shift}, sign});
  };
  if (max_tile_nodes == small_tiles)
    inverse_rows = std::make_shared<InverseRows>();
  parallel::together(
      [&]
      {
        for (TileNodes tile : tile_nodes)
        {
          if (inverse_rows)
          {
            tile.halo.insert(tile.halo.end(), tile.core.begin(), tile.core.end());
            inverse_rows->add_tile(matrix_on(tile.halo), places_of(tile.halo), tile.core.size());
            continue;
          }
          tile.core.insert(tile.core.end(), tile.halo.begin(), tile.halo.end());
          add_tile(tile.core, 1, first_shift);
          // What is subtracted must stay the smaller, also after rounding in a singular matrix.
          if (constexpr double least_halo_shift = 1e-9; !tile.halo.empty())
            add_tile(tile.halo, -1, least_halo_shift + 2 * tiles.back().factor.shift());
        }
      });
}

void PatchSolver::solve(Vector &values, const unsigned n_loads) const
{
  const unsigned width = block * n_loads;
  const std::size_t owned_size = owned_nodes.size() * width;
  const auto clear_fixed = [&](Vector &vector)
  {
    for (const std::size_t unknown : fixed)
      std::fill_n(&vector[unknown * n_loads], n_loads, 0.);
  };
  residuals.swap(values);
  residuals.resize(owned_size + n_ghosts * width);
  clear_fixed(residuals);
  halo.update(residuals.data(), residuals.data() + owned_size, width);

  values.assign(residuals.size(), 0.);
  if (inverse_rows)
    inverse_rows->apply(residuals.data(), values.data(), n_vectors * n_loads);
  for (const Tile &tile : tiles)
  {
    local.resize(tile.places.size() * width);
    for (std::size_t i = 0; i < tile.places.size(); ++i)
      for (unsigned c = 0; c < width; ++c)
        local[i * width + c] = residuals[std::size_t{tile.places[i]} * width + c];
    tile.factor.solve(local.data(), n_vectors * n_loads);
    for (std::size_t i = 0; i < tile.places.size(); ++i)
      for (unsigned c = 0; c < width; ++c)
        values[std::size_t{tile.places[i]} * width + c] += tile.sign * local[i * width + c];
  }
  halo.combine(values.data(), values.data() + owned_size, width);
  values.resize(owned_size);
  clear_fixed(values);
}
} // namespace kerf
