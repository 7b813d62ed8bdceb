#pragma once

#include <kerf/cut/curved_cut.h>
#include <kerf/cut/regions.h>

namespace kerf
{
/// Deprecated: what one level set does in a box. The cutter no longer goes by it.
template <int dim>
struct Survey
{
  enum class Side
  {
    inside,
    outside,
    both ///< Perhaps: the interpolant has the last word.
  };

  unsigned material = none;
  Side side = Side::both;
  FaceSet faces_on_surface; ///< Neighbours agree on these, and they do not count for `side`.
  bool resolved = true;     ///< Whether the interpolant can stand in for the level set.
  double misfit = 0;        ///< Between the two, relative to the level set's variation.
  Interpolant<dim> interpolant;
  std::array<double, 1U << dim> corner_values{};

  bool is_clear() const { return side != Side::both && faces_on_surface.none() && resolved; }
};

/// Surveys the level set of @p material in the real @p box with an interpolant of @p degree.
/// @p tolerance is position_tolerance().
template <int dim>
Survey<dim> survey(const Regions &regions, unsigned material, const Box &box, unsigned degree,
                   double tolerance);
} // namespace kerf
