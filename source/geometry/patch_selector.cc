#include "patch_selector.h"

#include <kerf/geometry/stl_file.h>
#include <kerf/input/text_file.h>

#include <map>

namespace kerf::geometry
{
namespace
{
/// Directions within 40 degrees belong to one smooth surface; others meet at an edge.
constexpr double cosine_of_same_face = 0.766;

/// Points keep so many decimals of the domain's size, which drops the cutter's rounding.
constexpr int point_digits = 12;

/// How far single precision moves the vertices of an STL file, relative to their coordinates.
constexpr double stl_precision = 1e-7;
} // namespace

PatchSelector::PatchSelector(const SurfacePatch &patch, const unsigned dim, const Box &domain)
    : patch(patch), dim(dim),
      steps_per_length(std::pow(
          10, point_digits - std::ceil(std::log10(norm(domain.lower) + norm(domain.upper)))))
{
  if (!patch.file.empty())
    read_facets();
}

void PatchSelector::read_facets()
{
  for (const Triangle &corners :
       parse_stl(read_bytes(patch.file, patch.origin), patch.file.string()).facets)
    if (norm(area_vector(corners)) > 0)
      facets.push_back({corners, unit(area_vector(corners))});
  if (facets.empty())
    throw InputError(patch.origin, "no facet of this file has an area. Export the patch again.");
  find_bulges();
  std::vector<Box> boxes;
  boxes.reserve(facets.size());
  for (const Facet &facet : facets)
    boxes.push_back(grow(enclose(facet.corners), facet.bulge));
  tree = BoxTree(boxes);
}

void PatchSelector::find_bulges()
{
  std::map<std::pair<Coordinates, Coordinates>, unsigned> first_at_edge;
  const auto widen = [](Facet &facet, const Coordinates &other_normal)
  {
    const double cosine = dot(facet.normal, other_normal);
    const Coordinates turn = other_normal - cosine * facet.normal;
    if (std::abs(cosine) < cosine_of_same_face)
      return;
    facet.fan_sine = std::max(facet.fan_sine, norm(turn));
    // Twice the height of an arc over its chord.
    for (unsigned i = 0; i < 3; ++i)
      facet.bulge = std::max(
          facet.bulge, std::abs(dot(turn, facet.corners[i] - facet.corners[(i + 1) % 3])) / 4);
  };
  std::vector<std::array<unsigned, 2>> pairs;
  for (unsigned f = 0; f < facets.size(); ++f)
    for (unsigned i = 0; i < 3; ++i)
      if (const auto [entry, is_new] = first_at_edge.try_emplace(
              std::minmax(facets[f].corners[i], facets[f].corners[(i + 1) % 3]), f);
          !is_new)
        pairs.push_back({f, entry->second});
  for (const auto &[a, b] : pairs)
  {
    widen(facets[a], facets[b].normal);
    widen(facets[b], facets[a].normal);
  }
  // The two halves of a flat quadrilateral bulge alike, though one may have no bent neighbour.
  constexpr double flat_sine = 1e-4; // Allows for the tilt that single precision gives a facet.
  const std::vector<Facet> alone = facets;
  for (const auto &[a, b] : pairs)
    if (norm(cross(alone[a].normal, alone[b].normal)) < flat_sine)
      for (const unsigned f : {a, b})
        facets[f].bulge = std::max({facets[f].bulge, alone[a].bulge, alone[b].bulge});
}

double PatchSelector::area_of_file() const
{
  double area = 0;
  for (const Facet &facet : facets)
    area += norm(area_vector(facet.corners)) / 2;
  return area;
}

/// To decimals, so that `x >= 0.3` holds on all of the plane x = 0.3.
Coordinates PatchSelector::rounded(Coordinates point) const
{
  for (double &coordinate : point)
    coordinate = std::round(coordinate * steps_per_length) / steps_per_length;
  return point;
}

bool PatchSelector::meets_condition(Coordinates point, Coordinates normal) const
{
  point = rounded(point);
  constexpr double normal_steps = 1e9; // So that `nx == 1` holds in spite of rounding.
  for (double &component : normal)
    component = std::round(component * normal_steps) / normal_steps;
  double value = 0;
  patch.where.evaluate(dim, 1, point.data(), normal.data(), &value);
  if (value != 0 && value != 1)
    throw InputError(patch.where.origin(),
                     "this must be true or false, but it takes other values than 0 and 1. Write a "
                     "comparison, such as x > 0.5 && nx > 0.");
  return value == 1;
}

bool PatchSelector::lies_on_facets(const Coordinates &point, const Coordinates &normal,
                                   const double slack) const
{
  const double single_precision = stl_precision * norm(point) + 1 / steps_per_length;
  return tree.any_of(grow({point, point}, slack + single_precision),
                     [&](const unsigned f)
                     {
                       const Facet &facet = facets[f];
                       if (std::abs(dot(normal, facet.normal)) < cosine_of_same_face)
                         return false;
                       const Coordinates offset =
                           nearest_on_triangle(facet.corners, facet.normal, point).offset;
                       const double height = dot(offset, facet.normal);
                       // Over an edge between facets, a point is beside both.
                       return std::abs(height) <= slack + facet.bulge + single_precision &&
                              norm(offset - height * facet.normal) <=
                                  facet.fan_sine * std::abs(height) + single_precision;
                     });
}

bool PatchSelector::holds(const Coordinates &point, const Coordinates &normal,
                          const double slack) const
{
  return (facets.empty() || lies_on_facets(point, normal, slack)) &&
         (!patch.where.given() || meets_condition(point, normal));
}

PatchSelector::Verdict PatchSelector::verdict(const Box &box, const double slack) const
{
  const Bounds bounds = patch.where.given()
                            ? patch.where[0].bounds({rounded(box.lower), rounded(box.upper)})
                            : Bounds{1, 1};
  if (bounds.lower == 0 && bounds.upper == 0)
    return Verdict::outside;
  if (facets.empty())
    return bounds.lower == 1 && bounds.upper == 1 ? Verdict::inside : Verdict::unsure;
  const Box near = grow(box, slack + stl_precision * (norm(box.lower) + norm(box.upper)));
  return tree.any_of(near, [](unsigned) { return true; }) ? Verdict::unsure : Verdict::outside;
}
} // namespace kerf::geometry
