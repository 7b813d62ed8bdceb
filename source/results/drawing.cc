#include <kerf/results/drawing.h>

#include "cut/shards.h"
#include "strains.h"

namespace kerf
{
namespace
{
/// Appends values to the fields of a picture, in the order of their declaration.
class FieldWriter
{
public:
  explicit FieldWriter(Picture &picture) : field(picture.fields.begin()) {}

  FieldWriter &operator<<(const double value) { return *this << std::array<double, 1>{value}; }

  template <int dim>
  FieldWriter &operator<<(const Tensor<1, dim> &vector)
  {
    return *this << to_coordinates(Point<dim>(vector));
  }

  template <std::size_t n>
  FieldWriter &operator<<(const std::array<double, n> &values)
  {
    for (unsigned c = 0; c < field->n_components; ++c)
      field->values.push_back(static_cast<float>(values[c]));
    ++field;
    return *this;
  }

private:
  std::vector<Picture::Field>::iterator field;
};

template <int dim>
class Draughtsman
{
  using Shape = Picture::Shape;

public:
  Draughtsman(const Solution<dim> &solution, const std::vector<double> &cell_estimates)
      : solution(solution), cuts(solution.discretization.cuts), estimates(cell_estimates),
        is_elasticity(solution.problem().physics == Physics::elasticity),
        degree(solution.discretization.method.space.degree)
  {
    if (is_elasticity)
    {
      drawing.body.fields = {{"displacement", 3, {}}, {"stress", 6, {}},
                             {"von_mises", 1, {}},    {"pressure", 1, {}},
                             {"strain", 6, {}},       {"principal_stresses", 3, {}}};
      drawing.interface.fields = {{"traction", 3, {}}, {"displacement", 3, {}}, {"jump", 3, {}}};
    }
    else
    {
      drawing.body.fields = {{"value", 1, {}}, {"flux", 3, {}}};
      drawing.interface.fields = {{"normal_flux", 1, {}}, {"value", 1, {}}, {"jump", 1, {}}};
    }
    drawing.body.fields.insert(drawing.body.fields.end(),
                               {{"material", 1, {}}, {"estimate", 1, {}}});
    if (solution.heat != nullptr)
      drawing.body.fields.insert(drawing.body.fields.end(),
                                 {{"temperature", 1, {}}, {"heat_flux", 3, {}}});
    drawing.interface.fields.insert(drawing.interface.fields.end(),
                                    {{"normal", 3, {}}, {"material", 1, {}}});
  }

  void add(const Cell<dim> &cell, const Element<dim> &element)
  {
    if (cuts[cell.index].is_cut() && cell.is_simplex)
      add_cut_simplex(cell, element);
    else if (cuts[cell.index].is_cut())
      add_cut_box(cell, element);
    else if (!element.parts.empty() && cell.is_simplex)
      add_simplices(element, element.parts.front(), {unit_simplex(cell)});
    else if (!element.parts.empty())
      add_box(element, element.parts.front());
  }

  Drawing drawing;

private:
  static Points<dim> grid(const unsigned n)
  {
    Points<dim> points(power(n + 1, dim));
    for (unsigned i = 0; i < points.size(); ++i)
      for (unsigned d = 0; d < dim; ++d)
        points[i][d] = static_cast<double>(grid_position<dim>(i, n + 1)[d]) / n;
    return points;
  }

  /// Calls @p visit with the lowest point of each box of grid(n).
  template <typename Visit>
  static void for_each_box(const unsigned n, const Visit &visit)
  {
    for (unsigned i = 0; i < power(n + 1, dim); ++i)
      if (const auto position = grid_position<dim>(i, n + 1);
          *std::max_element(position.begin(), position.end()) < n)
        visit(i);
  }

  /// Along z too, where the plane is generalized.
  struct Value
  {
    State<dim> state;
    Tensor<1, 3> value;
  };

  std::vector<Value> values_at(const Element<dim> &element, const Part<dim> &part,
                               const Points<dim> &points) const
  {
    std::vector<Value> values;
    for (const State<dim> &state : solution.at(element, part, points))
      values.push_back({state, to_point<3>(to_coordinates(Point<dim>(state.value)))});
    if (solution.antiplane != nullptr)
    {
      const std::vector<State<dim>> along_z = solution.antiplane->beside(part, points);
      for (std::size_t q = 0; q < points.size(); ++q)
        values[q].value[2] = along_z[q].value[0];
    }
    return values;
  }

  void add_points(const Element<dim> &element, const Part<dim> &part, const Points<dim> &points)
  {
    const std::vector<Value> values = values_at(element, part, points);
    const std::vector<State<dim>> heat =
        solution.heat != nullptr ? solution.heat->beside(part, points) : std::vector<State<dim>>();
    std::vector<State<dim>> states;
    states.reserve(values.size());
    for (const Value &each : values)
      states.push_back(each.state);
    const auto strains = is_elasticity ? spatial_strains(solution, part, points, states)
                                       : std::vector<std::array<double, 6>>();
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      drawing.body.points.push_back(to_coordinates(part.cell.to_real(points[q])));
      FieldWriter fields(drawing.body);
      const auto &[state, value] = values[q];
      fields << value;
      if (is_elasticity)
      {
        const std::array<double, 6> stress = spatial_stress(solution.problem(), state);
        fields << stress << von_mises(stress) << state.pressure << strains[q]
               << principal_values(stress);
      }
      else
        fields << -state.stress[0];
      fields << part.piece.material << (estimates.empty() ? 0 : estimates[part.cell.index]);
      if (!heat.empty())
        fields << heat[q].value << -heat[q].stress[0];
    }
  }

