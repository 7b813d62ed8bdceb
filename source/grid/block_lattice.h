#pragma once

#include <kerf/geometry/level_set.h>

#include "grid.h"

namespace kerf::grid
{
/// Cells along each direction.
using Block = std::array<Range, 3>;

/// The nodes of a few cells and the middles between them. A level set is evaluated on it in two
/// batches, and once at each point.
class BlockLattice
{
public:
  BlockLattice(const Grid &grid, const Block &block);

  /// Sets @p values at the nodes. Returns for each cell the sign that holds throughout it, or 0.
  std::vector<int> sample_nodes(const LevelSet &level_set, std::vector<double> &values) const;

  /// Sets the other values of the cells with the @p numbers.
  void sample_middles(const LevelSet &level_set, const std::vector<unsigned> &numbers,
                      std::vector<double> &values) const;

  /// As Samples::values.
  std::array<double, 27> of_cell(unsigned number, const std::vector<double> &values) const;

  std::vector<Grid::Counts> cells;

private:
  void evaluate(const LevelSet &level_set, const std::vector<unsigned> &places,
                std::vector<double> &values) const;

  unsigned dim;
  std::array<std::vector<double>, 3> coordinates;     ///< By axis.
  std::array<unsigned, 3> steps{};                    ///< Between places, by axis.
  std::vector<std::array<std::uint8_t, 3>> positions; ///< Of each place.
  std::vector<unsigned> nodes, first_places;          ///< The second by cell.
  std::vector<unsigned> cell_places, corners;         ///< From a cell's first.
};
} // namespace kerf::grid
