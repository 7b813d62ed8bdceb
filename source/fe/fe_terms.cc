#include <kerf/fe/fe_terms.h>
#include <kerf/method/terms.h>

#include "law.h"
#include "mirror.h"

namespace kerf
{
namespace
{
/// -(div u + p / lambda_p, q), with its mirror image in u.
template <int dim>
void add_constraint(const FECell<dim> &cell, const fe::Law<dim> &law, const Basis &basis,
                    const std::vector<unsigned> &displacements, FELocalSystem &local)
{
  const Rule<dim> &rule = cell.rule;
  const std::vector<unsigned> &pressures = cell.mirror.layout.scalars.back().dofs;
  Matrix weighted(rule.size(), pressures.size());
  Matrix compressed(rule.size(), pressures.size());
  for (unsigned i = 0; i < pressures.size(); ++i)
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const double value = cell.values().shape_value(pressures[i], q);
      weighted(q, i) = rule.weights[q] * value;
      compressed(q, i) = law.compliance[q] * value;
      local.rhs(pressures[i]) -= weighted(q, i) * law.dilatation[q];
    }
  if (!local.wants_matrix)
    return;

  Matrix gradients = basis.gradients();
  gradients.reshape(rule.size(), dim * basis.size());
  const Matrix divergence = transposed_product(weighted, gradients);
  const Matrix mass = transposed_product(weighted, compressed);
  for (unsigned i = 0; i < pressures.size(); ++i)
  {
    for (unsigned j = 0; j < dim * basis.size(); ++j)
    {
      const double entry = divergence(i, j % dim * basis.size() + j / dim);
      local.matrix(pressures[i], displacements[j]) -= entry;
      local.matrix(displacements[j], pressures[i]) -= entry;
    }
    for (unsigned j = 0; j < pressures.size(); ++j)
      local.matrix(pressures[i], pressures[j]) -= mass(i, j);
  }
}

template <int dim>
double jump_in_derivative(const dealii::FEInterfaceValues<dim> &values, const unsigned order,
                          const unsigned axis, const unsigned i, const unsigned q, const unsigned c)
{
  switch (order)
  {
  case 0:
    return values.jump_in_shape_values(i, q, c);
  case 1:
    return values.jump_in_shape_gradients(i, q, c)[axis];
  case 2:
    return values.jump_in_shape_hessians(i, q, c)[axis][axis];
  case 3:
    return values.jump_in_shape_3rd_derivatives(i, q, c)[axis][axis][axis];
  default:
    throw RunError("deal.II has no derivatives beyond the third for a ghost penalty.");
  }
}
} // namespace

template <int dim>
Matrix value_trace(const FEPiece<dim> &piece, const FELocalSystem &local)
{
  const unsigned n = piece.part.n_components();
  const dealii::FEValuesBase<dim> &values = piece.values();
  Matrix trace(n * piece.rule.size(), local.size());
  for (const unsigned i : values.dof_indices())
    if (const unsigned c = piece.mirror.layout.components[i]; c < n)
      for (unsigned q = 0; q < piece.rule.size(); ++q)
        trace(n * q + c, piece.dofs[i]) = values.shape_value(i, q);
  return trace;
}

template <int dim>
Matrix traction_trace(const FEPiece<dim> &piece, const FELocalSystem &local)
{
  const unsigned n = piece.part.n_components();
  const dealii::FEValuesBase<dim> &values = piece.values();
  const fe::Law<dim> law(piece.part, piece.rule.points, piece.mirror.layout.has_pressure());
  Matrix trace(n * piece.rule.size(), local.size());
  for (unsigned q = 0; q < piece.rule.size(); ++q)
  {
    const Tensor<1, dim> &normal = piece.rule.normals[q];
    for (const unsigned i : values.dof_indices())
    {
      Tensor<1, dim> traction;
      if (const unsigned c = piece.mirror.layout.components[i]; c == n)
        traction = -values.shape_value(i, q) * normal;
      else if (!law.stiffness.is_isotropic())
      {
        Tensor<2, dim> gradient;
        gradient[c] = values.shape_grad(i, q);
        traction = law.stiffness[q].stress(gradient) * normal;
      }
      else
      {
        const Moduli &moduli = law.stiffness.moduli()[q];
        const Tensor<1, dim> &gradient = values.shape_grad(i, q);
        if (n > 1)
          traction = moduli.mu * normal[c] * gradient + moduli.lambda * gradient[c] * normal;
        traction[c] += moduli.mu * (gradient * normal);
      }
      for (unsigned r = 0; r < n; ++r)
        trace(n * q + r, piece.dofs[i]) = traction[r];
    }
  }
  return trace;
}

