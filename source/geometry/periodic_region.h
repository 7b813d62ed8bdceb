#pragma once

#include <kerf/input/formula.h>

namespace kerf::geometry
{
/// A formula's region in a periodic cell.
struct PeriodicRegion
{
  PeriodicRegion(const Formula &formula, const Box &cell, unsigned dim);

  Formula level_set; ///< See periodic_formula().
  Formula shifts;    ///< Of the copy that a point is in or nearest to. Not given without copies.
};
} // namespace kerf::geometry
