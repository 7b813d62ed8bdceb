#include <kerf/geometry/surface_distance.h>

#include "facet_outline.h"

#include <map>

namespace kerf::geometry
{
namespace
{
/// Facets whose normals differ by more than 25 degrees meet in a crease.
constexpr double crease_cosine = 0.9063;
/// Points per axis for bounds_from_grid(). More give tighter bounds, and fewer share more searches.
constexpr unsigned grid_size = 24;

std::vector<Coordinates> angle_weighted_normals(const Surface &surface,
                                                const std::vector<Coordinates> &normals)
{
  std::vector<Coordinates> result(surface.vertex_at.size());
  std::vector<bool> done(result.size());
  std::vector<unsigned> fan;
  for (unsigned first = 0; first < result.size(); ++first)
  {
    Coordinates sum{};
    fan.clear();
    for (unsigned c = first; !done[c]; c = surface.around(c))
    {
      const Coordinates a = surface.point(Surface::next(c)) - surface.point(c);
      const Coordinates b = surface.point(Surface::previous(c)) - surface.point(c);
      sum = sum + std::atan2(norm(cross(a, b)), dot(a, b)) * normals[c / 3];
      fan.push_back(c);
      done[c] = true;
    }
    for (const unsigned c : fan)
      result[c] = sum;
  }
  return result;
}

bool meets(const Triangle &t, const Box &box)
{
  return clamp(t[0], box) == t[0] || !clip({t.begin(), t.end()}, box).empty();
}
} // namespace

SurfaceDistance::SurfaceDistance(const std::shared_ptr<const Surface> &surface)
    : SurfaceDistance(surface, std::vector<bool>(surface->n_facets()))
{
  is_signed = true;
  corner_normals = angle_weighted_normals(*surface, normals);
}

SurfaceDistance::SurfaceDistance(const std::shared_ptr<const Surface> &surface,
                                 const std::vector<bool> &hidden)
    : surface(surface), is_signed(false),
      grid_values(grid_size * grid_size * grid_size, std::numeric_limits<double>::quiet_NaN())
{
  std::vector<Box> boxes;
  for (unsigned f = 0; f < surface->n_facets(); ++f)
  {
    const Triangle triangle = surface->triangle(f);
    normals.push_back(unit(area_vector(triangle)));
    if (!hidden[f] && normals[f] != Coordinates{})
    {
      facets.push_back({triangle, normals[f], f});
      boxes.push_back(enclose(triangle));
    }
  }
  facet_tree = BoxTree(boxes);
  tolerance = rounding(extent());

  boxes.clear();
  for (unsigned edge = 0; edge < surface->twin.size(); ++edge)
    if (const unsigned f = edge / 3, g = surface->twin[edge] / 3;
        f < g && !hidden[f] && !hidden[g] && dot(normals[f], normals[g]) < crease_cosine)
    {
      creases.push_back(edge);
      boxes.push_back(
          merge(merge(empty_box, surface->point(edge)), surface->point(Surface::next(edge))));
    }
  crease_tree = BoxTree(boxes);
}

SurfaceDistance::Nearest SurfaceDistance::nearest(const Coordinates &point,
                                                  const unsigned guess) const
{
  // The reach leaves room for rounding, and ties go to the lowest number: so the result does not
  // depend on the order of the search.
  constexpr double relative_room = 1e-6, room_in_tolerances = 1e6;
  Nearest best{guess, {}};
  double least_square = infinity, reach = infinity;
  const auto consider = [&](const unsigned f)
  {
    const Facet &facet = facets[f];
    if (std::abs(dot(facet.normal, point - facet.corners[0])) > reach)
      return;
    const TrianglePoint candidate = nearest_on_triangle(facet.corners, facet.normal, point);
    const double square = norm_square(candidate.offset);
    if (square < least_square || (square == least_square && f < best.facet))
    {
      best = {f, candidate};
      least_square = square;
      reach = (1 + relative_room) * std::sqrt(square) + room_in_tolerances * tolerance;
    }
  };
  consider(guess);
  facet_tree.search({point, point}, reach, consider);
  return best;
}

double SurfaceDistance::value(const Nearest &nearest) const
{
  const double distance = norm(nearest.point.offset);
  if (distance <= tolerance)
    return 0;
  if (!is_signed)
    return distance;

  const unsigned corner = 3 * facets[nearest.facet].index + nearest.point.index;
  Coordinates normal = normals[corner / 3];
  if (nearest.point.part == TrianglePoint::Part::edge)
    normal = normal + normals[surface->twin[corner] / 3];
  else if (nearest.point.part == TrianglePoint::Part::corner)
    normal = corner_normals[corner];
  return dot(normal, nearest.point.offset) < 0 ? -distance : distance;
}

double SurfaceDistance::value(const Coordinates &point) const
{
  return value(nearest(point, 0));
}

void SurfaceDistance::values(const std::size_t n_points, const double *points, double *values) const
{
  Nearest latest{};
  for (std::size_t q = 0; q < n_points; ++q)
  {
    latest = nearest(point_at(3, points, q), latest.facet);
    values[q] = value(latest);
  }
}

/// Far from the surface many facets are almost equally near and searches are slow, so they are
/// shared: a distance changes no faster than the position does from the nearest point of a grid.
Bounds SurfaceDistance::bounds_from_grid(const Box &box) const
{
  Coordinates node = clamp(centre(box), extent());
  unsigned index = 0;
  for (unsigned d = 0; d < 3; ++d)
  {
    const double lower = extent().lower[d], spacing = sides(extent())[d] / (grid_size - 1);
    const unsigned i = spacing > 0 ? std::lround((node[d] - lower) / spacing) : 0;
    node[d] = lower + i * spacing;
    index = grid_size * index + i;
  }
  if (std::isnan(grid_values[index]))
    grid_values[index] = value(node);

  const double margin = 2 * tolerance + rounding(box);
  const double change = norm(node - centre(box)) + 0.5 * norm(sides(box)) + margin;
  const double gap = std::sqrt(distance_square(box, extent())) - margin;
  return {std::max(grid_values[index] - change, gap > 0 ? gap : -infinity),
          grid_values[index] + change, false};
}

Bounds SurfaceDistance::bounds(const Box &box) const
{
  if (const Bounds far = bounds_from_grid(box); far.lower > 0 || far.upper < 0)
    return far;

  const double margin = 2 * tolerance + rounding(box);
  const double middle = value(centre(box)), radius = 0.5 * norm(sides(box)) + margin;
  Bounds result{middle - radius, middle + radius, false};
  if (std::abs(middle) > radius)
    return result;

  // Facets that face each other have a kink half way between them.
  constexpr double opposite_cosine = -0.5; // More than 120 degrees apart.
  constexpr double clearance_share = 1e-6; // Keeps the bounds off 0 if no facet is met.
  const double clearance = clearance_share * radius;
  const Box padded = grow(box, clearance + margin);
  const Facet *first_met = nullptr;
  const bool has_opposite_facets =
      facet_tree.any_of(padded,
                        [&](const unsigned f)
                        {
                          const bool opposes = first_met && dot(first_met->normal,
                                                                facets[f].normal) < opposite_cosine;
                          if ((!first_met || opposes) && meets(facets[f].corners, padded))
                          {
                            first_met = &facets[f];
                            return opposes;
                          }
                          return false;
                        });
  if (first_met)
    result.smooth = !has_opposite_facets && !has_crease(box);
  else if (middle > 0)
    result.lower = clearance;
  else
    result.upper = -clearance;
  return result;
}

/// A crease's kink is the sheet that halves the angle between its facets, as far as no other facet
/// is nearer.
bool SurfaceDistance::has_crease(const Box &box) const
{
  // In diameters: how far off creases are looked for, and a length that crosses the box from there.
  constexpr double crease_reach = 2, kink_length = crease_reach + 1;
  constexpr double tie = 1e-8; // In diameters: a facet may be so much nearer by rounding.
  const double diameter = norm(sides(box));
  const auto kink_enters = [&](const unsigned crease)
  {
    const unsigned edge = creases[crease], twin = surface->twin[edge];
    const Coordinates &a = surface->point(edge), &b = surface->point(twin);
    const Coordinates &normal = normals[edge / 3];
    const Coordinates depth =
        kink_length * diameter * unit(cross(normal - normals[twin / 3], b - a));
    const std::vector<Coordinates> sheet = clip({a, b, b + depth, a + depth}, interior(box));
    const auto is_on_kink = [&](const Coordinates &point)
    { return std::abs(value(point)) >= std::abs(dot(normal, point - a)) - tie * diameter; };
    return std::any_of(sheet.begin(), sheet.end(), is_on_kink);
  };
  return crease_tree.any_of(grow(box, crease_reach * diameter), kink_enters);
}

std::vector<FacetGroup> SurfaceDistance::groups_in(const Box &box) const
{
  std::map<unsigned, const Facet *> left;
  facet_tree.any_of(box,
                    [&](const unsigned f)
                    {
                      if (meets(facets[f].corners, box))
                        left[facets[f].index] = &facets[f];
                      return false;
                    });
  std::vector<FacetGroup> groups;
  while (!left.empty())
  {
    FacetGroup &group = groups.emplace_back();
    std::vector<const Facet *> pending{left.extract(left.begin()).mapped()};
    while (!pending.empty())
    {
      const Facet &facet = *pending.back();
      pending.pop_back();
      group.push_back(facet.corners);
      for (unsigned edge = 3 * facet.index; edge < 3 * facet.index + 3; ++edge)
        if (const auto next = left.find(surface->twin[edge] / 3);
            next != left.end() && dot(facet.normal, next->second->normal) >= crease_cosine)
          pending.push_back(left.extract(next).mapped());
    }
  }
  return groups;
}

unsigned SurfaceDistance::describe(const Box &box, const unsigned inside, const unsigned outside,
                                   Outline &outline) const
{
  constexpr std::size_t most_groups = 6;   // Each doubles the table of signs.
  constexpr std::size_t most_facets = 200; // A group's height is found by trying all of them.
  const std::vector<FacetGroup> groups = groups_in(box);
  if (groups.empty())
    return value(centre(box)) < 0 ? inside : outside;
  const auto is_small = [&](const FacetGroup &group) { return group.size() <= most_facets; };
  // The distance is the same function in neighbouring cells, but has kinks near other groups.
  constexpr double near_share = 0.3; // Of the box's diagonal.
  const bool is_plain =
      groups.size() == 1 &&
      (!is_small(groups[0]) || groups_in(grow(box, near_share * norm(sides(box)))).size() == 1);
  if (!is_plain && !outline.is_coarse)
  {
    if (groups.size() <= most_groups && std::all_of(groups.begin(), groups.end(), is_small))
      if (const auto first = describe_facets(*this, groups, box, inside, outside, outline))
        return *first;
    outline.is_crowded = true;
  }
  const unsigned first = LevelSet::describe(box, inside, outside, outline);
  outline.sheets.back().bounds_if_wild = {}; // The facets have shown all there is.
  return first;
}

/// The mean normal of the facets round a vertex, on this corner's side of any crease. The weights
/// make it exact for vertices on a sphere.
Coordinates SurfaceDistance::smooth_normal(const unsigned corner) const
{
  Coordinates sum{};
  unsigned c = corner;
  do
  {
    const Coordinates a = surface->point(Surface::next(c)) - surface->point(c);
    const Coordinates b = surface->point(Surface::previous(c)) - surface->point(c);
    if (dot(normals[c / 3], normals[corner / 3]) >= crease_cosine)
      sum = sum + 1 / (norm_square(a) * norm_square(b)) * cross(a, b);
    c = surface->around(c);
  } while (c != corner);
  return unit(sum);
}

void SurfaceDistance::curvatures(const std::size_t n_points, const double *points,
                                 double *values) const
{
  for (std::size_t q = 0; q < n_points; ++q)
  {
    // The divergence of the linear interpolant of the corners' normals.
    const Facet &facet = facets[nearest(point_at(3, points, q), 0).facet];
    double sum = 0;
    for (unsigned i = 0; i < 3; ++i)
    {
      const Coordinates opposite_edge = facet.corners[(i + 2) % 3] - facet.corners[(i + 1) % 3];
      sum += dot(smooth_normal(3 * facet.index + i), cross(facet.normal, opposite_edge));
    }
    values[q] = sum / norm(area_vector(facet.corners));
  }
}
} // namespace kerf::geometry
