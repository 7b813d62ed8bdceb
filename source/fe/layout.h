#pragma once

#include <kerf/method/plugin.h>

#include <deal.II/fe/fe.h>

namespace kerf::fe
{
/// A FiniteElement as the core sees it: fields of scalar shape functions, each with components.
/// The solution comes first, then its enrichments, then the pressure.
template <int dim>
class Layout
{
public:
  struct ScalarField
  {
    const dealii::FiniteElement<dim> *polynomials = nullptr; ///< A scalar element.
    std::vector<unsigned> in_polynomials;                    ///< Each function's index there.
    const dealii::FiniteElement<dim> *enriched = nullptr;    ///< The FE_Enriched round it, if any.
    std::vector<unsigned> in_enriched;
    std::vector<unsigned> dofs;  ///< In the whole element, by function and then by component.
    std::vector<unsigned> ranks; ///< Of each function, among those on its entity.
  };

  /// Throws an InputError if kerf cannot take @p element.
  Layout(const Settings &settings, const dealii::FiniteElement<dim> &element);

  /// The element's DoF for each of the @p n_unknowns of a part, which may lack the enrichments.
  const std::vector<unsigned> &dofs(unsigned n_unknowns) const;

  bool has_pressure() const { return fields.back().role == Field::Role::multiplier; }
  bool has_enrichment() const { return all_dofs.size() > plain_dofs.size(); }
  bool is_enriched(const Part<dim> &part) const { return part.n_unknowns > plain_dofs.size(); }

  /// One row for each point of the unit cell.
  Matrix shape_values(unsigned field, const Points<dim> &points) const;

  /// See HasElementFields.
  const Matrix &hanging_matrix(unsigned field, Hanging hanging) const;

  /// Takes values at the nodes of Q_degree to the coefficients of the solution's functions. Empty
  /// unless those on a face follow from the nodes on it.
  const Matrix &interpolation() const { return from_nodes; }

  const std::unique_ptr<const dealii::FiniteElement<dim>> fe;
  std::vector<Field> fields;
  std::vector<ScalarField> scalars; ///< For each field.
  std::vector<unsigned> components; ///< Of each DoF.
  unsigned degree = 0;              ///< Of the polynomials that the solution's element reproduces.
  bool is_discontinuous = false;

private:
  void find_fields(const Settings &settings);
  void find_degree();

  std::vector<unsigned> all_dofs;
  std::vector<unsigned> plain_dofs;
  Matrix from_nodes;
  mutable std::map<std::pair<unsigned, unsigned>, Matrix> hanging_matrices; ///< By field and code.
  mutable std::map<std::pair<unsigned, unsigned>, Matrix> of_children;
};

/// The node of degree 2 that stands for the vertex, line, quad or interior of a scalar element's
/// @p function, and the function's rank among those there.
template <int dim>
std::pair<unsigned, unsigned> place_of(const dealii::FiniteElement<dim> &fe, unsigned function);

/// Row i has what deal.II's hanging node constraints make of function i of a scalar element in a
/// @p child, in terms of the parent's functions, where the cells round the parent are coarse. Only
/// for functions on the parent's boundary.
template <int dim>
Matrix constraints_of_child(const dealii::FiniteElement<dim> &fe, unsigned child);
} // namespace kerf::fe
