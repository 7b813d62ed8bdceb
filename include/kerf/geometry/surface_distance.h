#pragma once

#include <kerf/geometry/box_tree.h>
#include <kerf/geometry/surface.h>

namespace kerf::geometry
{
/// The distance to the nearest facet. Its sign is that of the angle-weighted normal at the nearest
/// point, which is right on edges and corners too.
class SurfaceDistance : public LevelSet
{
public:
  explicit SurfaceDistance(const std::shared_ptr<const Surface> &surface);

  /// The distance to the facets that are not @p hidden. They bound no body, so it has no sign.
  SurfaceDistance(const std::shared_ptr<const Surface> &surface, const std::vector<bool> &hidden);

  Box extent() const { return facet_tree.extent(); }

  void values(std::size_t n_points, const double *points, double *values) const override;

  /// Kinks are looked for only in boxes that the surface meets; others are not called smooth.
  Bounds bounds(const Box &box) const override;

  /// That of the smooth surface which the facets stand for: constant on each.
  void curvatures(std::size_t n_points, const double *points, double *values) const override;

  unsigned describe(const Box &box, unsigned inside, unsigned outside,
                    Outline &outline) const override;

private:
  struct Facet
  {
    Triangle corners;
    Coordinates normal;
    unsigned index; ///< In the Surface.
  };

  struct Nearest
  {
    unsigned facet;
    TrianglePoint point;
  };

  /// @p guess, a place in `facets`, affects only the speed.
  Nearest nearest(const Coordinates &point, unsigned guess) const;
  double value(const Nearest &nearest) const;
  double value(const Coordinates &point) const;

  Bounds bounds_from_grid(const Box &box) const;
  bool has_crease(const Box &box) const;
  /// The facets that meet @p box, in sets that hang together without a crease.
  std::vector<std::vector<Triangle>> groups_in(const Box &box) const;
  Coordinates smooth_normal(unsigned corner) const;

  std::shared_ptr<const Surface> surface;
  bool is_signed;
  double tolerance;
  std::vector<Coordinates> normals;        ///< Per facet of the Surface.
  std::vector<Coordinates> corner_normals; ///< Angle-weighted.
  std::vector<Facet> facets;
  BoxTree facet_tree;
  std::vector<unsigned> creases; ///< The sharp edges.
  BoxTree crease_tree;
  mutable std::vector<double> grid_values; ///< NaN until first needed.
};
} // namespace kerf::geometry