template <int dim>
void add_bulk_terms(const FECell<dim> &cell, FELocalSystem &local)
{
  const fe::Layout<dim> &layout = cell.mirror.layout;
  const Rule<dim> &rule = cell.rule;
  const unsigned n = cell.part.n_components();
  const fe::Law<dim> law(cell.part, rule.points, layout.has_pressure());

  // The components have the same scalar functions, so the products of those serve them all.
  std::vector<unsigned> dofs = layout.dofs(cell.part.n_unknowns);
  dofs.resize(dofs.size() - (layout.has_pressure() ? layout.scalars.back().dofs.size() : 0));
  std::vector<unsigned> of_first_component;
  for (unsigned i = 0; i < dofs.size(); i += n)
    of_first_component.push_back(dofs[i]);
  const Basis basis = fe::basis_of(cell.values(), of_first_component);
  if (local.wants_matrix)
  {
    const Matrix stiffness = bulk_matrix(basis, rule, law.stiffness);
    for (unsigned i = 0; i < dofs.size(); ++i)
      for (unsigned j = 0; j < dofs.size(); ++j)
        local.matrix(dofs[i], dofs[j]) += stiffness(i, j);
  }
  if (layout.has_pressure())
    add_constraint(cell, law, basis, dofs, local);

  Matrix forces(rule.size(), n);
  Matrix stresses(dim * law.eigenstress.size(), n);
  for (unsigned q = 0; q < rule.size(); ++q)
    for (unsigned c = 0; c < n; ++c)
    {
      forces(q, c) = rule.weights[q] * cell.source[q][c];
      for (unsigned d = 0; d < dim && !stresses.empty(); ++d)
        stresses(dim * q + d, c) = rule.weights[q] * law.eigenstress[q][c][d];
    }
  Matrix load = transposed_product(basis.values(), forces);
  if (!stresses.empty())
    load.add(1, transposed_product(basis.gradients(), stresses));
  for (unsigned i = 0; i < dofs.size(); ++i)
    local.rhs(dofs[i]) += load(i / n, i % n);
}

template <int dim>
void add_ghost_penalty(const FEFace<dim> &face, const std::vector<double> &weights,
                       const unsigned first_component, const unsigned n_components,
                       FELocalSystem &local)
{
  if (!local.wants_matrix)
    return;
  const dealii::FEInterfaceValues<dim> &values = face.fe_interface_values();
  const dealii::FiniteElement<dim> &fe = values.get_fe();

  // For each component, the DoFs of the same scalar functions.
  std::vector<std::vector<unsigned>> dofs(n_components);
  for (const unsigned i : values.dof_indices())
  {
    const std::array<unsigned, 2> in_cells = values.interface_dof_to_dof_indices(i);
    const unsigned side = in_cells[0] != dealii::numbers::invalid_unsigned_int ? 0 : 1;
    const auto [component, function] = fe.system_to_component_index(in_cells[side]);
    for (unsigned c = 0; c < n_components && component == first_component; ++c)
      dofs[c].push_back(face.dofs(side)[fe.component_to_system_index(component + c, function)]);
  }

  const unsigned n_points = values.n_quadrature_points;
  Matrix jumps(weights.size() * n_points, dofs[0].size());
  std::vector<double> of_rows;
  for (unsigned order = 0; order < weights.size(); ++order)
    for (unsigned q = 0; q < n_points; ++q)
    {
      for (unsigned i = 0; i < dofs[0].size(); ++i)
        jumps(of_rows.size(), i) =
            jump_in_derivative(values, order, face.face.face / 2, dofs[0][i], q, first_component);
      of_rows.push_back(weights[order] * std::pow(face.h, 2. * order - 1) * values.JxW(q));
    }
  const Matrix penalty = gram_matrix(std::move(jumps), of_rows);
  for (const std::vector<unsigned> &own : dofs)
    for (unsigned i = 0; i < own.size(); ++i)
      for (unsigned j = 0; j < own.size(); ++j)
        local.matrix(own[i], own[j]) += penalty(i, j);
}

std::vector<double> ghost_penalty_weights(const double first, const unsigned degree)
{
  constexpr unsigned decay = 10; // Heavier jumps of high derivatives would stiffen the cut cells.
  std::vector<double> weights{0};
  for (unsigned order = 1; order <= degree; ++order)
    weights.push_back(order == 1 ? first : weights.back() / (decay * order * order));
  return weights;
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template Matrix value_trace(const FEPiece<dim> &, const FELocalSystem &);                        \
  template Matrix traction_trace(const FEPiece<dim> &, const FELocalSystem &);                     \
  template void add_bulk_terms(const FECell<dim> &, FELocalSystem &);                              \
  template void add_ghost_penalty(const FEFace<dim> &, const std::vector<double> &, unsigned,      \
                                  unsigned, FELocalSystem &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
