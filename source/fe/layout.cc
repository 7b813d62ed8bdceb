#include "layout.h"

#include <kerf/mesh/nodes.h>

#include "system/embedding.h"
#include "system/structure.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_enriched.h>

namespace kerf::fe
{
namespace
{
/// Lagrange elements beneath the method, and the cut's rules, go no higher.
constexpr unsigned highest_degree = 4;

/// A polynomial of size 1 that is missed by more is not in the element.
constexpr double rounding = 1e-9;

/// The way from a DoF of a composed element down to a scalar one.
template <int dim>
struct Descent
{
  Descent(const dealii::FiniteElement<dim> &whole, const unsigned dof)
      : dof(dof), fe(&whole), index(dof)
  {
    while (&fe->base_element(0) != fe)
    {
      const auto [base, in_base] = fe->system_to_base_index(index);
      if (dynamic_cast<const dealii::FE_Enriched<dim> *>(fe) != nullptr)
      {
        enriched = fe;
        in_enriched = index;
        enrichment = base;
      }
      fe = &fe->base_element(base.first);
      index = in_base;
    }
  }

  /// Nodes run fastest in x, as the core's shared matrices like them.
  auto order() const
  {
    Coordinates point{};
    for (unsigned d = 0; d < dim && fe->has_support_points(); ++d)
      point[dim - 1 - d] = std::round(fe->get_unit_support_points()[index][d] / rounding);
    return std::pair(point, index);
  }

