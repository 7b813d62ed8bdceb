#pragma once

#include <kerf/cut/regions.h>

#include "partition.h"

#include <optional>

namespace kerf::cut
{
/// How a cell is divided. A cell whose pieces do not close is redone with the next.
struct Route
{
  double monotony; ///< The least Bernstein::monotony() of a graph.
  bool is_flat;    ///< Whether planes stand in for all sheets, which is exact to integrate.
};

struct Subdivision
{
  Partition partition;            ///< Without parts.
  bool is_exact_and_flat = true;  ///< Whether all sheets are true planes.
  std::optional<Leaf> only_sheet; ///< The whole cell, if one polynomial describes it.
};

/// Bisects the cell that is the @p real box, until polynomials of @p degree fit the geometry in
/// each box and their zero sets are graphs that do not meet. What is left when the budget runs out,
/// at junctions, saddles and specks, is cut flat. @p tolerance is position_tolerance().
Subdivision subdivide(const Regions &regions, const Box &real, unsigned degree, double tolerance,
                      const Route &route);
} // namespace kerf::cut
