#include <kerf/geometry/box_tree.h>
#include <kerf/geometry/periodic_union.h>
#include <kerf/geometry/shapes.h>
#include <kerf/geometry/union.h>
#include <kerf/input/text_file.h>

#include "endless_fibre.h"
#include "outline.h"

namespace kerf::geometry
{
namespace
{
Coordinates on_axis(const Shape &shape, const double t)
{
  return shape.start + t * (shape.end - shape.start);
}

double signed_distance(const Shape &shape, const Coordinates &point)
{
  return norm(point - nearest_on_segment(shape.start, shape.end, point)) - shape.radius;
}

/// The point of the shape's axis that is nearest to @p box.
Coordinates axis_point_near(const Shape &shape, const Box &box)
{
  if (shape.start == shape.end)
    return shape.start;

  // Along the axis, the squared distance has a rising derivative that is linear between the
  // planes of the box's sides. Close in on its root from both ends.
  const Coordinates direction = shape.end - shape.start;
  const auto slope = [&](const double t)
  { return dot(direction, on_axis(shape, t) - clamp(on_axis(shape, t), box)); };
  double before = 0, after = 1;
  if (slope(before) >= 0)
    return shape.start;
  if (slope(after) <= 0)
    return shape.end;
  for (unsigned d = 0; d < 3; ++d)
    if (direction[d] != 0)
      for (const double plane : {box.lower[d], box.upper[d]})
        if (const double t = (plane - shape.start[d]) / direction[d]; before < t && t < after)
          (slope(t) < 0 ? before : after) = t;
  return on_axis(shape, before + (after - before) * slope(before) / (slope(before) - slope(after)));
}

double axis_distance(const Shape &shape, const Box &box)
{
  const Coordinates point = axis_point_near(shape, box);
  return std::sqrt(distance_square(box, {point, point}));
}

/// The distance is convex, so it is greatest at a corner.
double greatest_distance(const Shape &shape, const Box &box, const unsigned dim)
{
  double greatest = -infinity;
  for (unsigned i = 0; i < (1u << dim); ++i)
    greatest = std::max(greatest, signed_distance(shape, corner(box, i)));
  return greatest;
}

class ShapesLevelSet : public LevelSet
{
public:
  ShapesLevelSet(std::vector<Shape> all_shapes, const unsigned dim,
                 const std::optional<Box> &periodic_cell)
      : shapes(std::move(all_shapes)), dim(dim), endless_shifts(shapes.size())
  {
    for (unsigned s = 0; periodic_cell && s < shapes.size(); ++s)
    {
      endless_shifts[s] = fit_endless_fibre(*periodic_cell, dim, shapes[s]);
      move_into(*periodic_cell, dim, shapes[s]);
    }

    // One box would fit a long oblique fibre badly, so it enters the tree in pieces.
    constexpr double radii_per_piece = 4, most_pieces = 16; // Tight boxes, but a small tree.
    std::vector<Box> boxes;
    for (unsigned s = 0; s < shapes.size(); ++s)
    {
      const Shape &shape = shapes[s];
      const double n_pieces =
          std::clamp(std::floor(norm(shape.end - shape.start) / (radii_per_piece * shape.radius)),
                     1., most_pieces);
      for (unsigned i = 0; i < n_pieces; ++i)
      {
        const Box first_end = merge(empty_box, on_axis(shape, i / n_pieces));
        boxes.push_back(grow(merge(first_end, on_axis(shape, (i + 1) / n_pieces)), shape.radius));
        shape_of_piece.push_back(s);
      }
    }
    tree = BoxTree(boxes);
  }

  Box extent() const { return tree.extent(); }

  void values(const std::size_t n_points, const double *points, double *values) const override
  {
    // A point's own search costs about as much as this many distances.
    constexpr std::size_t most_shared = 32;
    constexpr std::size_t least_batch = 3; // Fewer points do not repay a search for their box.
    std::optional<Rivals> shared;
    if (n_points >= least_batch)
      shared = rivals_in(enclose(dim, n_points, points), most_shared);
    for (std::size_t q = 0; q < n_points; ++q)
    {
      const Coordinates point = point_at(dim, points, q);
      values[q] = shared ? infinity : signed_distance(least_at(point), point);
    }
    if (!shared)
      return;
    for (const auto &[shape, lower] : shared->shapes)
    {
      const bool is_ball = shape->start == shape->end;
      for (std::size_t q = 0; q < n_points; ++q)
      {
        const Coordinates point = point_at(dim, points, q);
        values[q] = std::min(values[q], is_ball ? norm(point - shape->start) - shape->radius
                                                : signed_distance(*shape, point));
      }
    }
  }

  Bounds bounds(const Box &box) const override
  {
    const Rivals rivals = *rivals_in(box, shape_of_piece.size());
    const double tolerance = rounding(merge(box, extent()));
    Bounds result{infinity, rivals.upper};
    std::vector<Coordinates> deepest_points;
    for (const auto &[shape, lower] : rivals.shapes)
    {
      result.lower = std::min(result.lower, lower);
      deepest_points.push_back(clamp(axis_point_near(*shape, box), box));
    }
    if (constexpr std::size_t most_compared = 32; rivals.shapes.size() > most_compared)
      return result; // Each would be compared with all.
    const auto value = [&](const std::size_t i, const Coordinates &point)
    { return signed_distance(*rivals.shapes[i].first, point); };
    const auto winner = least_throughout(dim, box, std::move(deepest_points), rivals.shapes.size(),
                                         value, tolerance);
    result.smooth =
        winner && axis_distance(*rivals.shapes[*winner].first, interior(box)) > tolerance;
    return result;
  }