  unsigned dof;
  const dealii::FiniteElement<dim> *fe;
  unsigned index;
  const dealii::FiniteElement<dim> *enriched = nullptr;
  unsigned in_enriched = 0;
  std::pair<unsigned, unsigned> enrichment{0, 0}; ///< Its base element and copy there.
};
} // namespace

template <int dim>
std::pair<unsigned, unsigned> place_of(const dealii::FiniteElement<dim> &fe, unsigned function)
{
  using Info = dealii::GeometryInfo<dim>;
  const auto between = [](const unsigned a, const unsigned b)
  {
    unsigned node = 0;
    for (unsigned d = 0; d < dim; ++d)
      node += ((a >> d & 1U) + (b >> d & 1U)) * power(3, d);
    return node;
  };
  std::vector<std::pair<unsigned, unsigned>> entities; // With their numbers of functions.
  for (const unsigned v : Info::vertex_indices())
    entities.emplace_back(between(v, v), fe.n_dofs_per_vertex());
  for (unsigned line = 0; line < Info::lines_per_cell; ++line)
    entities.emplace_back(
        between(Info::line_to_cell_vertices(line, 0), Info::line_to_cell_vertices(line, 1)),
        fe.n_dofs_per_line());
  for (unsigned face = 0; face < 2 * dim && dim == 3; ++face)
    entities.emplace_back(
        between(Info::face_to_cell_vertices(face, 0), Info::face_to_cell_vertices(face, 3)),
        fe.n_dofs_per_quad());
  for (const auto &[entity, n_functions] : entities)
  {
    if (function < n_functions)
      return {entity, function};
    function -= n_functions;
  }
  return {power(3, dim) / 2, function};
}

template <int dim>
Layout<dim>::Layout(const Settings &settings, const dealii::FiniteElement<dim> &element)
    : fe(element.clone())
{
  find_fields(settings);
  for (unsigned f = 0; f < fields.size(); ++f)
  {
    const std::vector<unsigned> &own = scalars[f].dofs;
    all_dofs.insert(all_dofs.end(), own.begin(), own.end());
    if (fields[f].role != Field::Role::enrichment)
      plain_dofs.insert(plain_dofs.end(), own.begin(), own.end());
  }
  is_discontinuous = kerf::is_discontinuous<dim>(fields.front());
  find_degree();
}

template <int dim>
void Layout<dim>::find_fields(const Settings &settings)
{
  const auto require = [&](const bool holds, const std::string &demand)
  {
    if (!holds)
      throw InputError(settings.origin(), "the method's element, " + fe->get_name() +
                                              ", does not suit kerf: " + demand + ".");
  };
  const unsigned n = settings.problem.n_components();
  const bool is_elasticity = settings.problem.physics == Physics::elasticity;
  require(fe->reference_cell().is_hyper_cube(), "it must be for squares or cubes");
  require(fe->is_primitive(), "each shape function must have a single component");
  require(fe->n_components() == n || (is_elasticity && fe->n_components() == n + 1),
          is_elasticity ? "elasticity needs one component for each axis, and may have one more"
                        : "diffusion needs a single component");
  require(fe->degree <= highest_degree,
          "its degree must be at most " + std::to_string(highest_degree));

  // By field, and then by component.
  std::map<std::pair<bool, std::pair<unsigned, unsigned>>,
           std::map<unsigned, std::vector<Descent<dim>>>>
      groups;
  for (unsigned dof = 0; dof < fe->n_dofs_per_cell(); ++dof)
  {
    const Descent<dim> descent(*fe, dof);
    components.push_back(fe->get_nonzero_components(dof).first_selected_component());
    groups[{components.back() == n, descent.enrichment}][components.back()].push_back(descent);
  }
  for (auto &[kind, by_component] : groups)
  {
    const bool is_enrichment = kind.second.first > 0;
    require(!(kind.first && is_enrichment), "the pressure cannot be enriched");
    for (auto &[component, descents] : by_component)
      std::sort(descents.begin(), descents.end(),
                [](auto &a, auto &b) { return a.order() < b.order(); });
    const std::vector<Descent<dim>> &first = by_component.begin()->second;
    for (const auto &[component, descents] : by_component)
      require(by_component.size() == (kind.first ? 1 : n) &&
                  descents.front().fe->get_name() == first.front().fe->get_name(),
              "the solution's components must all have the same element");

    Field &field = fields.emplace_back();
    field.location = Field::Location::element;
    field.n_components = by_component.size();
    field.degree = first.front().fe->degree;
    field.role = kind.first      ? Field::Role::multiplier
                 : is_enrichment ? Field::Role::enrichment
                                 : Field::Role::solution;
    ScalarField &scalar = scalars.emplace_back();
    scalar.polynomials = first.front().fe;
    scalar.enriched = first.front().enriched;
    for (unsigned i = 0; i < first.size(); ++i)
    {
      const auto [entity, rank] = place_of(*scalar.polynomials, first[i].index);
      field.entities.push_back(entity);
      scalar.ranks.push_back(rank);
      scalar.in_polynomials.push_back(first[i].index);
      scalar.in_enriched.push_back(first[i].in_enriched);
      for (const auto &[component, descents] : by_component)
        scalar.dofs.push_back(descents[i].dof);
    }
  }
  require(!fields.empty() && fields.front().role == Field::Role::solution,
          "the solution has no shape functions");
}

template <int dim>
void Layout<dim>::find_degree()
{
  const Field &field = fields.front();
  const Points<dim> points = dealii::QGauss<dim>(2 * field.degree + 2).get_points();
  const Matrix functions = shape_values(0, points);
  const auto fit = [&](const Matrix &targets)
  {
    Matrix coefficients = least_squares(functions, targets);
    return (functions * coefficients - targets).max_norm() < rounding ? coefficients : Matrix();
  };
  for (degree = field.degree; degree > 0; --degree)
  {
    // A power of an oblique coordinate has all monomials of its degree.
    Matrix oblique(points.size(), 1);
    for (unsigned q = 0; q < points.size(); ++q)
      oblique(q, 0) =
          std::pow(0.5 * points[q][0] + 0.3 * points[q][1] + 0.2 * points[q][dim - 1], degree);
    if (!fit(oblique).empty())
      break;
  }

  const auto is_on_face = [](const unsigned entity) { return entity % 3 == 0; };
  Cell<dim> unit;
  unit.jacobian = unit.inverse_jacobian = dealii::unit_symmetric_tensor<dim>();
  if (degree > 0 && std::count_if(field.entities.begin(), field.entities.end(), is_on_face) ==
                        power(degree + 1, dim - 1))
    from_nodes = fit(lagrange_basis(unit, degree, points).values());
}

template <int dim>
const std::vector<unsigned> &Layout<dim>::dofs(const unsigned n_unknowns) const
{
  Assert(n_unknowns == plain_dofs.size() || n_unknowns == all_dofs.size(),
         dealii::ExcDimensionMismatch2(n_unknowns, plain_dofs.size(), all_dofs.size()));
  return n_unknowns == plain_dofs.size() ? plain_dofs : all_dofs;
}

template <int dim>
Matrix Layout<dim>::shape_values(const unsigned field, const Points<dim> &points) const
{
  const ScalarField &scalar = scalars[field];
  Matrix values(points.size(), scalar.in_polynomials.size());
  for (unsigned q = 0; q < values.n_rows(); ++q)
    for (unsigned i = 0; i < values.n_columns(); ++i)
      values(q, i) = scalar.polynomials->shape_value(scalar.in_polynomials[i], points[q]);
  return values;
}

template <int dim>
const Matrix &Layout<dim>::hanging_matrix(const unsigned field, const Hanging hanging) const
{
  Matrix &matrix = hanging_matrices[{field, hanging.code()}];
  if (!matrix.empty())
    return matrix;
  const std::vector<unsigned> &indices = scalars[field].in_polynomials;
  Matrix result = Matrix::identity(indices.size());
  for (unsigned i = 0; i < indices.size(); ++i)
    if (node_hangs<dim>(hanging, 2, fields[field].entities[i]))
    {
      Matrix &constraints = of_children[{field, hanging.child}];
      if (constraints.empty())
        constraints = constraints_of_child(*scalars[field].polynomials, hanging.child);
      for (unsigned j = 0; j < indices.size(); ++j)
        result(i, j) = constraints(indices[i], indices[j]);
    }
  return matrix = std::move(result);
}

template std::pair<unsigned, unsigned> place_of(const dealii::FiniteElement<2> &, unsigned);
template std::pair<unsigned, unsigned> place_of(const dealii::FiniteElement<3> &, unsigned);
template class Layout<2>;
template class Layout<3>;
} // namespace kerf::fe
