#include "fibre_directions.h"

#include "geometry/endless_fibre.h"

namespace kerf
{
namespace
{
using namespace geometry;

Coordinates direction_of(const Shape &fibre)
{
  return fibre.start == fibre.end ? Coordinates{0, 0, 1} : fibre.end - fibre.start;
}

Box box_of(const Shape &fibre)
{
  return grow(merge(Box{fibre.start, fibre.start}, fibre.end), fibre.radius);
}

/// The copies of @p fibre, by whole periods, that reach into @p cell.
std::vector<Shape> copies_in(const Box &cell, const unsigned dim, Shape fibre, const Origin &origin)
{
  constexpr double most_copies = 1000; // More come of a slip in the units.
  fit_endless_fibre(cell, dim, fibre);
  move_into(cell, dim, fibre);
  const Box box = box_of(fibre);
  std::vector<Shape> copies{fibre};
  for (unsigned d = 0; d < dim; ++d)
  {
    const double period = sides(cell)[d];
    if (copies.size() * sides(box)[d] > most_copies * period)
      throw InputError(origin, "a fibre is many times as long as the cell. Check the units.");
    const int first = std::ceil((cell.lower[d] - box.upper[d]) / period);
    const int last = std::floor((cell.upper[d] - box.lower[d]) / period);
    for (const Shape &unshifted : std::vector(copies))
      for (int k = first; k <= last; ++k)
        if (k != 0)
        {
          Shape &copy = copies.emplace_back(unshifted);
          copy.start[d] += k * period;
          copy.end[d] += k * period;
        }
  }
  return copies;
}
} // namespace

FibreDirections::FibreDirections(const Problem &problem, const Material &material)
{
  const Region &region = material.region;
  for (const Shape &fibre : read_shapes(region, problem))
  {
    if (problem.dimension == 3 && fibre.start == fibre.end)
      throw InputError(material.axes.origin, "the Shapes file holds a sphere, which has no axis. "
                                             "Give the spheres a material of their own.");
    for (const Shape &copy :
         problem.wraps_regions()
             ? copies_in(problem.mesh.box, problem.dimension, fibre, region.origin)
             : std::vector{fibre})
      fibres.push_back(copy);
    all_parallel &= unit(direction_of(fibre)) == unit(direction_of(fibres.front()));
  }
  std::vector<Box> boxes;
  for (const Shape &fibre : fibres)
    boxes.push_back(box_of(fibre));
  tree = BoxTree(boxes);
}

Coordinates FibreDirections::at(const Coordinates &point) const
{
  unsigned best = 0;
  double least = infinity, reach = infinity;
  tree.search({point, point}, reach,
              [&](const unsigned f)
              {
                const Shape &fibre = fibres[f];
                const double distance =
                    norm(point - nearest_on_segment(fibre.start, fibre.end, point)) - fibre.radius;
                if (distance < least)
                  best = f;
                least = std::min(least, distance);
                reach = std::max(least, 0.);
              });
  return direction_of(fibres[best]);
}
} // namespace kerf
