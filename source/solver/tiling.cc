#include <kerf/solver/tiling.h>
#include <kerf/system/components.h>

#include "small_tiles.h"

#include <numeric>

namespace kerf
{
namespace
{
using Nodes = std::vector<unsigned>;

/// For each selected node, the one whose tile it joins: itself, or one node for all of a small
/// connected piece, which is then solved exactly and without a halo.
Nodes find_anchors(const SystemMatrix &matrix, const Flags &selected, const unsigned max_piece)
{
  Components pieces(*matrix.numbering);
  matrix.share->for_each_clique(
      [&](const unsigned *nodes, const unsigned n)
      {
        unsigned first = none;
        for (const unsigned *node = nodes; node != nodes + n; ++node)
          if (selected[*node] != 0)
            pieces.join(first = std::min(first, *node), *node);
      });
  Nodes anchors(selected.size());
  Nodes sizes(selected.size());
  for (unsigned node = 0; node < anchors.size(); ++node)
    ++sizes[anchors[node] = pieces.root(node)];
  for (unsigned node = 0; node < anchors.size(); ++node)
    if (sizes[anchors[node]] > max_piece)
      anchors[node] = node;
  return anchors;
}

/// Halves a set of nodes across its longest side until the parts are small enough.
void bisect(const Numbering &numbering, const Nodes &anchors, Nodes nodes, const unsigned max_nodes,
            std::vector<Nodes> &tiles)
{
  if (nodes.size() <= max_nodes)
  {
    std::sort(nodes.begin(), nodes.end());
    if (!nodes.empty())
      tiles.push_back(std::move(nodes));
    return;
  }
  const auto along = [&](const unsigned axis)
  {
    return [&, axis](unsigned a, unsigned b)
    {
      return std::pair(numbering.key(anchors[a]).site[axis], anchors[a]) <
             std::pair(numbering.key(anchors[b]).site[axis], anchors[b]);
    };
  };
  Site extent{};
  for (unsigned d = 0; d < 3; ++d)
  {
    const auto [low, high] = std::minmax_element(nodes.begin(), nodes.end(), along(d));
    extent[d] = numbering.key(anchors[*high]).site[d] - numbering.key(anchors[*low]).site[d];
  }
  const auto is_before = along(std::max_element(extent.begin(), extent.end()) - extent.begin());
  auto middle = nodes.begin() + static_cast<std::ptrdiff_t>(nodes.size() / 2);
  std::nth_element(nodes.begin(), middle, nodes.end(), is_before);
  middle = std::partition(nodes.begin(), middle,
                          [&, median = *middle](unsigned node) { return is_before(node, median); });
  bisect(numbering, anchors, {nodes.begin(), middle}, max_nodes, tiles);
  bisect(numbering, anchors, {middle, nodes.end()}, max_nodes, tiles);
}

/// For each node, whether it couples to one that is not selected. Collective.
Flags held_nodes(const SystemMatrix &matrix, const Flags &selected)
{
  Flags held(selected.size());
  matrix.share->for_each_clique(
      [&](const unsigned *nodes, const unsigned n)
      {
        if (std::any_of(nodes, nodes + n, [&](unsigned node) { return selected[node] == 0; }))
          std::for_each(nodes, nodes + n, [&](unsigned node) { held[node] = 1; });
      });
  matrix.numbering->agree(held, std::bit_or<>());
  held.resize(matrix.numbering->n_owned_nodes());
  return held;
}

/// Extends @p values from the owned nodes to the @p foreign ones. Collective.
template <typename T>
void share_values(const CompleteRows &rows, const Nodes &foreign, std::vector<T> &values)
{
  std::vector<std::uint64_t> indices;
  for (const unsigned node : foreign)
    indices.push_back(rows.global_index(node));
  std::vector<T> received(foreign.size());
  Halo(rows.n_owned_nodes(), indices).update(values.data(), received.data());
  values.resize(rows.n_nodes());
  for (std::size_t i = 0; i < foreign.size(); ++i)
    values[foreign[i]] = received[i];
}

/// Halves a set of nodes at the planes of ever finer cells. The last axis goes first, since cores
/// in the order of rows and layers each have earlier neighbours on half of their sides.
void split_along_cells(const Numbering &numbering, const Nodes::iterator first,
                       const Nodes::iterator last, const unsigned max_nodes,
                       std::vector<Nodes> &cores)
{
  if (first == last)
    return;
  Site low = numbering.key(*first).site;
  Site high = low;
  for (auto node = first; node != last; ++node)
    for (unsigned d = 0; d < 3; ++d)
    {
      low[d] = std::min(low[d], numbering.key(*node).site[d]);
      high[d] = std::max(high[d], numbering.key(*node).site[d]);
    }
  for (std::int64_t side = Lattice::first_side; side > 0 && last - first > max_nodes; side /= 2)
    for (unsigned d = 3; d-- > 0;)
      if (low[d] / side < high[d] / side)
      {
        const std::int64_t plane = (low[d] / side + high[d] / side + 1) / 2 * side;
        const auto middle = std::stable_partition(
            first, last, [&](unsigned node) { return numbering.key(node).site[d] < plane; });
        split_along_cells(numbering, first, middle, max_nodes, cores);
        split_along_cells(numbering, middle, last, max_nodes, cores);
        return;
      }
  cores.emplace_back(first, last);
}

Nodes selected_below(const unsigned end, const Flags &selected)
{
  Nodes nodes;
  for (unsigned node = 0; node < end; ++node)
    if (selected[node] != 0)
      nodes.push_back(node);
  return nodes;
}

double block_norm(const CompleteRows &rows, const double *block)
{
  double sum = 0;
  for (unsigned i = 0; i < rows.block_size() * rows.block_size(); ++i)
    sum += std::abs(block[i]);
  return sum;
}

/// The size of each known node's diagonal block, and the mean number of entries in the rows of the
/// @p owned ones. Collective.
std::pair<std::vector<double>, double> survey_rows(const CompleteRows &rows, const Nodes &owned)
{
  std::vector<double> diagonal(rows.n_owned_nodes());
  std::vector<double> counts{0, static_cast<double>(owned.size())};
  for (const unsigned node : owned)
    rows.for_each_entry(node,
                        [&](const unsigned column, const double *block)
                        {
                          ++counts[0];
                          if (column == node)
                            diagonal[node] += block_norm(rows, block);
                        });
  parallel::sum(counts);

  Nodes foreign(rows.n_nodes() - rows.n_owned_nodes());
  std::iota(foreign.begin(), foreign.end(), rows.n_owned_nodes());
  std::sort(foreign.begin(), foreign.end(),
            [&](unsigned a, unsigned b) { return rows.global_index(a) < rows.global_index(b); });
  share_values(rows, foreign, diagonal);
  return {std::move(diagonal), counts[0] / std::max(counts[1], 1.)};
}

/// Adds the neighbours of @p frontier that come before the tile to its halo, and returns them.
template <typename ComesBefore>
Nodes grow_halo(const CompleteRows &rows, const Nodes &frontier, const ComesBefore &comes_before,
                Nodes &halo)
{
  std::vector<bool> seen(rows.n_nodes());
  for (const unsigned node : halo)
    seen[node] = true;
  Nodes added;
  for (const unsigned node : frontier)
    rows.for_each_entry(node,
                        [&](const unsigned column, const double *)
                        {
                          if (!seen[column] && comes_before(column))
                            added.push_back(column);
                          seen[column] = true;
                        });
  halo.insert(halo.end(), added.begin(), added.end());
  return added;
}
} // namespace

std::vector<TileNodes> make_tiles(const SystemMatrix &matrix, const Flags &selected,
                                  const unsigned max_nodes, const unsigned max_layers,
                                  CompleteRows &rows)
{
  const unsigned n_owned = rows.n_owned_nodes();
  Nodes owned = selected_below(n_owned, selected);
  std::vector<Nodes> frontiers;
  // Pieces that stay whole must be under half a tile, or halving could leave one side empty.
  const unsigned max_piece = max_nodes / 3;
  bisect(*matrix.numbering, find_anchors(matrix, selected, max_piece), std::move(owned), max_nodes,
         frontiers);
  std::vector<TileNodes> tiles;
  Nodes tile_of(n_owned);
  for (const Nodes &core : frontiers)
  {
    for (const unsigned node : core)
      tile_of[node] = tiles.size();
    tiles.push_back({core, {}});
  }

  Flags held = max_layers > 1 ? held_nodes(matrix, selected) : Flags();
  for (unsigned layer = 1;; ++layer)
  {
    for (unsigned t = 0; t < tiles.size(); ++t)
    {
      const auto comes_before = [&](const unsigned node) {
        return node < n_owned ? tile_of[node] < t : rows.global_index(node) < rows.global_index(0);
      };
      frontiers[t] = grow_halo(rows, frontiers[t], comes_before, tiles[t].halo);
    }
    const Nodes foreign = foreign_nodes(tiles, rows);
    rows.fetch(foreign);
    if (layer == max_layers)
      return tiles;

    share_values(rows, foreign, held);
    bool goes_on = false;
    for (Nodes &frontier : frontiers)
    {
      frontier.erase(std::remove_if(frontier.begin(), frontier.end(),
                                    [&](unsigned node) { return held[node] != 0; }),
                     frontier.end());
      goes_on = goes_on || !frontier.empty();
    }
    if (!parallel::any(goes_on))
      return tiles;
  }
}

std::vector<TileNodes> make_small_tiles(const SystemMatrix &matrix, const Flags &selected,
                                        CompleteRows &rows)
{
  const unsigned n_owned = rows.n_owned_nodes();
  Nodes owned = selected_below(n_owned, selected);
  std::vector<double> diagonal;
  double row_length = 0;
  std::tie(diagonal, row_length) = survey_rows(rows, owned);
  // A deeper halo saves no iterations. The core shares the cost of factoring it.
  constexpr unsigned least_halo = 24, least_core = 12, halos_per_core = 4;
  const unsigned max_halo = std::max(least_halo, static_cast<unsigned>(row_length / 2));
  std::vector<Nodes> cores;
  split_along_cells(*matrix.numbering, owned.begin(), owned.end(),
                    std::max(least_core, max_halo / halos_per_core), cores);

  std::vector<TileNodes> tiles;
  std::vector<bool> is_earlier(rows.n_nodes());
  for (unsigned node = n_owned; node < rows.n_nodes() && n_owned > 0; ++node)
    is_earlier[node] = rows.global_index(node) < rows.global_index(0);
  std::vector<double> strengths(rows.n_nodes());
  for (Nodes &core : cores)
  {
    Nodes halo;
    for (const unsigned node : core)
      rows.for_each_entry(node,
                          [&](const unsigned column, const double *block)
                          {
                            if (!is_earlier[column])
                              return;
                            const double size = block_norm(rows, block);
                            const double strength =
                                size / diagonal[node] * (size / diagonal[column]);
                            if (!(strength > 0))
                              return;
                            if (strengths[column] == 0)
                              halo.push_back(column);
                            strengths[column] += strength;
                          });
    const auto end = halo.begin() + std::min<std::ptrdiff_t>(max_halo, halo.end() - halo.begin());
    std::nth_element(halo.begin(), end, halo.end(),
                     [&](unsigned a, unsigned b) { return strengths[a] > strengths[b]; });
    for (const unsigned node : halo)
      strengths[node] = 0;
    for (const unsigned node : core)
      is_earlier[node] = true;
    std::sort(halo.begin(), end);
    tiles.push_back({std::move(core), {halo.begin(), end}});
  }
  rows.fetch(foreign_nodes(tiles, rows));
  return tiles;
}

std::vector<unsigned> foreign_nodes(const std::vector<TileNodes> &tiles, const CompleteRows &rows)
{
  Nodes foreign;
  for (const TileNodes &tile : tiles)
    for (const Nodes *nodes : {&tile.core, &tile.halo})
      std::copy_if(nodes->begin(), nodes->end(), std::back_inserter(foreign),
                   [&](unsigned node) { return node >= rows.n_owned_nodes(); });
  std::sort(foreign.begin(), foreign.end(),
            [&](unsigned a, unsigned b) { return rows.global_index(a) < rows.global_index(b); });
  foreign.erase(std::unique(foreign.begin(), foreign.end()), foreign.end());
  return foreign;
}
} // namespace kerf
