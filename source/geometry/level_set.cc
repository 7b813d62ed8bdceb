#include <kerf/geometry/formula_level_set.h>
#include <kerf/geometry/periodic_formula.h>
#include <kerf/geometry/shape_groups.h>
#include <kerf/geometry/surface.h>
#include <kerf/input/text_file.h>

#include "grey_image.h"

namespace kerf
{
std::unique_ptr<LevelSet> make_level_set(const Region &region, const Problem &problem)
{
  using namespace geometry;
  const unsigned dim = problem.dimension;
  const std::string file = region.file.string();
  const Box &box = problem.mesh.box;
  const auto periodic_cell = problem.wraps_regions() ? std::optional(box) : std::nullopt;

  switch (region.kind)
  {
  case Region::Kind::level_set:
    return make_formula_level_set(
        periodic_cell ? periodic_formula(region.level_set, box, dim) : region.level_set, dim);

  case Region::Kind::shapes:
    return make_shapes_level_set(read_shapes(region, problem), dim, periodic_cell, region.origin);

  case Region::Kind::surface:
  {
    if (dim != 3)
      throw InputError(region.origin, "a Surface file needs Dimension = 3. In 2D, use a Level set, "
                                      "a Shapes file or an Image file.");
    Surface surface = close_surface(parse_stl(read_bytes(region.file, region.origin), file));
    if (problem.mesh.file.empty())
      snap_to_mesh(problem.mesh, surface);
    return make_surface_level_set(std::move(surface), periodic_cell, region.origin);
  }

  case Region::Kind::image:
    if (!(box.lower[0] < box.upper[0]))
      throw InputError(region.origin, "an Image file fills the box, and this mesh has none. "
                                      "Give the Mesh by its corners.");
    return make_scan_level_set(region, problem);

  case Region::Kind::rest:
    break;
  }
  throw std::logic_error("The material that fills the rest has no level set.");
}
} // namespace kerf
