#pragma once

#include <kerf/system/discretization.h>

namespace kerf
{
/// The coefficients with which the @p functions come nearest to each column of @p targets.
Matrix least_squares(const Matrix &functions, const Matrix &targets);

/// The scalar shape functions of the first field or of the pressure, as the method sees them: one
/// row for each point.
template <int dim>
Matrix shape_values(const Discretization<dim> &discretization, const Part<dim> &part,
                    unsigned field, const Points<dim> &points);

/// Whether the first field is on cells and has the coefficients of Method::basis(), as
/// Method::evaluate() confirms. Collective.
template <int dim>
bool basis_fits_cell_field(const Discretization<dim> &discretization);

/// Expresses continuous Lagrange elements in the first field or in the pressure, or the nearest
/// that it has. That tells the core what a constant, a rigid motion and a coarse space are, in any
/// basis.
template <int dim>
class Embedding
{
public:
  Embedding(const Discretization<dim> &discretization, unsigned field, unsigned degree);

  /// Takes the part's Lagrange unknowns to one component's unknowns of the field; either are the
  /// parent's where they hang. Valid until the next call.
  const Matrix &of(const Part<dim> &part);

  /// The field's nodes in @p part: for each row of of(), as many as its components take.
  void select_nodes(const Element<dim> &element, const Part<dim> &part,
                    std::vector<unsigned> &nodes) const;

private:
  Matrix fit(const Part<dim> &part) const;

  const Discretization<dim> &discretization;
  unsigned field;
  unsigned degree;
  std::map<std::pair<unsigned, unsigned>, Matrix> shared; ///< By shape class and hanging code.
  Matrix own;
};
} // namespace kerf
