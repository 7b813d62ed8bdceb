#include "leaf_sweep.h"

#include <kerf/geometry/vector.h>

namespace kerf::cut
{
namespace
{
double longest(const Coordinates &sides)
{
  return *std::max_element(sides.begin(), sides.end());
}

/// The polygon @p corners as segments or triangles, each with one vertex to spare. In 2D the side
/// of a prism is its lower edge.
template <int dim>
std::vector<Simplex<dim>> fan_of(const Leaf &leaf, const std::vector<Coordinates> &corners)
{
  Points<dim> points;
  for (const Coordinates &corner : corners)
    if (dim == 3 || corner[2] == 0)
      points.push_back(to_point<dim>(leaf.to_cell(corner)));
  std::vector<Simplex<dim>> facets;
  for (std::size_t i = dim - 1; i < points.size(); ++i)
  {
    Simplex<dim> &facet = facets.emplace_back();
    facet.n_vertices = dim;
    facet.vertices[0] = points[0];
    facet.vertices[dim - 2] = points[i - 1];
    facet.vertices[dim - 1] = points[i];
  }
  return facets;
}
} // namespace

LeafSweep::LeafSweep(const unsigned dim, Leaf &leaf, const double monotony) : leaf(leaf)
{
  leaf.parts.clear();
  if (leaf.sheets.empty())
    leaf.insert_part(0, {});
  else if (leaf.axis != none)
    find_columns(dim, leaf, monotony);
  else
    find_polytopes(dim, leaf);
}

void LeafSweep::find_columns(const unsigned dim, Leaf &leaf, const double monotony)
{
  std::vector<Bernstein> traces;
  for (const Bernstein &sheet : leaf.sheets)
    for (const double end : {0, 1})
      traces.push_back(sheet.on(leaf.axis, end, end));
  base.emplace(std::move(traces), dim, leaf.axis, monotony);

  double share = 1;
  for (unsigned d = 0; d < dim; ++d)
    share *= d == leaf.axis ? 1 : geometry::sides(leaf.box)[d];
  for (const Strips::Strip &strip : base->strips)
  {
    unsigned signs = 0;
    std::vector<std::pair<double, unsigned>> heights;
    for (unsigned s = 0; s < leaf.sheets.size(); ++s)
    {
      const Line line = leaf.sheets[s].along(leaf.axis, strip.middle);
      const bool starts_negative = line.coefficients[0] < 0;
      signs |= (starts_negative ? 1U : 0U) << s;
      if (starts_negative != (line.coefficients[line.degree] < 0))
        heights.emplace_back(line.root(), s);
    }
    std::sort(heights.begin(), heights.end());
    Column &column = columns.emplace_back(Column{{}, {leaf.insert_part(signs, strip.middle)}});
    for (const auto &[height, s] : heights)
    {
      column.sheets.push_back(s);
      column.parts.push_back(leaf.insert_part(signs ^= 1U << s, strip.middle));
      meetings.push_back({{column.parts.end()[-2], column.parts.back()}, share * strip.area});
    }
  }
}

void LeafSweep::find_polytopes(const unsigned dim, Leaf &leaf)
{
  using namespace geometry;
  leaf.dividers.clear();
  polytopes = divide_cube(leaf.sheets);
  for (const Polytope &polytope : polytopes)
    leaf.insert_part(polytope.signs, {});
  const auto in_cell = [&](const Coordinates &corner)
  {
    Coordinates point = leaf.to_cell(corner);
    point[2] = dim == 2 ? corner[2] : point[2];
    return point;
  };
  for (unsigned part = 0; part < polytopes.size(); ++part)
    for (const auto &[plane, corners] : polytopes[part].sides)
      if (plane < Polytope::first_cube_side && (polytopes[part].signs >> plane & 1U) != 0)
      {
        Coordinates twice_area{};
        for (std::size_t i = 2; i < corners.size(); ++i)
          twice_area = twice_area + cross(in_cell(corners[i - 1]) - in_cell(corners[0]),
                                          in_cell(corners[i]) - in_cell(corners[0]));
        meetings.push_back({{part, leaf.find_part(polytopes[part].signs ^ 1U << plane, {})},
                            norm(twice_area) / 2});
      }
}

template <int dim>
void LeafSweep::add_points(const Cell<dim> &cell, const Orders &orders,
                           const VolumeOf<dim> &volume_of, const SurfaceOf<dim> &surface_of) const
{
  if (Rule<dim> *rule = leaf.sheets.empty() ? volume_of(0) : nullptr)
    add_gauss_points(cell,
                     UnitBox<dim>{to_point<dim>(leaf.box.lower), to_point<dim>(leaf.box.upper)},
                     orders.plain_in(longest(geometry::sides(leaf.box))), *rule);
  for (unsigned c = 0; c < columns.size(); ++c)
    add_column(cell, c, orders, volume_of, surface_of);
  for (unsigned part = 0; part < polytopes.size(); ++part)
    add_polytope(cell, part, orders, volume_of, surface_of);
}

template <int dim>
void LeafSweep::add_column(const Cell<dim> &cell, const unsigned index, const Orders &orders,
                           const VolumeOf<dim> &volume_of, const SurfaceOf<dim> &surface_of) const
{
  const Strips::Strip &strip = base->strips[index];
  const Column &column = columns[index];
  const unsigned axis = leaf.axis;
  const Coordinates size = geometry::sides(leaf.box);
  Tensor<1, dim> real_sides;
  double volume = 1;
  for (unsigned d = 0; d < dim; ++d)
    volume *= real_sides[d] = size[d] * cell.jacobian[d][d];

  bool is_curved = false;
  bool is_oblique = false;
  for (const Bernstein &sheet : leaf.sheets)
  {
    is_curved = is_curved || !sheet.is_affine();
    is_oblique =
        is_oblique || sheet.varies_along((axis + 1) % 3) || sheet.varies_along((axis + 2) % 3);
  }
  const double length = geometry::sides(strip.tile)[strip.along];
  const bool has_graph = !column.sheets.empty();
  const unsigned n_along = orders.along(is_curved, is_oblique, length * size[strip.along]);
  const unsigned n_across = dim == 2 ? 1
                                     : orders.along(is_curved && has_graph, is_oblique && has_graph,
                                                    strip.area / length * size[strip.across]);
  const polynomials::GaussRule &gauss = polynomials::gauss_rule(orders.plain_in(size[axis]));

  std::vector<Rule<dim> *> volumes;
  std::vector<std::pair<Rule<dim> *, double>> surfaces;
  for (unsigned layer = 0; layer < column.parts.size(); ++layer)
  {
    volumes.push_back(volume_of(column.parts[layer]));
    if (layer > 0)
      surfaces.push_back(surface_of(column.parts[layer - 1], column.parts[layer]));
  }
  const auto add_line = [&](Coordinates point, const double weight)
  {
    double bottom = 0;
    for (unsigned layer = 0; layer < volumes.size() && weight > 0; ++layer)
    {
      double top = 1;
      if (layer < surfaces.size())
      {
        const Bernstein &sheet = leaf.sheets[column.sheets[layer]];
        point[axis] = top = sheet.along(axis, point).root();
        if (const auto [rule, sign] = surfaces[layer]; rule != nullptr)
        {
          const Coordinates slope = sheet.gradient(point);
          Tensor<1, dim> area;
          for (unsigned d = 0; d < dim; ++d)
            area[d] = sign * weight * volume * slope[d] / (slope[axis] * real_sides[d]);
          rule->points.push_back(to_point<dim>(leaf.to_cell(point)));
          rule->weights.push_back(area.norm());
          rule->normals.push_back(area / rule->weights.back());
        }
      }
      for (unsigned q = 0; q < gauss.points.size() && volumes[layer] != nullptr && top > bottom;
           ++q)
      {
        point[axis] = bottom + (top - bottom) * gauss.points[q];
        volumes[layer]->points.push_back(to_point<dim>(leaf.to_cell(point)));
        volumes[layer]->weights.push_back(weight * volume * (top - bottom) * gauss.weights[q]);
      }
      bottom = top;
    }
  };
  base->for_each_point(strip, n_along, n_across, add_line);
}

template <int dim>
void LeafSweep::add_polytope(const Cell<dim> &cell, const unsigned part, const Orders &orders,
                             const VolumeOf<dim> &volume_of, const SurfaceOf<dim> &surface_of) const
{
  const Polytope &polytope = polytopes[part];
  const Coordinates size = geometry::sides(leaf.box);
  // A simplex is a fraction of its leaf.
  const unsigned n_points = orders.along(false, true, longest(size) / 2);
  Coordinates apex = polytope.sides[0].corners[0];
  apex[2] = dim == 2 ? 0 : apex[2];
  Rule<dim> *volume = volume_of(part);
  for (const auto &[plane, corners] : polytope.sides)
  {
    if (dim == 2 && plane >= Polytope::first_cube_side + 4)
      continue;
    const std::vector<Simplex<dim>> facets = fan_of<dim>(leaf, corners);
    if (volume != nullptr && std::find(corners.begin(), corners.end(), apex) == corners.end())
      for (Simplex<dim> cone : facets)
      {
        cone.vertices[cone.n_vertices++] = to_point<dim>(leaf.to_cell(apex));
        add_gauss_points(cell, cone, n_points, *volume);
      }
    if (plane >= Polytope::first_cube_side || (polytope.signs >> plane & 1U) == 0)
      continue;
    if (const auto [rule, sign] =
            surface_of(part, leaf.find_part(polytope.signs ^ 1U << plane, {}));
        rule != nullptr)
    {
      Tensor<1, dim> normal;
      for (unsigned d = 0; d < dim; ++d)
        normal[d] = leaf.sheets[plane].mean_slope()[d] / (size[d] * cell.jacobian[d][d]);
      for (const Simplex<dim> &facet : facets)
        add_gauss_points(cell, facet, n_points, *rule, sign * normal / normal.norm());
    }
  }
}

template void LeafSweep::add_points(const Cell<2> &, const Orders &, const VolumeOf<2> &,
                                    const SurfaceOf<2> &) const;
template void LeafSweep::add_points(const Cell<3> &, const Orders &, const VolumeOf<3> &,
                                    const SurfaceOf<3> &) const;
} // namespace kerf::cut
