#include <kerf/geometry/periodic_union.h>
#include <kerf/geometry/surface_distance.h>

namespace kerf::geometry
{
namespace
{
/// The facets that only close a body cut off at the sides of the periodic cell: it goes on in the
/// next cell, so they are no interface.
std::vector<bool> find_lids(const Surface &surface, const LevelSet &wrapped, const Box &cell)
{
  const Box inner = interior(cell);
  std::vector<bool> is_lid(surface.n_facets());
  for (unsigned f = 0; f < surface.n_facets(); ++f)
  {
    const Triangle t = surface.triangle(f);
    const Box box = enclose(t);
    for (unsigned d = 0; d < 3; ++d)
      for (const double side : {cell.lower[d], cell.upper[d]})
        if (std::max(box.upper[d] - side, side - box.lower[d]) <= rounding(cell))
        {
          // Just within either side of the cell, there must be body.
          std::array<Coordinates, 2> probes;
          probes.fill(1. / 3 * (t[0] + t[1] + t[2]));
          probes[0][d] = inner.lower[d];
          probes[1][d] = inner.upper[d];
          double values[2];
          for (unsigned i = 0; i < 2; ++i)
            wrapped.values(1, probes[i].data(), values + i);
          is_lid[f] = values[0] < 0 && values[1] < 0;
        }
  }
  return is_lid;
}

/// A body with lids: the sign is that of the closed body, the size the distance to the rest of
/// its surface.
class JoinedBody : public LevelSet
{
public:
  JoinedBody(std::unique_ptr<LevelSet> closed, std::unique_ptr<LevelSet> distance)
      : closed(std::move(closed)), distance(std::move(distance))
  {
  }

  void values(const std::size_t n_points, const double *points, double *values) const override
  {
    distance->values(n_points, points, values);
    for (std::size_t q = 0; q < n_points; ++q)
      if (values[q] > 0 && is_inside(point_at(3, points, q)))
        values[q] = -values[q];
  }

  Bounds bounds(const Box &box) const override
  {
    const Bounds size = distance->bounds(box);
    if (size.lower <= 0)
      return {-size.upper, size.upper, size.smooth};
    return is_inside(centre(box)) ? Bounds{-size.upper, -size.lower, size.smooth} : size;
  }

  void curvatures(const std::size_t n_points, const double *points, double *values) const override
  {
    distance->curvatures(n_points, points, values);
  }

  /// The cutter finds for itself that a lid has the same material on both sides.
  unsigned describe(const Box &box, const unsigned inside, const unsigned outside,
                    Outline &outline) const override
  {
    return closed->describe(box, inside, outside, outline);
  }

private:
  bool is_inside(const Coordinates &point) const
  {
    double value;
    closed->values(1, point.data(), &value);
    return value <= 0; // It is 0 on the lids.
  }

  std::unique_ptr<LevelSet> closed;
  std::unique_ptr<LevelSet> distance;
};
} // namespace

std::unique_ptr<LevelSet> make_surface_level_set(Surface surface,
                                                 const std::optional<Box> &periodic_cell,
                                                 const Origin &origin)
{
  const auto shared = std::make_shared<const Surface>(std::move(surface));
  auto body = std::make_unique<SurfaceDistance>(shared);
  if (!periodic_cell)
    return body;

  const auto wrap = [&](std::unique_ptr<SurfaceDistance> distance)
  {
    const Box extent = distance->extent();
    return make_periodic_union(std::move(distance), extent, *periodic_cell, 3, origin);
  };
  std::unique_ptr<LevelSet> closed = wrap(std::move(body));
  const std::vector<bool> is_lid = find_lids(*shared, *closed, *periodic_cell);
  if (std::find(is_lid.begin(), is_lid.end(), true) == is_lid.end())
    return closed;
  auto exposed = std::make_unique<SurfaceDistance>(shared, is_lid);
  if (sides(exposed->extent())[0] < 0)
    throw InputError(origin, "the surface is the periodic cell itself. Leave out the Surface file "
                             "to let this material fill the rest of the cell.");
  return std::make_unique<JoinedBody>(std::move(closed), wrap(std::move(exposed)));
}
} // namespace kerf::geometry
