#include "partition.h"

#include <kerf/geometry/vector.h>

namespace kerf::cut
{
namespace
{
/// The middles of the intervals on which @p edge has the other sign, between two with this one.
std::vector<double> gaps_in(const Line &edge, const bool is_negative)
{
  std::vector<double> roots;
  edge.add_roots(roots);
  std::vector<double> gaps;
  for (std::size_t i = 1; i < roots.size(); ++i)
    if (const double middle = (roots[i - 1] + roots[i]) / 2;
        (edge.value(middle) < 0) != is_negative)
      gaps.push_back(middle);
  return gaps;
}

/// Every point of one side of a monotone @p sheet slides within that side onto this end of the box.
Bernstein end_of_side(const Bernstein &sheet, const unsigned axis, const bool is_negative)
{
  const double end = (sheet.mean_slope()[axis] > 0) == is_negative ? 0 : 1;
  return sheet.on(axis, end, end);
}
} // namespace

bool Leaf::stand_on(const unsigned dim, const unsigned monotone_axis)
{
  axis = monotone_axis;
  dividers.assign(2 * sheets.size(), {});
  bool is_known = true;
  for (unsigned side = 0; side < dividers.size(); ++side)
  {
    const bool is_negative = side % 2 == 1;
    Bernstein trace = end_of_side(sheets[side / 2], axis, is_negative);
    if (trace.sign() != 0 || trace.is_affine())
      continue;
    unsigned along = axis == 0 ? 1 : 0;
    if (dim == 3)
    {
      const auto slides_along = [&](unsigned d)
      { return !trace.varies_along(d) || trace.derivative(d).sign() != 0; };
      unsigned across = 3 - axis - along;
      if (!slides_along(across))
        std::swap(along, across);
      if (!slides_along(across))
      {
        is_known = false;
        continue;
      }
      trace = end_of_side(trace, across, is_negative);
    }
    dividers[side] = {along, gaps_in(trace.along(along, {}), is_negative)};
  }
  if (std::all_of(dividers.begin(), dividers.end(), [](auto &d) { return d.positions.empty(); }))
    dividers.clear();
  return is_known;
}

unsigned Leaf::components_at(const unsigned signs, const Coordinates &point) const
{
  unsigned components = 0;
  for (unsigned s = 0; 2 * s < dividers.size(); ++s)
  {
    const auto &[along, positions] = dividers[2 * s + (signs >> s & 1U)];
    components =
        4 * components +
        (std::lower_bound(positions.begin(), positions.end(), point[along]) - positions.begin());
  }
  return components;
}

unsigned Leaf::insert_part(const unsigned signs, const Coordinates &point)
{
  const unsigned components = components_at(signs, point);
  for (unsigned p = 0; p < parts.size(); ++p)
    if (parts[p].signs == signs && parts[p].components == components)
      return p;
  parts.push_back({signs, components});
  return parts.size() - 1;
}

unsigned Leaf::find_part(const unsigned signs, const Coordinates &point) const
{
  const unsigned components = components_at(signs, point);
  const auto distance = [&](const Part &part)
  { return 2 * __builtin_popcount(part.signs ^ signs) + (part.components != components ? 1 : 0); };
  return std::min_element(parts.begin(), parts.end(),
                          [&](auto &a, auto &b) { return distance(a) < distance(b); }) -
         parts.begin();
}

Coordinates Leaf::to_cell(const Coordinates &point) const
{
  Coordinates result{};
  for (unsigned d = 0; d < 3; ++d)
    result[d] = box.lower[d] + (box.upper[d] - box.lower[d]) * point[d];
  return result;
}

Coordinates Leaf::from_cell(const Coordinates &point) const
{
  Coordinates result{};
  for (unsigned d = 0; d < 3; ++d)
    if (box.upper[d] > box.lower[d])
      result[d] = (point[d] - box.lower[d]) / (box.upper[d] - box.lower[d]);
  return result;
}

Partition Partition::whole(const unsigned dim, const unsigned label)
{
  Partition partition;
  Leaf &leaf = partition.leaves.emplace_back();
  std::fill_n(leaf.box.upper.begin(), dim, 1.);
  leaf.labels = {label};
  leaf.parts = {{0, 0, 0}};
  return partition;
}

unsigned Partition::piece_at(const Coordinates &point) const
{
  const auto gap = [&](const Leaf &leaf) {
    return geometry::distance_square(leaf.box, {point, point});
  };
  const Leaf &leaf = *std::min_element(leaves.begin(), leaves.end(),
                                       [&](auto &a, auto &b) { return gap(a) < gap(b); });
  const Coordinates local = leaf.from_cell(point);
  unsigned signs = 0;
  for (unsigned s = 0; s < leaf.sheets.size(); ++s)
    signs |= (leaf.sheets[s].value(local) < 0 ? 1U : 0U) << s;
  return leaf.parts[leaf.find_part(signs, local)].piece;
}
} // namespace kerf::cut
