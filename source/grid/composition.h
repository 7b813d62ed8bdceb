#pragma once

#include <kerf/method/grid_method.h>

#include "grid.h"
#include "phase_map.h"

namespace kerf::grid
{
/// What each cell holds, for the adjacent cells and one more layer on each side.
struct Composition
{
  static constexpr std::uint32_t mixed_bit = 1U << 31;
  static constexpr std::uint32_t outside = mixed_bit - 1; ///< Of a box that is not periodic.

  struct Mixture
  {
    std::uint32_t first_share; ///< The greatest.
    std::uint32_t n_shares;
    std::uint32_t law;
  };

  struct Shares
  {
    const Share *begin() const { return first; }
    const Share *end() const { return last; }

    const Share *first, *last;
  };

  /// With phases in place of the laws. Collective.
  Composition(const Grid &grid, PhaseMap &map);

  std::uint32_t *row(const int j, const int k) { return &cells[offset(j, k)]; }
  const std::uint32_t *row(const int j, const int k) const { return &cells[offset(j, k)]; }

  static bool is_mixed(const std::uint32_t cell) { return cell >= mixed_bit; }
  std::uint32_t law_of(const std::uint32_t cell) const
  {
    return is_mixed(cell) ? mixtures[cell - mixed_bit].law : cell;
  }
  Shares shares_of(const std::uint32_t mixed_cell) const
  {
    const Mixture &mixture = mixtures[mixed_cell - mixed_bit];
    return {&shares[mixture.first_share], &shares[mixture.first_share] + mixture.n_shares};
  }

  Grid grid;
  Range layers;
  Array<std::uint32_t> cells; ///< The number of a law, or mixed_bit plus that of a mixture.
  Array<Mixture> mixtures;
  Array<Share> shares;

private:
  std::size_t offset(const int j, const int k) const
  {
    return (k - layers.first) * grid.cells_per_layer() + std::size_t(j) * grid.cells[0];
  }
};
} // namespace kerf::grid
