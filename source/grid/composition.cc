#include "composition.h"

#include "block_lattice.h"
#include "box_shares.h"

namespace kerf::grid
{
namespace
{
/// The level sets that may take a part of a block, by priority, and the one that takes all the
/// rest.
struct Contest
{
  std::vector<unsigned> open;
  std::optional<unsigned> cover;
};

/// Bounds on the level sets rule out blocks of cells. In the smallest blocks, values at the nodes
/// rule out cells, and the others are cut. Blocks lie alike on any number of ranks.
class Sampler
{
public:
  Sampler(PhaseMap &map, Composition &result)
      : map(map), result(result), grid(result.grid), dim(grid.dim), cutter(dim, map.level_sets)
  {
    for (unsigned m = 0; m < map.level_sets.size(); ++m)
      if (map.level_sets[m])
        all.open.push_back(m);
    // 64 cells share a batch of the level sets' values.
    block_width = all.open.empty() ? 1 : dim == 3 ? 4 : 8;
    for (unsigned axis = 0; axis < dim; ++axis)
      n_voxels[grid.direction(axis)] = map.n_voxels()[axis];
    for (unsigned d = 0; d < 3; ++d)
      for (std::int64_t i = 0; i < grid.cells[d]; ++i)
        voxels_of[d].push_back({int(i * n_voxels[d] / grid.cells[d]),
                                int(((i + 1) * n_voxels[d] - 1) / grid.cells[d] + 1)});
  }

  void fill()
  {
    for (int k = result.layers.first; k < result.layers.end;)
    {
      const int layer = grid.cell_index(2, k);
      if (layer < 0)
      {
        std::fill_n(result.row(0, k++), grid.cells_per_layer(), Composition::outside);
        continue;
      }
      const int first = layer - layer % block_width;
      const Range slab{first, std::min(first + block_width, grid.cells[2])};
      shift = k - layer;
      wanted = {layer, std::min(slab.end, result.layers.end - shift)};
      map.forget_slices_before(voxels_of[2][layer].first);
      visit({Range{0, grid.cells[0]}, Range{0, grid.cells[1]}, slab}, all);
      k += wanted.size();
    }
    map.forget_slices();
  }

private:
  Box box_of(const Block &block) const
  {
    return {grid.point(block[0].first, block[1].first, block[2].first),
            grid.point(block[0].end, block[1].end, block[2].end)};
  }

  void visit(const Block &block, const Contest &before)
  {
    Contest contest{{}, before.cover};
    for (const unsigned m : before.open)
    {
      const Bounds bounds = map.level_sets[m]->bounds(box_of(block));
      if (bounds.upper < 0)
      {
        contest.cover = m;
        break;
      }
      if (!(bounds.lower >= 0))
        contest.open.push_back(m);
    }
    const unsigned longer = block[1].size() > block[0].size() ? 1 : 0;
    if (contest.open.empty())
      for (int k = wanted.first; k < wanted.end; ++k)
        for (int j = block[1].first; j < block[1].end; ++j)
          fill_row(block[0], j, k, contest.cover);
    else if (block[longer].size() <= block_width)
      cut_block(block, contest);
    else
    {
      Block lower = block, upper = block;
      lower[longer].end = upper[longer].first =
          block[longer].first + (block[longer].size() / block_width + 1) / 2 * block_width;
      visit(lower, contest);
      visit(upper, contest);
    }
  }

  std::uint32_t covered(const std::uint32_t phase, const std::optional<unsigned> cover) const
  {
    return cover && map.precedes(*cover, phase) ? *cover : phase;
  }

  void fill_row(const Range &cells, const int j, const int k, const std::optional<unsigned> cover)
  {
    const bool is_one_row = voxels_of[1][j].size() == 1 && voxels_of[2][k].size() == 1;
    const std::uint32_t *voxels =
        map.slice(voxels_of[2][k].first) + voxels_of[1][j].first * n_voxels[0];
    std::uint32_t *row = result.row(j, k + shift);
    for (int i = cells.first; i < cells.end; ++i)
      if (is_one_row && voxels_of[0][i].size() == 1)
        row[i] = covered(voxels[voxels_of[0][i].first], cover);
      else
        fill_cell({i, j, k}, {}, cover);
  }

  /// The part of a cell that a voxel takes along direction @p d.
  void clip(const unsigned d, const int cell, const int voxel, Box &part) const
  {
    const unsigned axis = d == 2 ? dim - 1 : d == 1 && dim == 2 ? 2 : d;
    const auto place = [&](const std::int64_t face)
    {
      return std::clamp(1. * (face * grid.cells[d] - cell * n_voxels[d]) / n_voxels[d], 0., 1.) -
             0.5;
    };
    part.lower[axis] = place(voxel);
    part.upper[axis] = place(voxel + 1);
  }

