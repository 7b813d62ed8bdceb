#include "facet_outline.h"

#include <map>

namespace kerf::geometry
{
namespace
{
/// The height above the plane of the nearest facet.
class GroupHeight
{
public:
  explicit GroupHeight(FacetGroup group) : facets(std::move(group))
  {
    for (const Triangle &facet : facets)
      normals.push_back(unit(area_vector(facet)));
    const auto is_as_first = [&](const Coordinates &normal)
    { return norm(normal - normals.front()) < coplanar; };
    if (std::all_of(normals.begin(), normals.end(), is_as_first))
      normals.resize(1);
  }

  double operator()(const Coordinates &point) const
  {
    unsigned nearest = 0;
    double least = infinity;
    for (unsigned f = 0; f < normals.size() && normals.size() > 1; ++f)
      if (const double square =
              norm_square(nearest_on_triangle(facets[f], normals[f], point).offset);
          square < least)
      {
        least = square;
        nearest = f;
      }
    return dot(normals[nearest], point - facets[nearest][0]);
  }

private:
  /// The angle by which single precision can bend a flat side.
  static constexpr double coplanar = 1e-5;

  FacetGroup facets;
  std::vector<Coordinates> normals;
};

/// Whether the regions into which the sheets divide the box are inside, by the set of negative
/// ones.
class SignTable
{
public:
  explicit SignTable(const std::vector<GroupHeight> &heights) : heights(heights) {}

  void add(const Coordinates &point, const bool is_inside, const double weight)
  {
    unsigned signs = 0;
    for (unsigned i = 0; i < heights.size(); ++i)
      signs |= (heights[i](point) < 0 ? 1U : 0U) << i;
    votes[signs][is_inside ? 1 : 0] += weight;
  }

  /// Curved sheets are off by a little where they go on beyond their facets.
  bool is_consistent() const
  {
    return std::all_of(votes.begin(), votes.end(),
                       [](auto &entry)
                       {
                         const auto [few, most] = std::minmax(entry.second[0], entry.second[1]);
                         return least_majority * few <= most;
                       });
  }

  /// A region that no facet bounds is as its neighbours are.
  bool is_inside(const unsigned signs) const
  {
    const auto distance = [&](const auto &entry)
    { return __builtin_popcount(entry.first ^ signs); };
    const auto nearest = std::min_element(
        votes.begin(), votes.end(), [&](auto &a, auto &b) { return distance(a) < distance(b); });
    return nearest->second[1] > nearest->second[0];
  }

private:
  /// To 1, in every region. With less, a sheet is taken to run through the region.
  static constexpr double least_majority = 4;

  const std::vector<GroupHeight> &heights;
  std::map<unsigned, std::array<double, 2>> votes;
};

/// Adds points just in front of and behind the part of @p facet that is in @p box.
void add_sides(const Triangle &facet, const Box &box, SignTable &table)
{
  const std::vector<Coordinates> polygon = clip({facet.begin(), facet.end()}, box);
  Coordinates middle{};
  for (const Coordinates &corner : polygon)
    middle = middle + 1. / static_cast<double>(polygon.size()) * corner;
  // Clear of rounding, yet within all but the thinnest films.
  constexpr double step_share = 1e-8, n_roundings = 4;
  // From the middle to each corner: well inside the facet, and near its edges but not on them.
  constexpr std::array shares{0.3, 0.9};
  const Coordinates step =
      (step_share * norm(sides(box)) + n_roundings * rounding(box)) * unit(area_vector(facet));
  for (const Coordinates &corner : polygon)
    for (const double share : shares)
    {
      const Coordinates point = middle + share * (corner - middle);
      table.add(point - step, true, 1);
      table.add(point + step, false, 1);
    }
}
} // namespace

std::optional<Outline::Node> describe_facets(const LevelSet &body,
                                             const std::vector<FacetGroup> &groups, const Box &box,
                                             const Outline::Node inside,
                                             const Outline::Node outside, Outline &outline)
{
  const std::vector<GroupHeight> heights(groups.begin(), groups.end());
  SignTable table(heights);
  for (const FacetGroup &group : groups)
    for (const Triangle &facet : group)
      add_sides(facet, box, table);
  constexpr double outward = 0.75; // Near the corners, but off the sides, where facets often lie.
  for (unsigned i = 0; i < 8; ++i)
  {
    const Coordinates point = (1 - outward) * centre(box) + outward * corner(box, i);
    double value = 0;
    body.values(1, point.data(), &value);
    table.add(point, value < 0, 1);
  }
  if (!table.is_consistent())
    return {};

  std::vector<Outline::Node> nodes(std::size_t{1} << groups.size());
  for (unsigned signs = 0; signs < nodes.size(); ++signs)
    nodes[signs] = table.is_inside(signs) ? inside : outside;
  for (unsigned i = groups.size(); i-- > 0;)
  {
    Sheet sheet{[height = heights[i]](const std::size_t n, const double *points, double *values)
                {
                  for (std::size_t q = 0; q < n; ++q)
                    values[q] = height(point_at(3, points, q));
                }};
    sheet.allowed_misfit = Outline::misfit_of_data;
    const unsigned index = outline.add(std::move(sheet));
    for (unsigned signs = 0; signs < 1U << i; ++signs)
      nodes[signs] = outline.test(index, nodes[signs | 1U << i], nodes[signs]);
  }
  return nodes.front();
}
} // namespace kerf::geometry
