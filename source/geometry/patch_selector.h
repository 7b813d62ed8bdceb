#pragma once

#include <kerf/geometry/box_tree.h>
#include <kerf/geometry/triangle.h>
#include <kerf/input/problem.h>

namespace kerf::geometry
{
/// Tells which points of the body's surface a SurfacePatch holds.
class PatchSelector
{
public:
  enum class Verdict
  {
    outside,
    inside,
    unsure
  };

  /// Reads the patch's file, if it has one.
  PatchSelector(const SurfacePatch &patch, unsigned dim, const Box &domain);

  /// The surface as it is cut may be off the true one by @p slack.
  bool holds(const Coordinates &point, const Coordinates &normal, double slack) const;
  Verdict verdict(const Box &box, double slack) const;

  double area_of_file() const; ///< 0 without one.

private:
  struct Facet
  {
    Triangle corners;
    Coordinates normal;
    double bulge = 0;    ///< How far the smooth surface that it stands for may be from it.
    double fan_sine = 0; ///< Of the greatest angle to a neighbour on that surface.
  };

  void read_facets();
  void find_bulges();
  bool meets_condition(Coordinates point, Coordinates normal) const;
  bool lies_on_facets(const Coordinates &point, const Coordinates &normal, double slack) const;
  Coordinates rounded(Coordinates point) const;

  const SurfacePatch &patch;
  unsigned dim;
  double steps_per_length; ///< A power of ten.
  std::vector<Facet> facets;
  BoxTree tree;
};
} // namespace kerf::geometry
