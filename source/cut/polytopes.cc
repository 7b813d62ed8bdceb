#include "polytopes.h"

#include <kerf/geometry/vector.h>

namespace kerf::cut
{
using namespace geometry;

namespace
{
/// A corner that is this near to a plane lies on it.
constexpr double on_plane = 2e-14;

Polytope unit_cube()
{
  Polytope cube;
  for (unsigned face = 0; face < 6; ++face)
  {
    Polytope::Side &side =
        cube.sides.emplace_back(Polytope::Side{Polytope::first_cube_side + face, {}});
    for (const unsigned bits : {0U, 1U, 3U, 2U})
    {
      Coordinates &corner = side.corners.emplace_back();
      corner[face / 2] = face % 2;
      corner[(face / 2 + 1) % 3] = bits & 1U;
      corner[(face / 2 + 2) % 3] = bits >> 1U;
    }
  }
  return cube;
}

/// Joins the @p edges, whose ends agree to the last bit, to a polygon.
std::vector<Coordinates> loop_of(std::vector<std::array<Coordinates, 2>> edges)
{
  std::vector<Coordinates> corners;
  for (Coordinates next = edges.empty() ? Coordinates{} : edges.front()[0]; !edges.empty();)
  {
    const auto gap = [&](const auto &edge)
    { return std::min(norm_square(edge[0] - next), norm_square(edge[1] - next)); };
    const auto edge = std::min_element(edges.begin(), edges.end(),
                                       [&](auto &a, auto &b) { return gap(a) < gap(b); });
    const bool is_forward = norm_square((*edge)[0] - next) <= norm_square((*edge)[1] - next);
    corners.push_back((*edge)[is_forward ? 0 : 1]);
    next = (*edge)[is_forward ? 1 : 0];
    edges.erase(edge);
  }
  return corners;
}

void split(const Polytope &whole, const Bernstein &plane, const unsigned index,
           std::vector<Polytope> &parts)
{
  const Coordinates slope = plane.mean_slope();
  const double at_origin = plane.at_corner(0);
  const auto height = [&, steepness = norm(slope)](const Coordinates &point)
  {
    const double distance = (at_origin + dot(slope, point)) / steepness;
    return std::abs(distance) < on_plane ? 0 : distance;
  };
  std::array<Polytope, 2> halves{{{whole.signs, {}}, {whole.signs | 1U << index, {}}}};
  std::vector<std::array<Coordinates, 2>> rim;
  for (const Polytope::Side &side : whole.sides)
  {
    std::array<std::vector<Coordinates>, 2> corners;
    std::array<bool, 2> is_reached{};
    std::vector<Coordinates> on;
    for (std::size_t i = 0; i < side.corners.size(); ++i)
    {
      const Coordinates &from = side.corners[i];
      const Coordinates &to = side.corners[(i + 1) % side.corners.size()];
      const auto add_on_plane = [&](const Coordinates &point)
      {
        for (std::vector<Coordinates> *list : {&corners[0], &corners[1], &on})
          list->push_back(point);
      };
      if (const double here = height(from); here == 0)
        add_on_plane(from);
      else
      {
        corners[here < 0 ? 1 : 0].push_back(from);
        is_reached[here < 0 ? 1 : 0] = true;
        // In one order for both sides that have this edge.
        if (const auto [a, b] = std::minmax(from, to); here * height(to) < 0)
          add_on_plane(a + height(a) / (height(a) - height(b)) * (b - a));
      }
    }
    for (unsigned half = 0; half < 2; ++half)
      if (is_reached[half])
        halves[half].sides.push_back({side.plane, std::move(corners[half])});
    if (is_reached[1] && on.size() > 1)
    {
      const auto farthest = [&](const Coordinates &from)
      {
        return *std::max_element(on.begin(), on.end(),
                                 [&](auto &a, auto &b)
                                 { return norm_square(a - from) < norm_square(b - from); });
      };
      rim.push_back({farthest(on[0]), farthest(farthest(on[0]))});
    }
  }
  if (halves[0].sides.empty() || halves[1].sides.empty())
    return parts.push_back({halves[halves[0].sides.empty() ? 1 : 0].signs, whole.sides});
  const Polytope::Side cap{index, loop_of(std::move(rim))};
  for (Polytope &half : halves)
  {
    half.sides.push_back(cap);
    parts.push_back(std::move(half));
  }
}
} // namespace

std::vector<Polytope> divide_cube(const std::vector<Bernstein> &planes)
{
  std::vector<Polytope> parts{unit_cube()};
  for (unsigned p = 0; p < planes.size(); ++p)
    for (const Polytope &whole : std::exchange(parts, {}))
      split(whole, planes[p], p, parts);
  return parts;
}
} // namespace kerf::cut
