#include "holds.h"

#include <kerf/method/terms.h>

namespace kerf::fe
{
namespace
{
template <int dim>
bool needs_hold(const Mirror<dim> &mirror, const Part<dim> &part, const LocalSystem &local)
{
  return local.wants_matrix() && !part.piece.is_plain && mirror.method.data.per_material;
}

/// The integrals of the products of the columns' deviations from their means. @p shapes has the
/// same number of rows for each point.
template <int dim>
Matrix deviations(Matrix shapes, const Rule<dim> &rule)
{
  const unsigned width = shapes.n_rows() / rule.size();
  const double measure = rule.measure();
  Matrix means(width, shapes.n_columns());
  std::vector<double> weights(shapes.n_rows());
  for (unsigned row = 0; row < shapes.n_rows(); ++row)
  {
    weights[row] = rule.weights[row / width];
    for (unsigned i = 0; i < shapes.n_columns(); ++i)
      means(row % width, i) += weights[row] / measure * shapes(row, i);
  }
  for (unsigned row = 0; row < shapes.n_rows(); ++row)
    for (unsigned i = 0; i < shapes.n_columns(); ++i)
      shapes(row, i) -= means(row % width, i);
  return gram_matrix(std::move(shapes), weights);
}

/// On all but the linear displacements and the constant pressure.
template <int dim>
void hold(const Mirror<dim> &mirror, const Part<dim> &part, const double on_solution,
          const double on_pressure, LocalSystem &local)
{
  const Rule<dim> whole = whole_cell_rule(part.cell, mirror.layout.fe->degree + 1);
  const auto [solution, pressure] = mirror.shapes(part, whole.points);
  local.add_to_each_component(on_solution * deviations(solution.gradients(), whole),
                              part.n_components(), part.first_unknown);
  if (const unsigned first = part.first_unknown + part.n_unknowns - pressure.n_columns();
      !pressure.empty() && on_pressure > 0)
    local.add(deviations(pressure, whole), first, first, -on_pressure);
}
} // namespace

template <int dim>
void hold_film(const Mirror<dim> &mirror, const Part<dim> &part, LocalSystem &local)
{
  if (!needs_hold(mirror, part, local))
    return;
  Moduli moduli = part.mean_moduli();
  if (mirror.layout.has_pressure())
    moduli.lambda = 0;
  hold(mirror, part, hold_weight(part, moduli), Piece<dim>::hold * part.piece.support / moduli.mu,
       local);
}

template <int dim>
void hold_against_rounding(const Mirror<dim> &mirror, const Part<dim> &part,
                           const std::vector<unsigned> &dofs, const FELocalSystem &terms,
                           LocalSystem &local)
{
  if (!needs_hold(mirror, part, local))
    return;
  double penalty = 0; // About its integral.
  for (const unsigned dof : mirror.layout.scalars.front().dofs)
    penalty += std::abs(terms.matrix(dofs[dof], dofs[dof]));
  constexpr double share = 1e-10; // Leaves a million times the rounding.
  if (penalty > 0)
    hold(mirror, part, share * penalty * std::pow(part.cell.diameter(), 2) / part.cell.measure(), 0,
         local);
}

template void hold_film(const Mirror<2> &, const Part<2> &, LocalSystem &);
template void hold_film(const Mirror<3> &, const Part<3> &, LocalSystem &);
template void hold_against_rounding(const Mirror<2> &, const Part<2> &,
                                    const std::vector<unsigned> &, const FELocalSystem &,
                                    LocalSystem &);
template void hold_against_rounding(const Mirror<3> &, const Part<3> &,
                                    const std::vector<unsigned> &, const FELocalSystem &,
                                    LocalSystem &);
} // namespace kerf::fe
