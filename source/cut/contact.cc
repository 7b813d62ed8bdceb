#include "contact.h"

#include <kerf/geometry/vector.h>

namespace kerf::cut
{
namespace
{
Box common_side(const Box &a, const unsigned face, const Box &b)
{
  Box side;
  for (unsigned d = 0; d < 3; ++d)
  {
    side.lower[d] = std::max(a.lower[d], b.lower[d]);
    side.upper[d] = std::min(a.upper[d], b.upper[d]);
  }
  side.lower[face / 2] = side.upper[face / 2] = (face % 2 == 0 ? a.lower : a.upper)[face / 2];
  return side;
}

/// @p side, which lies on the face @p face of @p box, in the unit coordinates of that.
Box seen_from(const Box &box, const unsigned face, const Box &side)
{
  Leaf frame;
  frame.box = box;
  Box local{frame.from_cell(side.lower), frame.from_cell(side.upper)};
  local.lower[face / 2] = local.upper[face / 2] = face % 2;
  return local;
}

std::vector<Bernstein> traces_of(const Leaf &leaf, const unsigned face, const Leaf *other,
                                 const Box &other_box, const Box &side)
{
  std::vector<Bernstein> traces;
  for (const Bernstein &sheet : leaf.sheets)
    traces.push_back(sheet.on(seen_from(leaf.box, face, side)));
  if (other != nullptr)
    for (const Bernstein &sheet : other->sheets)
      traces.push_back(sheet.on(seen_from(other_box, face ^ 1U, side)));
  return traces;
}
} // namespace

unsigned degree_of(const CutSettings &settings)
{
  return std::max(settings.n_points, 3U) - 2;
}

Orders Orders::on_planes(const CutSettings &settings)
{
  const unsigned n = settings.n_flat_points;
  return {n, n, settings.n_points, n, n, settings.n_points};
}

Orders Orders::precise(const CutSettings &settings)
{
  // Each point beyond those for a plane gains a digit at the least monotony.
  const unsigned straight = std::max(settings.n_flat_points, settings.n_points);
  const unsigned plain = degree_of(settings) / 2 + 1;
  constexpr unsigned n_digits = 6;
  constexpr unsigned least_curved = 8, least_straight = 4; // A small part is not a gentler one.
  return {std::min(straight + n_digits, polynomials::max_points),
          straight,
          plain,
          least_curved,
          std::min(straight, least_straight),
          plain};
}

Orders Orders::ample(const CutSettings &settings)
{
  Orders orders = precise(settings);
  orders.plain = orders.least_plain = degree_of(settings) + 1;
  return orders;
}

Orders Orders::working(const CutSettings &settings, const unsigned n_more)
{
  const unsigned n = settings.n_cut_points;
  const unsigned raised = std::min(n + n_more, polynomials::max_points);
  return {raised, raised, n, 2 + n_more / 2, 2 + n_more / 2, 2};
}

unsigned Orders::along(const bool is_curved, const bool is_oblique, const double extent) const
{
  unsigned count = is_curved ? curved : is_oblique ? straight : plain;
  const unsigned least = is_curved ? least_curved : is_oblique ? least_straight : least_plain;
  constexpr double half = 0.53; // With room for rounding.
  for (double limit = half; count > least && extent < limit; limit /= 2)
    --count;
  return count;
}

bool Contact::exists(const unsigned dim, const Box &a, const unsigned face, const Box &b)
{
  const unsigned axis = face / 2;
  if (face % 2 == 0 ? a.lower[axis] != b.upper[axis] : a.upper[axis] != b.lower[axis])
    return false;
  for (unsigned d = 0; d < dim; ++d)
    if (d != axis && (a.upper[d] <= b.lower[d] || b.upper[d] <= a.lower[d]))
      return false;
  return true;
}

Contact::Contact(const unsigned dim, const Leaf &leaf, const unsigned face, const Leaf *other,
                 const Box &other_box, const double monotony)
    : face(face), rectangle(common_side(leaf.box, face, other != nullptr ? other_box : leaf.box)),
      strips(traces_of(leaf, face, other, other_box, rectangle), dim, face / 2, monotony)
{
  double share = 1;
  for (unsigned d = 0; d < dim; ++d)
    share *= d == face / 2 ? 1 : rectangle.upper[d] - rectangle.lower[d];
  const auto part_at =
      [&](const Leaf &side, const Box &local, const unsigned first, const Coordinates &point)
  {
    unsigned signs = 0;
    for (unsigned s = 0; s < side.sheets.size(); ++s)
      signs |= (strips.curves[first + s].value(point) < 0 ? 1U : 0U) << s;
    Leaf frame;
    frame.box = local;
    return side.find_part(signs, frame.to_cell(point));
  };
  const Box here = seen_from(leaf.box, face, rectangle);
  const Box there = seen_from(other_box, face ^ 1U, rectangle);
  for (unsigned s = 0; s < strips.strips.size(); ++s)
  {
    const Strips::Strip &strip = strips.strips[s];
    overlaps.push_back(
        {s,
         {part_at(leaf, here, 0, strip.middle),
          other != nullptr ? part_at(*other, there, leaf.sheets.size(), strip.middle) : none},
         share * strip.area});
  }
}

template <int dim>
void Contact::add_points(const Cell<dim> &cell, const Overlap &overlap, const Orders &orders,
                         const double sign, Rule<dim> &rule) const
{
  const Strips::Strip &strip = strips.strips[overlap.strip];
  const Coordinates size = geometry::sides(rectangle);
  double area = 1;
  for (unsigned d = 0; d < dim; ++d)
    area *= d == face / 2 ? 1 : size[d] * cell.jacobian[d][d];
  bool is_curved = false;
  for (const unsigned edge : strip.edges)
    is_curved = is_curved || (edge != none && !strips.curves[edge].is_affine());
  const double length = geometry::sides(strip.tile)[strip.along];
  const unsigned n_along = orders.along(is_curved, strip.edges[0] != none || strip.edges[1] != none,
                                        length * size[strip.along]);
  const unsigned n_across =
      dim == 2 ? 1 : orders.plain_in(strip.area / length * size[strip.across]);
  const Tensor<1, dim> normal = sign * cell.normal(face);
  strips.for_each_point(strip, n_along, n_across,
                        [&](const Coordinates &local, const double weight)
                        {
                          Point<dim> &point = rule.points.emplace_back();
                          for (unsigned d = 0; d < dim; ++d)
                            point[d] = rectangle.lower[d] + size[d] * local[d];
                          // A negative area is one that faces the other way.
                          rule.weights.push_back(area * std::abs(weight));
                          rule.normals.push_back(weight < 0 ? -normal : normal);
                        });
}

template <int dim>
void Contact::add_facets(const Overlap &overlap, std::vector<Simplex<dim>> &facets) const
{
  constexpr double least_visible_share = 5e-3;
  if (overlap.share < least_visible_share)
    return;
  Leaf frame;
  frame.box = rectangle;
  const Strips::Strip &strip = strips.strips[overlap.strip];
  const double start = strip.tile.lower[strip.along];
  const double length = strip.tile.upper[strip.along] - start;
  // Chords stand in for a curved edge, as round a bore in a flat face.
  constexpr double chords_per_side = 10;
  const bool is_curved = std::any_of(strip.edges.begin(), strip.edges.end(),
                                     [&](const unsigned edge)
                                     { return edge != none && !strips.curves[edge].is_affine(); });
  const unsigned n_slices =
      is_curved ? std::ceil(chords_per_side * length *
                            (rectangle.upper[strip.along] - rectangle.lower[strip.along]))
                : 1;
  for (unsigned i = 0; i < n_slices; ++i)
  {
    Strips::Strip slice = strip;
    slice.tile.lower[strip.along] = start + length * i / n_slices;
    if (i + 1 < n_slices)
      slice.tile.upper[strip.along] = start + length * (i + 1) / n_slices;
    for (unsigned first = 0; first + 1 < dim; ++first)
    {
      Simplex<dim> &facet = facets.emplace_back();
      facet.n_vertices = dim;
      for (unsigned v = 0; v < dim; ++v)
        facet.vertices[v] = to_point<dim>(frame.to_cell(strips.corner(slice, first + v)));
    }
  }
}

template void Contact::add_facets(const Overlap &, std::vector<Simplex<2>> &) const;
template void Contact::add_facets(const Overlap &, std::vector<Simplex<3>> &) const;
template void Contact::add_points(const Cell<2> &, const Overlap &, const Orders &, double,
                                  Rule<2> &) const;
template void Contact::add_points(const Cell<3> &, const Overlap &, const Orders &, double,
                                  Rule<3> &) const;
} // namespace kerf::cut