  void add_box(const Element<dim> &element, const Part<dim> &part)
  {
    const unsigned first = drawing.body.points.size();
    const unsigned row = degree + 1;
    add_points(element, part, grid(degree));
    for_each_box(degree,
                 [&](const unsigned lowest)
                 {
                   drawing.body.shapes.push_back(dim == 2 ? Shape::square : Shape::cube);
                   for (unsigned layer = 0; layer + 1 < dim; ++layer)
                     for (const unsigned corner : {0U, 1U, row + 1, row})
                       drawing.body.corners.push_back(first + lowest + layer * row * row + corner);
                 });
  }

  void add_simplices(const Element<dim> &element, const Part<dim> &part,
                     const std::vector<Simplex<dim>> &simplices)
  {
    Points<dim> points;
    std::map<Coordinates, unsigned> indices;
    for (Simplex<dim> simplex : simplices)
    {
      Tensor<2, dim> edges;
      for (unsigned d = 0; d < dim; ++d)
        edges[d] = part.cell.jacobian * (simplex.vertices[d + 1] - simplex.vertices[0]);
      if (determinant(edges) < 0)
        std::swap(simplex.vertices[0], simplex.vertices[1]);
      drawing.body.shapes.push_back(dim == 2 ? Shape::triangle : Shape::tetrahedron);
      for (const Point<dim> &vertex : simplex.vertices)
      {
        const auto [entry, is_new] = indices.try_emplace(to_coordinates(vertex), points.size());
        if (is_new)
          points.push_back(vertex);
        drawing.body.corners.push_back(drawing.body.points.size() + entry->second);
      }
    }
    add_points(element, part, points);
  }

  /// The traction is that of the softer side, which is the more accurate, if it has a volume here.
  void add_facet(const Element<dim> &element, const CutCell<dim> &cut,
                 const typename Shards<dim>::Facet &facet)
  {
    const Part<dim> *inside = element.part_at(cut.sides[facet.patch][0]);
    const Part<dim> *outside = element.part_at(cut.sides[facet.patch][1]);
    if (inside == nullptr && outside == nullptr)
      return;
    inside = inside != nullptr ? inside : outside;
    outside = outside != nullptr ? outside : inside;
    const Points<dim> points(facet.simplex.vertices.begin(), facet.simplex.vertices.end() - 1);
    const auto in = values_at(element, *inside, points);
    const auto out = values_at(element, *outside, points);
    const auto stiffness = [&](const Part<dim> &part)
    { return part.piece.volume > 0 ? part.moduli({points[0]})[0].mu : HUGE_VAL; };
    const auto &softer = stiffness(*inside) < stiffness(*outside) ? in : out;

    Picture &picture = drawing.interface;
    picture.shapes.push_back(dim == 2 ? Shape::line : Shape::triangle);
    for (unsigned v = 0; v < dim; ++v)
    {
      picture.corners.push_back(picture.points.size());
      picture.points.push_back(to_coordinates(inside->cell.to_real(points[v])));
      const State<dim> &state = softer[v].state;
      Coordinates traction =
          to_coordinates(Point<dim>((is_elasticity ? 1 : -1) * state.stress * facet.normal));
      if constexpr (dim == 2)
        traction[2] =
            state.out_of_plane[2] * facet.normal[0] + state.out_of_plane[1] * facet.normal[1];
      FieldWriter(picture) << traction << in[v].value << out[v].value - in[v].value << facet.normal
                           << cut.patches[facet.patch].inside;
    }
  }

  /// As the method saw it, which need not be by a level set.
  void add_cut_simplex(const Cell<dim> &cell, const Element<dim> &element)
  {
    for (const Part<dim> &part : element.parts)
      add_simplices(element, part, part.piece.simplices);
    const CutCell<dim> &cut = cuts[cell.index];
    for (unsigned p = 0; p < cut.patches.size(); ++p)
    {
      const Patch<dim> &patch = cut.patches[p];
      unsigned first_point = 0;
      for (const Simplex<dim> &facet : patch.facets)
        if (facet.measure(cell) > 0) // Others have no points in the rule.
        {
          add_facet(element, cut, {facet, p, patch.rule.normals[first_point]});
          first_point += power(cuts.settings.n_cut_points, dim - 1);
        }
    }
  }

  void add_cut_box(const Cell<dim> &cell, const Element<dim> &element)
  {
    const Shards<dim> shards(cuts, cell, dim == 2 ? 2 * degree + 2 : 2);
    for (const Part<dim> &part : element.parts)
      add_simplices(element, part, shards.of_pieces[part.index()]);
    for (const auto &facet : shards.facets)
      add_facet(element, cuts[cell.index], facet);
  }

  const Solution<dim> &solution;
  const CutMesh<dim> &cuts;
  const std::vector<double> &estimates;
  bool is_elasticity;
  unsigned degree;
};
} // namespace

template <int dim>
Drawing draw(const Solution<dim> &solution, const std::vector<double> &cell_estimates)
{
  Draughtsman<dim> draughtsman(solution, cell_estimates);
  solution.discretization.for_each_cell([&](const Cell<dim> &cell, const Element<dim> &element)
                                        { draughtsman.add(cell, element); });
  return std::move(draughtsman.drawing);
}

template Drawing draw(const Solution<2> &, const std::vector<double> &);
template Drawing draw(const Solution<3> &, const std::vector<double> &);
} // namespace kerf
