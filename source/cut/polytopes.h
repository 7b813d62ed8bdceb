#pragma once

#include "bernstein.h"

namespace kerf::cut
{
/// A convex part of the unit cube. In 2D it is a prism.
struct Polytope
{
  struct Side
  {
    /// The index of its plane, or `first_cube_side` plus the cube's face.
    unsigned plane;
    std::vector<Coordinates> corners; ///< In their order round it.
  };
  static constexpr unsigned first_cube_side = 100;

  unsigned signs = 0; ///< Bit s: plane s is negative in it.
  std::vector<Side> sides;
};

/// The parts into which @p planes divide the unit cube.
std::vector<Polytope> divide_cube(const std::vector<Bernstein> &planes);
} // namespace kerf::cut
