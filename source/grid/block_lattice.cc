#include "block_lattice.h"

#include "box_shares.h"

namespace kerf::grid
{
BlockLattice::BlockLattice(const Grid &grid, const Block &block)
    : dim(grid.dim), coordinates{{{}, {}, {0}}}
{
  for (unsigned axis = 0; axis < dim; ++axis)
  {
    const Range &range = block[grid.direction(axis)];
    coordinates[axis].clear();
    for (int half = 2 * range.first; half <= 2 * range.end; ++half)
      coordinates[axis].push_back(grid.point(half / 2., half / 2., half / 2.)[axis]);
  }
  steps = {1, unsigned(coordinates[0].size()),
           unsigned(coordinates[0].size() * coordinates[1].size())};
  positions.reserve(steps[2] * coordinates[2].size());
  for (unsigned z = 0; z < coordinates[2].size(); ++z)
    for (unsigned y = 0; y < coordinates[1].size(); ++y)
      for (unsigned x = 0; x < coordinates[0].size(); ++x)
      {
        if ((x | y | z) % 2 == 0)
          nodes.push_back(positions.size());
        positions.push_back({std::uint8_t(x), std::uint8_t(y), std::uint8_t(z)});
      }
  for (int k = 0; k < block[2].size(); ++k)
    for (int j = 0; j < block[1].size(); ++j)
      for (int i = 0; i < block[0].size(); ++i)
      {
        cells.push_back({block[0].first + i, block[1].first + j, block[2].first + k});
        first_places.push_back(2 * (i + j * steps[1] + k * steps[dim - 1]));
      }
  for (unsigned z = 0; z < (dim == 3 ? 3 : 1); ++z)
    for (unsigned y = 0; y < 3; ++y)
      for (unsigned x = 0; x < 3; ++x)
      {
        cell_places.push_back(x + y * steps[1] + z * steps[2]);
        if ((x | y | z) % 2 == 0)
          corners.push_back(cell_places.back());
      }
}

void BlockLattice::evaluate(const LevelSet &level_set, const std::vector<unsigned> &places,
                            std::vector<double> &values) const
{
  std::vector<double> points(dim * places.size()), found(places.size());
  for (std::size_t q = 0; q < places.size(); ++q)
    for (unsigned axis = 0; axis < dim; ++axis)
      points[dim * q + axis] = coordinates[axis][positions[places[q]][axis]];
  if (!places.empty())
    level_set.values(places.size(), points.data(), found.data());
  for (std::size_t q = 0; q < places.size(); ++q)
    values[places[q]] = found[q];
}

std::vector<int> BlockLattice::sample_nodes(const LevelSet &level_set,
                                            std::vector<double> &values) const
{
  values.assign(positions.size(), NAN);
  evaluate(level_set, nodes, values);

  // How deep a valley and how high a ridge bends at each node. A block that is one cell thin has no
  // second difference, and rules out nothing.
  std::vector<std::pair<double, double>> bends(values.size());
  for (const unsigned node : nodes)
    for (unsigned axis = 0; axis < dim; ++axis)
    {
      const unsigned step = 2 * steps[axis], last = coordinates[axis].size() - 1,
                     position = positions[node][axis];
      const unsigned middle = position == 0 ? node + step : position == last ? node - step : node;
      auto &[valley, ridge] = bends[node];
      const double bend =
          last == 2 ? 0 : values[middle - step] - 2 * values[middle] + values[middle + step];
      valley = last == 2 ? HUGE_VAL : std::max(valley, bend);
      ridge = last == 2 ? HUGE_VAL : std::max(ridge, -bend);
    }

  std::vector<int> signs;
  for (const unsigned first : first_places)
  {
    double least = HUGE_VAL, greatest = -HUGE_VAL, valley = 0, ridge = 0;
    for (const unsigned corner : corners)
    {
      least = std::min(least, values[first + corner]);
      greatest = std::max(greatest, values[first + corner]);
      valley = std::max(valley, bends[first + corner].first);
      ridge = std::max(ridge, bends[first + corner].second);
    }
    signs.push_back(greatest < -second_differences_to_zero * ridge ? -1
                    : least > second_differences_to_zero * valley  ? 1
                                                                   : 0);
  }
  return signs;
}

void BlockLattice::sample_middles(const LevelSet &level_set, const std::vector<unsigned> &numbers,
                                  std::vector<double> &values) const
{
  std::vector<unsigned> places;
  for (const unsigned number : numbers)
    for (const unsigned offset : cell_places)
      if (const unsigned place = first_places[number] + offset; std::isnan(values[place]))
      {
        values[place] = 0;
        places.push_back(place);
      }
  evaluate(level_set, places, values);
}

std::array<double, 27> BlockLattice::of_cell(const unsigned number,
                                             const std::vector<double> &values) const
{
  std::array<double, 27> samples{};
  for (unsigned q = 0; q < cell_places.size(); ++q)
    samples[q] = values[first_places[number] + cell_places[q]];
  return samples;
}
} // namespace kerf::grid