  void curvatures(const std::size_t n_points, const double *points, double *values) const override
  {
    for (std::size_t q = 0; q < n_points; ++q)
    {
      const Coordinates point = point_at(dim, points, q);
      const Shape &shape = least_at(point);
      const double t = nearest_parameter(shape.start, shape.end, point);
      const unsigned n_curved_directions = 0 < t && t < 1 ? dim - 2 : dim - 1;
      values[q] = n_curved_directions / shape.radius;
    }
  }

  unsigned describe(const Box &box, const unsigned inside, unsigned outside,
                    Outline &outline) const override
  {
    constexpr std::size_t most_shapes = 8; // Each is a sheet; more ask for a smaller box.
    std::vector<unsigned> met;
    const auto is_filled_by = [&](const unsigned piece)
    {
      const unsigned s = shape_of_piece[piece];
      if (endless_shifts[s] && !is_nearest_copy(shapes[s], *endless_shifts[s], box))
        return false;
      if (axis_distance(shapes[s], box) < shapes[s].radius)
        met.push_back(s);
      return greatest_distance(shapes[s], box, dim) <= 0;
    };
    if (tree.any_of(box, is_filled_by))
      return inside;
    std::sort(met.begin(), met.end());
    met.erase(std::unique(met.begin(), met.end()), met.end());
    outline.is_crowded = outline.is_crowded || met.size() > most_shapes;
    if (outline.is_coarse || met.size() > most_shapes)
      return LevelSet::describe(box, inside, outside, outline);

    // The squared distance is a polynomial on a ball and along a fibre, so no cell approximates it.
    for (const unsigned s : met)
    {
      const auto values =
          [&shape = shapes[s], dim = dim](std::size_t n, const double *points, double *result)
      {
        for (std::size_t q = 0; q < n; ++q)
        {
          const Coordinates point = point_at(dim, points, q);
          result[q] = norm_square(point - nearest_on_segment(shape.start, shape.end, point)) -
                      shape.radius * shape.radius;
        }
      };
      outside = outline.test(outline.add({values}), inside, outside);
    }
    return outside;
  }

private:
  /// The shapes that may be the least somewhere in a box, each with its lower bound there.
  struct Rivals
  {
    std::vector<std::pair<const Shape *, double>> shapes;
    double upper = infinity; ///< Of their minimum.
  };

  /// Nothing if more than @p most_pieces would have to be looked at.
  std::optional<Rivals> rivals_in(const Box &box, const std::size_t most_pieces) const
  {
    const double tolerance = rounding(merge(box, extent()));
    Rivals rivals;
    auto &found = rivals.shapes;
    double reach = infinity;
    tree.search(box, reach,
                [&](const unsigned piece)
                {
                  const Shape &shape = shapes[shape_of_piece[piece]];
                  const double lower = axis_distance(shape, box) - shape.radius - tolerance;
                  if (lower > rivals.upper)
                    return;
                  found.emplace_back(&shape, lower);
                  rivals.upper =
                      std::min(rivals.upper, greatest_distance(shape, box, dim) + tolerance);
                  reach = found.size() > most_pieces ? -1 : std::max(rivals.upper, 0.) + tolerance;
                });
    if (reach < 0)
      return std::nullopt;

    const auto is_beaten = [&](const auto &rival) { return rival.second > rivals.upper; };
    found.erase(std::remove_if(found.begin(), found.end(), is_beaten), found.end());
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return rivals;
  }

  const Shape &least_at(const Coordinates &point) const
  {
    const double tolerance = rounding(merge(extent(), point));
    const Shape *best = &shapes[0];
    double least = infinity, reach = infinity;
    tree.search({point, point}, reach,
                [&](const unsigned piece)
                {
                  const Shape &shape = shapes[shape_of_piece[piece]];
                  if (const double value = signed_distance(shape, point); value < least)
                  {
                    best = &shape;
                    least = value;
                    reach = std::max(least, 0.) + tolerance;
                  }
                });
    return *best;
  }

  std::vector<Shape> shapes;
  unsigned dim;
  std::vector<std::optional<Coordinates>> endless_shifts; ///< See fit_endless_fibre().
  std::vector<unsigned> shape_of_piece;
  BoxTree tree;
};
} // namespace

std::vector<Shape> read_shapes(const Region &region, const Problem &problem)
{
  return parse_shapes(read_text_file(region.file, region.origin), region.file.string(),
                      problem.dimension);
}

void move_into(const Box &cell, const unsigned dim, Shape &shape)
{
  const Coordinates offset = on_axis(shape, 0.5) - cell.lower, period = sides(cell);
  for (unsigned d = 0; d < dim; ++d)
  {
    const double shift = period[d] * std::floor(offset[d] / period[d]);
    shape.start[d] -= shift;
    shape.end[d] -= shift;
  }
}

std::unique_ptr<LevelSet> make_shapes_level_set(std::vector<Shape> shapes, const unsigned dim,
                                                const std::optional<Box> &periodic_cell,
                                                const Origin &origin)
{
  auto level_set = std::make_unique<ShapesLevelSet>(std::move(shapes), dim, periodic_cell);
  if (!periodic_cell)
    return level_set;
  const Box extent = level_set->extent();
  return make_periodic_union(std::move(level_set), extent, *periodic_cell, dim, origin);
}
} // namespace kerf::geometry
