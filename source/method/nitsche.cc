#include <kerf/base/simd.h>
#include <kerf/mesh/nodes.h>
#include <kerf/method/terms.h>
#include <kerf/method/traces.h>

#include "material_laws.h"

namespace kerf
{
namespace
{
/// Nitsche's symmetric terms for the fixed components, given the traces of u and of its traction
/// and the @p penalty at each point.
template <int dim>
void add_nitsche(const Boundary<dim> &boundary, const Matrix &value, const Matrix &traction,
                 const Tensors<dim> &penalty, LocalSystem &local)
{
  const Rule<dim> &rule = boundary.rule;
  Tensors<dim> fixed(rule.size());
  for (Tensor<2, dim> &projection : fixed)
    for (unsigned c = 0; c < dim; ++c)
      projection[c][c] = boundary.is_fixed(c) ? 1 : 0;
  const Matrix held = fixed * value;
  const Matrix penalized = penalty * held;
  local.add_symmetric(rule, 0.5 * penalized - traction, held);
  local.add_load(rule, boundary.value(rule.points), penalized - traction);
  local.add_load(rule, eigentraction(boundary.part, rule), -1 * held);
}

/// The same with the value on the surface as an unknown of its own, which convection acts on, and
/// which is eliminated point by point (Juntunen and Stenberg). So a large h does not lock.
template <int dim>
void add_convection(const Boundary<dim> &boundary, const Matrix &value, const Matrix &flux,
                    const Tensors<dim> &penalty, LocalSystem &local)
{
  const Rule<dim> &rule = boundary.rule;
  const auto convection = boundary.convection(rule);
  Vectors<dim> inflow = boundary.load(rule);
  inflow.resize(rule.size());
  Tensors<dim> bond(rule.size());
  Tensors<dim> compliance(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const auto [h, ambient] = convection[q];
    compliance[q][0][0] = 1 / (h + penalty[q][0][0]);
    bond[q][0][0] = 1 / (1 + penalty[q][0][0] / h);
    inflow[q][0] = compliance[q][0][0] * inflow[q][0] + bond[q][0][0] * ambient;
  }
  const Matrix penalized = penalty * value;
  local.add_symmetric(rule, bond * (0.5 * penalized - flux), value);
  local.add_symmetric(rule, -0.5 * (compliance * flux), flux);
  local.add_load(rule, inflow, penalized - flux);
}

/// One row for each axis, from the @p gradients of a Basis at the points of @p rule.
template <int dim>
Matrix mean_gradients(const Matrix &gradients, const Rule<dim> &rule)
{
  const double measure = rule.measure();
  Matrix mean(dim, gradients.n_columns());
  for (unsigned row = 0; row < gradients.n_rows(); ++row)
    simd::add_multiple(mean.n_columns(), rule.weights[row / dim] / measure, gradients.row(row),
                       mean.row(row % dim));
  return mean;
}
} // namespace

template <int dim>
void fix_nodes(const Boundary<dim> &boundary, const unsigned degree, LocalSystem &local)
{
  const Part<dim> &part = boundary.part;
  std::vector<unsigned> nodes;
  Points<dim> points;
  for (unsigned node = 0; node < part.cell.n_nodes(degree); ++node)
    if (part.cell.face_has_node(boundary.face, degree, node))
    {
      nodes.push_back(node);
      points.push_back(node_point(part.cell, degree, node));
    }
  const Vectors<dim> values = boundary.value(points);
  for (unsigned i = 0; i < nodes.size(); ++i)
    for (unsigned c = 0; c < part.n_components(); ++c)
      if (boundary.is_fixed(c))
        local.fix(part.first_unknown + part.n_components() * nodes[i] + c, values[i][c]);
}

template <int dim>
void add_boundary_condition(const Method<dim> &method, const Boundary<dim> &boundary,
                            const double gamma, LocalSystem &local)
{
  const Part<dim> &part = boundary.part;
  const Rule<dim> &rule = boundary.rule;
  const bool at_nodes = boundary.has_fixed() && boundary.has_own_nodes();
  const bool has_convection = boundary.condition.convection.given();
  const bool weakly = has_convection || (boundary.has_fixed() && !at_nodes);
  if (at_nodes)
    fix_nodes(boundary, method.space.fields.front().degree, local);
  const Vectors<dim> load = has_convection ? Vectors<dim>() : boundary.load(rule);
  if (rule.empty() || (load.empty() && !weakly))
    return;

  const Basis basis = method.basis(part, rule.points);
  add_value_load(part, basis, rule, load, local);
  if (!weakly)
    return;
  const Stiffness<dim> stiffness = part.stiffness(rule.points);
  Matrix traction(part.n_components() * rule.size(), local.size());
  write_any_trace(part, basis, rule, stiffness,
                  Tensors<dim>(rule.size(), by_direction<dim>(dim, {}, 1, 1)),
                  Tensors<dim>(rule.size()), traction);
  (has_convection ? add_convection<dim>
                  : add_nitsche<dim>)(boundary, value_trace(part, basis, local), traction,
                                      nitsche_penalty(part, rule, stiffness, gamma), local);
}

template <int dim>
Tensors<dim> nitsche_penalty(const Part<dim> &part, const Rule<dim> &rule,
                             const Stiffness<dim> &stiffness, const double gamma)
{
  const double bound = penalty_bound(part, 0);
  // Axes that turn within a piece change its stiffness by far more than a modulus would.
  const double plain = part.is_anisotropic() ? gamma * part.laws->spread(part) : gamma;
  const Surroundings surroundings = part.cell.is_simplex ? part.surroundings() : Surroundings();
  Tensors<dim> penalty(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const double h = part.cell.extent(rule.normals[q]);
    penalty[q] = std::max(plain * thinness(surroundings, h) / h, bound) *
                 stiffness.acoustic(q, rule.normals[q]);
  }
  return penalty;
}

template <int dim>
double penalty_bound(const Part<dim> &part, const double plain)
{
  if (part.piece.is_plain)
    return plain;
  double spread = 1;
  if (part.is_anisotropic())
    spread = part.laws->spread(part);
  else if (!part.has_constant_moduli() && !part.piece.rule.empty())
  {
    const std::vector<Moduli> moduli = part.moduli(part.piece.rule.points);
    const auto [least, most] = std::minmax_element(moduli.begin(), moduli.end(),
                                                   [](auto &a, auto &b) { return a.mu < b.mu; });
    spread = most->mu / least->mu;
  }
  // The traction then takes half of the piece's energy, and leaves half to those that lean on it.
  return std::max(plain, 2 * spread * part.piece.trace_bound);
}

template <int dim>
double hold_weight(const Part<dim> &part, const Moduli &moduli)
{
  return Piece<dim>::hold * part.piece.support *
         (part.is_anisotropic() ? part.laws->spread(part) * part.mean_stiffness()[0].extremes()[1]
                                : part.n_components() * moduli.longitudinal());
}

template <int dim>
void add_hold(const Part<dim> &part, const unsigned degree, const double weight, LocalSystem &local)
{
  static std::map<std::pair<unsigned, Coordinates>, Matrix> matrices;
  const Cell<dim> &cell = part.cell;
  Matrix &matrix =
      matrices[{degree, to_coordinates(Point<dim>(cell.jacobian * cell.unit_center()))}];
  if (matrix.empty())
  {
    const Rule<dim> whole = whole_cell_rule(cell, degree + 1);
    Matrix deviation = lagrange_basis(cell, degree, whole.points).gradients();
    const Matrix mean = mean_gradients(deviation, whole);
    std::vector<double> weights(deviation.n_rows());
    for (unsigned row = 0; row < weights.size(); ++row)
    {
      weights[row] = whole.weights[row / dim];
      simd::add_multiple(mean.n_columns(), -1, mean.row(row % dim), deviation.row(row));
    }
    matrix = gram_matrix(std::move(deviation), weights);
  }
  local.add_to_each_component(weight * matrix, part.n_components(), part.first_unknown);
}

template <int dim>
void add_slope_hold(const Part<dim> &part, const unsigned degree, const double weight,
                    LocalSystem &local)
{
  const Rule<dim> whole = whole_cell_rule(part.cell, degree + 1);
  const Matrix mean =
      mean_gradients(lagrange_basis(part.cell, degree, whole.points).gradients(), whole);
  local.add_to_each_component(weight * whole.measure() * transposed_product(mean, mean),
                              part.n_components(), part.first_unknown);
}

double thinness(const Surroundings &surroundings, const double h)
{
  return surroundings.volume > 0
             ? std::max(1., h * surroundings.surface / (4 * surroundings.volume))
             : 1;
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template Tensors<dim> nitsche_penalty(const Part<dim> &, const Rule<dim> &,                      \
                                        const Stiffness<dim> &, double);                           \
  template double penalty_bound(const Part<dim> &, double);                                        \
  template double hold_weight(const Part<dim> &, const Moduli &);                                  \
  template void add_hold(const Part<dim> &, unsigned, double, LocalSystem &);                      \
  template void add_slope_hold(const Part<dim> &, unsigned, double, LocalSystem &);                \
  template void fix_nodes(const Boundary<dim> &, unsigned, LocalSystem &);                         \
  template void add_boundary_condition(const Method<dim> &, const Boundary<dim> &, double,         \
                                       LocalSystem &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