  void fill_cell(const Grid::Counts &cell, const std::vector<Samples> &candidates,
                 const std::optional<unsigned> cover)
  {
    const auto [i, j, k] = cell;
    const Block voxels{voxels_of[0][i], voxels_of[1][j], voxels_of[2][k]};
    const bool is_one_voxel = voxels[0].size() * voxels[1].size() * voxels[2].size() == 1;
    phases.clear();
    for (int z = voxels[2].first; z < voxels[2].end; ++z)
    {
      const std::uint32_t *slice = map.slice(z);
      for (int y = voxels[1].first; y < voxels[1].end; ++y)
        for (int x = voxels[0].first; x < voxels[0].end; ++x)
          phases.push_back(covered(slice[y * n_voxels[0] + x], cover));
    }
    std::uint32_t &entry = result.row(j, k + shift)[i] = phases.front();
    if (candidates.empty() && std::equal(phases.begin() + 1, phases.end(), phases.begin()))
      return;

    sums.clear();
    Box part;
    auto phase = phases.begin();
    for (int z = voxels[2].first; z < voxels[2].end; ++z)
    {
      clip(2, k, z, part);
      for (int y = voxels[1].first; y < voxels[1].end; ++y)
      {
        clip(1, j, y, part);
        for (int x = voxels[0].first; x < voxels[0].end; ++x, ++phase)
        {
          clip(0, i, x, part);
          const auto end = std::find_if(candidates.begin(), candidates.end(),
                                        [&](const Samples &samples)
                                        { return !map.precedes(samples.material, *phase); });
          if (end == candidates.begin())
            sums.add(*phase, part);
          else
            cutter.cut(box_of({Range{i, i + 1}, Range{j, j + 1}, Range{k, k + 1}}), part,
                       {candidates.begin(), end}, is_one_voxel, *phase, sums);
        }
      }
    }
    entry = store_shares();
  }

  std::uint32_t store_shares()
  {
    const std::size_t first = result.shares.size();
    sums.append_to(result.shares);
    const std::uint32_t greatest = result.shares[first].law, n = result.shares.size() - first;
    if (n == 1)
    {
      result.shares.pop_back();
      return greatest;
    }
    if (result.shares.size() >= Composition::outside)
      throw std::bad_alloc();
    for (std::size_t s = first; s < result.shares.size(); ++s)
      result.shares[s].material = map.phases[result.shares[s].law].material;
    result.mixtures.push_back({std::uint32_t(first), n, greatest});
    return Composition::mixed_bit + result.mixtures.size() - 1;
  }

  void cut_block(const Block &block, const Contest &contest)
  {
    BlockLattice lattice(grid, block);
    std::vector<std::vector<double>> values;
    std::vector<Contest> contests(lattice.cells.size(), {{}, contest.cover});
    for (unsigned place = 0; place < contest.open.size(); ++place)
    {
      const LevelSet &level_set = *map.level_sets[contest.open[place]];
      const std::vector<int> signs = lattice.sample_nodes(level_set, values.emplace_back());
      std::vector<unsigned> open_cells;
      for (unsigned c = 0; c < signs.size(); ++c)
      {
        if (contests[c].cover != contest.cover || !wanted.contains(lattice.cells[c][2]))
          continue;
        if (signs[c] < 0)
          contests[c].cover = contest.open[place];
        else if (signs[c] == 0)
        {
          contests[c].open.push_back(place);
          open_cells.push_back(c);
        }
      }
      lattice.sample_middles(level_set, open_cells, values.back());
    }

    std::vector<Samples> candidates;
    for (unsigned c = 0; c < contests.size(); ++c)
      if (wanted.contains(lattice.cells[c][2]))
      {
        candidates.clear();
        for (const unsigned place : contests[c].open)
          candidates.push_back({contest.open[place], lattice.of_cell(c, values[place])});
        fill_cell(lattice.cells[c], candidates, contests[c].cover);
      }
  }

  PhaseMap &map;
  Composition &result;
  const Grid &grid;
  unsigned dim;
  BoxCutter cutter;
  Contest all;
  int block_width = 1;
  std::array<std::int64_t, 3> n_voxels{1, 1, 1}; ///< By direction.
  std::array<std::vector<Range>, 3> voxels_of;   ///< Each cell.

  // The layers in hand, and what takes them to their place in the result.
  Range wanted;
  int shift = 0;
  ShareSums sums;
  std::vector<std::uint32_t> phases;
};
} // namespace

Composition::Composition(const Grid &grid, PhaseMap &map)
    : grid(grid), layers(grid.adjacent_cells().widened(1, 1))
{
  parallel::together(
      [&]
      {
        cells.resize(layers.size() * grid.cells_per_layer());
        Sampler(map, *this).fill();
      });
  map.check_labels();
}
} // namespace kerf::grid
