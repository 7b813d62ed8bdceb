#include <kerf/fe/fe_terms.h>
#include <kerf/method/terms.h>

#include "law.h"
#include "mirror.h"

namespace kerf
{
namespace
{
/// Along the normal and across it.
using Pair = std::array<double, 2>;

/// One side of a surface: its traces, and the penalty that it would need to bear all the traction.
template <int dim>
struct Side
{
  Side(const FEPiece<dim> &piece, const double gamma, const FELocalSystem &local)
      : value(value_trace(piece, local)), traction(traction_trace(piece, local)),
        eigentraction(piece.rule.size())
  {
    const fe::Law<dim> law(piece.part, piece.rule.points, piece.mirror.layout.has_pressure());
    for (unsigned q = 0; q < piece.rule.size(); ++q)
    {
      needs.push_back(piece.penalty(gamma, q) * law.stiffness.acoustic(q, piece.rule.normals[q]));
      if (!law.eigenstress.empty())
        eigentraction[q] = law.eigenstress[q] * piece.rule.normals[q];
    }
  }

  Matrix value;
  Matrix traction;
  Vectors<dim> eigentraction;
  Tensors<dim> needs;
};

/// <flux(u), jump(v)> + <jump(u) - given, symmetry flux(v) + penalized(v)>, where `penalized` is a
/// multiple of `jump`.
template <int dim>
void add_pairing(const Rule<dim> &rule, const Matrix &jump, const Matrix &flux,
                 const Matrix &penalized, const Vectors<dim> &given, const double symmetry,
                 FELocalSystem &local)
{
  if (local.wants_matrix && symmetry == 1)
    local.add_product(rule, jump, flux + 0.5 * penalized, 1);
  else if (local.wants_matrix)
  {
    local.add_product(rule, jump, flux, symmetry);
    local.add_product(rule, jump, penalized);
  }
  if (std::any_of(given.begin(), given.end(), [](auto &g) { return g.norm_square() > 0; }))
    local.add_load(rule, given, symmetry * flux + penalized);
}

/// Joins two pieces by @p springs, which are infinite for a bond.
template <int dim>
void join(const NitscheForm &form, const FEPiece<dim> &inside, const FEPiece<dim> &outside,
          const std::vector<Pair> &springs, const Vectors<dim> &given_jump,
          const Vectors<dim> &traction_jump, FELocalSystem &local)
{
  const Rule<dim> &rule = inside.rule;
  const Side<dim> in(inside, form.gamma, local);
  const Side<dim> out(outside, form.gamma, local);
  const unsigned n = inside.part.n_components();
  Tensors<dim> weight_in(rule.size());
  Tensors<dim> weight_out(rule.size());
  Tensors<dim> penalty(rule.size());
  Tensors<dim> bond(rule.size(), by_direction<dim>(n, {}, 1, 1)); // K (K + penalty)^-1.
  Tensors<dim> compliance;                                        // (K + penalty)^-1.
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const Tensor<2, dim> inverse = inverse_on(n, in.needs[q] + out.needs[q]);
    weight_in[q] = out.needs[q] * inverse;
    weight_out[q] = in.needs[q] * inverse;
    penalty[q] = weight_in[q] * in.needs[q];
    const auto [along, across] = springs[q];
    if (std::isinf(along) && std::isinf(across))
      continue;
    // K is stiff / soft, which are finite from K = 0 to infinity.
    const double size = trace(penalty[q]);
    const Tensor<2, dim> stiff =
        by_direction(n, rule.normals[q], 1 / (1 + size / along), 1 / (1 + size / across));
    const Tensor<2, dim> soft =
        by_direction(n, rule.normals[q], 1 / (size + along), 1 / (size + across));
    const Tensor<2, dim> in_series = inverse_on(n, stiff + soft * penalty[q]);
    bond[q] = transpose(in_series * stiff);
    compliance.resize(rule.size());
    compliance[q] = in_series * soft;
    penalty[q] = bond[q] * penalty[q];
  }

