#include "missed_films.h"

#include <kerf/base/polynomials.h>
#include <kerf/geometry/vector.h>

#include "stand_ins.h"

namespace kerf::cut
{
namespace
{
/// A surface this near to an edge's end passes through the vertex, where the cut sees it.
constexpr double at_vertex = 1e-9;
/// The cosine below which a surface only bulges over an edge: it is left against the normal by
/// which it was entered.
constexpr double least_alignment = 0.5;
/// Of its cell, for a feature of which only a point is known.
constexpr double assumed_share = 0.01;

/// A stretch of an edge with one label, between two surfaces that face away from each other.
struct Passage
{
  unsigned label;
  double from;
  double to;
};

/// @p start and @p end are in the unit coordinates of @p leaf, whose real sides are @p size.
std::optional<Passage> passage_through(const Leaf &leaf, const Coordinates &size,
                                       const Coordinates &start, const Coordinates &end)
{
  using namespace geometry;
  const auto at = [&](const double t) { return start + t * (end - start); };
  std::vector<std::pair<double, unsigned>> crossings;
  unsigned signs = 0;
  for (unsigned s = 0; s < leaf.sheets.size(); ++s)
  {
    std::vector<double> values;
    for (const double node : polynomials::nodes(Line::max_degree))
      values.push_back(leaf.sheets[s].value(at(node)));
    const Line line = Bernstein::interpolate(1, Line::max_degree, values).along(0, {});
    std::vector<double> roots;
    line.add_roots(roots);
    signs |= (line.value(roots.empty() ? 0.5 : roots[0] / 2) < 0 ? 1U : 0U) << s;
    for (const double root : roots)
      crossings.emplace_back(root, s);
  }
  std::sort(crossings.begin(), crossings.end());

  std::optional<std::pair<double, Coordinates>> entry; // With the normal along the way.
  for (const auto &[t, s] : crossings)
  {
    const unsigned label = leaf.labels[signs];
    signs ^= 1U << s;
    if (leaf.labels[signs] == label || t < at_vertex || t > 1 - at_vertex)
      continue;
    Coordinates normal = ((signs >> s & 1U) != 0 ? -1 : 1) * leaf.sheets[s].gradient(at(t));
    for (unsigned d = 0; d < 3; ++d)
      normal[d] = size[d] > 0 ? normal[d] / size[d] : 0;
    if (entry && dot(entry->second, unit(normal)) > least_alignment)
      return Passage{label, entry->first, t};
    entry = {t, unit(normal)};
  }
  return {};
}
} // namespace

template <int dim>
std::optional<Miss> find_missed_film(const CutMesh<dim> &cuts, const Cell<dim> &cell)
{
  const Regions &regions = cuts.regions;
  Leaf frame;
  frame.box = cell.bounding_box();
  std::optional<StandIns> found;
  try
  {
    constexpr unsigned degree = 4;
    found.emplace(regions, Partition::whole(dim, 0).leaves[0].box, frame.box, degree,
                  position_tolerance(cuts.mesh.bounding_box()), false);
  }
  catch (const InputError &) // A level set need not be defined beyond a mesh from a file.
  {
    return {};
  }
  if (found->hidden)
    if (const Coordinates point = frame.to_cell(*found->hidden);
        cell.contains(cell.to_unit(to_point<dim>(point)), 0))
      return Miss{cell.index,
                  regions.material_at(point, cuts.mesh.region_name(cell.index)),
                  assumed_share * cell.measure(),
                  true,
                  1,
                  point};
  for (unsigned a = 0; a <= dim && !found->is_crowded; ++a)
    for (unsigned b = 0; b < a; ++b)
      if (const auto passage = passage_through(found->leaf, geometry::sides(frame.box),
                                               frame.from_cell(to_coordinates(cell.vertices[a])),
                                               frame.from_cell(to_coordinates(cell.vertices[b]))))
      {
        const Point<dim> middle = cell.vertices[a] + (passage->from + passage->to) / 2 *
                                                         (cell.vertices[b] - cell.vertices[a]);
        return Miss{cell.index,
                    regions.material_of(passage->label),
                    (passage->to - passage->from) * cell.measure(),
                    true,
                    1,
                    to_coordinates(middle)};
      }
  return {};
}

template std::optional<Miss> find_missed_film(const CutMesh<2> &, const Cell<2> &);
template std::optional<Miss> find_missed_film(const CutMesh<3> &, const Cell<3> &);
} // namespace kerf::cut
