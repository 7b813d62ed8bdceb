#include "embedding.h"

#include <kerf/mesh/nodes.h>
#include <kerf/method/displacement_pressure.h>

namespace kerf
{
namespace
{
/// A coefficient this much smaller than the largest is the rounding of a fit.
constexpr double rounding_of_fit = 1e-11;

/// Whether evaluate() gives what basis() says for some unknowns without a pattern.
template <int dim>
bool basis_agrees(const Method<dim> &method, const Part<dim> &part)
{
  const Points<dim> &points = part.piece.rule.points;
  const Basis basis = method.basis(part, points);
  const unsigned n = part.n_components();
  if (n * basis.size() != method.space.fields.front().n_components)
    return false;
  std::vector<double> unknowns(part.n_unknowns);
  Matrix coefficients(basis.size(), n);
  for (unsigned i = 0; i < n * basis.size(); ++i)
    unknowns[i] = coefficients(i / n, i % n) = std::sin(i * i + 1.);
  const Matrix values = basis.values() * coefficients;
  const std::vector<State<dim>> states = method.evaluate(part, unknowns, points);
  double gap = 0;
  for (unsigned q = 0; q < points.size(); ++q)
    for (unsigned c = 0; c < n; ++c)
      gap = std::max(gap, std::abs(states[q].value[c] - values(q, c)));
  return gap <= rounding_of_fit * values.max_norm();
}
} // namespace

Matrix least_squares(const Matrix &functions, const Matrix &targets)
{
  const Matrix solver = transposed_product(functions, functions).inverse() * functions.transposed();
  Matrix result = solver * targets;
  result.add(1, solver * (targets - functions * result)); // What the normal equations have lost.
  const double noise = rounding_of_fit * result.max_norm();
  std::replace_if(
      result.row(0), result.row(result.n_rows()), [&](double x) { return std::abs(x) < noise; }, 0);
  return result;
}

template <int dim>
Matrix shape_values(const Discretization<dim> &discretization, const Part<dim> &part,
                    const unsigned field, const Points<dim> &points)
{
  const Method<dim> &method = discretization.method;
  const Field &declared = discretization.fields[field];
  if (declared.location == Field::Location::element)
    return dynamic_cast<const HasElementFields<dim> &>(method).shape_values(field, points);
  if (declared.location == Field::Location::nodes)
    return lagrange_basis(part.cell, declared.degree, points).values();
  if (discretization.has_coefficients(field))
    return field == 0 ? method.basis(part, points).values()
                      : dynamic_cast<const DisplacementPressure<dim> &>(method).pressure_values(
                            part, points);
  Matrix ones(points.size(), 1);
  std::fill_n(ones.row(0), points.size(), 1.);
  return ones;
}

template <int dim>
bool basis_fits_cell_field(const Discretization<dim> &discretization)
{
  const Field &field = discretization.fields.front();
  if (field.location != Field::Location::cells || field.role != Field::Role::solution)
    return false;
  std::optional<bool> agrees;
  const auto try_one_part = [&]
  {
    Element<dim> element;
    for (unsigned c = 0; c < discretization.cuts.mesh.n_owned_cells() && !agrees; ++c)
    {
      const Cell<dim> cell = discretization.cuts.mesh.cell(c);
      discretization.select(cell, element);
      for (const Part<dim> &part : element.parts)
        if (part.piece.volume > 0 && !agrees)
          agrees = basis_agrees(discretization.method, part);
    }
  };
  parallel::together(try_one_part);
  return !parallel::any(agrees == false);
}

template <int dim>
Embedding<dim>::Embedding(const Discretization<dim> &discretization, const unsigned field,
                          const unsigned degree)
    : discretization(discretization), field(field), degree(degree)
{
}

template <int dim>
const Matrix &Embedding<dim>::of(const Part<dim> &part)
{
  // A basis of the method's own may follow the cut.
  const Cell<dim> &cell = part.cell;
  if (discretization.fields[field].location == Field::Location::cells &&
      (part.cut().is_cut() || cell.shape_class == none))
    return own = fit(part);
  Matrix &matrix = shared[{cell.shape_class, cell.hanging.code()}];
  if (matrix.empty())
    matrix = fit(part);
  return matrix;
}

template <int dim>
Matrix Embedding<dim>::fit(const Part<dim> &part) const
{
  const Cell<dim> &cell = part.cell;
  const Field &declared = discretization.fields[field];
  const unsigned highest = std::max({degree, declared.degree, discretization.method.space.degree});
  const Rule<dim> rule = whole_cell_rule(cell, highest + 1);
  Matrix functions = shape_values(discretization, part, field, rule.points);
  Matrix targets = lagrange_basis(cell, degree, rule.points).values();
  for (Matrix *matrix : {&functions, &targets})
    for (unsigned q = 0; q < rule.size(); ++q)
      for (unsigned i = 0; i < matrix->n_columns(); ++i)
        (*matrix)(q, i) *= std::sqrt(rule.weights[q] / cell.measure());
  Matrix plain = least_squares(functions, targets);
  if (!cell.hanging.any())
    return plain;

  // On a hanging face or edge both have the parent's unknowns.
  Matrix result = plain * hanging_interpolation<dim>(cell.hanging, degree);
  for (unsigned i = 0; i < plain.n_rows() && declared.location != Field::Location::cells; ++i)
    if (declared.location == Field::Location::nodes
            ? node_hangs<dim>(cell.hanging, declared.degree, i)
            : node_hangs<dim>(cell.hanging, 2, declared.entities[i]))
      std::copy_n(plain.row(i), plain.n_columns(), result.row(i));
  return result;
}

template <int dim>
void Embedding<dim>::select_nodes(const Element<dim> &element, const Part<dim> &part,
                                  std::vector<unsigned> &nodes) const
{
  const Numbering &numbering = *discretization.numbering;
  const unsigned *first = element.nodes.data() + part.first_unknown / numbering.block_size();
  nodes.clear();
  std::copy_if(first, first + part.n_unknowns / numbering.block_size(), std::back_inserter(nodes),
               [&](const unsigned node) { return numbering.key(node).field == field; });
}

template Matrix shape_values(const Discretization<2> &, const Part<2> &, unsigned,
                             const Points<2> &);
template Matrix shape_values(const Discretization<3> &, const Part<3> &, unsigned,
                             const Points<3> &);
template bool basis_fits_cell_field(const Discretization<2> &);
template bool basis_fits_cell_field(const Discretization<3> &);
template class Embedding<2>;
template class Embedding<3>;
} // namespace kerf