  const Matrix jump = out.value - in.value;
  const Matrix flux = weight_in * in.traction + weight_out * out.traction;
  add_pairing(rule, jump, compliance.empty() ? flux : bond * flux, penalty * jump, given_jump,
              form.symmetry, local);

  // What the eigenstrains take from the mean traction, and what moves it off the plain mean.
  Vectors<dim> offset(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q)
    offset[q] = weight_in[q] * in.eigentraction[q] + weight_out[q] * out.eigentraction[q] +
                0.5 * (weight_out[q] - weight_in[q]) * traction_jump[q];
  local.add_load(rule, bond * offset, jump);
  local.add_load(rule, traction_jump, -0.5 * (in.value + out.value));

  if (compliance.empty())
    return;
  const Matrix opening = -form.symmetry * (compliance * flux);
  local.add_product(rule, opening, flux);
  local.add_load(rule, offset, opening);
}

/// The same with a spring h to the ambient value, so that a large h does not lock.
template <int dim>
void convect(const NitscheForm &form, const FEBoundary<dim> &boundary, FELocalSystem &local)
{
  const Rule<dim> &rule = boundary.rule;
  const Side<dim> body(boundary, form.gamma, local);
  const auto convection = boundary.boundary.convection(rule);
  Tensors<dim> bond(rule.size());
  Tensors<dim> compliance(rule.size());
  Vectors<dim> inflow(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const auto [h, ambient] = convection[q];
    compliance[q][0][0] = 1 / (h + body.needs[q][0][0]);
    bond[q][0][0] = 1 / (1 + body.needs[q][0][0] / h);
    inflow[q][0] = compliance[q][0][0] * boundary.load[q][0] + bond[q][0][0] * ambient;
  }
  const Matrix test = body.needs * body.value - form.symmetry * body.traction;
  local.add_product(rule, test, bond * body.value + compliance * body.traction);
  local.add_product(rule, -1 * body.value, body.traction);
  local.add_load(rule, inflow, test);
}
} // namespace

template <int dim>
void NitscheForm::add(const FEBoundary<dim> &boundary, FELocalSystem &local) const
{
  if (boundary.boundary.condition.convection.given())
    return convect(*this, boundary, local);
  const Rule<dim> &rule = boundary.rule;
  local.add_load(rule, boundary.load, value_trace(boundary, local));
  Tensor<2, dim> held;
  for (unsigned c = 0; c < dim; ++c)
    held[c][c] = boundary.is_held[c] ? 1 : 0;
  if (held.norm_square() == 0)
    return;

  // The support is an outside that does not move, and the prescribed value a jump of its negative.
  const Side<dim> body(boundary, gamma, local);
  const Matrix jump = Tensors<dim>(rule.size(), -held) * body.value;
  const Matrix penalized = body.needs * jump;
  add_pairing(rule, jump, body.traction, penalized,
              Tensors<dim>(rule.size(), -held) * boundary.value, symmetry, local);
  local.add_load(rule, body.eigentraction, jump);
}

template <int dim>
void NitscheForm::add(const FEInterface<dim> &interface, FELocalSystem &local) const
{
  const Interface<dim> &law = interface.interface;
  join(*this, interface.inside, interface.outside, law.stiffness(law.rule), law.jump(law.rule),
       law.traction_jump(law.rule), local);
}

template <int dim>
void NitscheForm::add(const FEFace<dim> &face, FELocalSystem &local) const
{
  const auto [here, there] = face.sides();
  const unsigned n_points = here.rule.size();
  if (n_points > 0)
    join(*this, here, there, std::vector<Pair>(n_points, {HUGE_VAL, HUGE_VAL}), {},
         Vectors<dim>(n_points), local);
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template void NitscheForm::add(const FEBoundary<dim> &, FELocalSystem &) const;                  \
  template void NitscheForm::add(const FEInterface<dim> &, FELocalSystem &) const;                 \
  template void NitscheForm::add(const FEFace<dim> &, FELocalSystem &) const;
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
