#include <kerf/fe/fe_terms.h>
#include <kerf/method/terms.h>

#include "law.h"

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
    const fe::Law<dim> law(piece);
    for (unsigned q = 0; q < piece.rule.size(); ++q)
    {
      const double penalty = piece.penalty(gamma, q);
      needs.push_back({penalty * law.moduli[q].longitudinal(), penalty * law.moduli[q].mu});
      if (!law.eigenstress.empty())
        eigentraction[q] = law.eigenstress[q] * piece.rule.normals[q];
    }
  }

  Matrix value;
  Matrix traction;
  Vectors<dim> eigentraction;
  std::vector<Pair> needs;
};

/// value(q, 0) along the normal and value(q, 1) across it.
template <int dim, typename Value>
Tensors<dim> by_directions(const FEPiece<dim> &piece, const Value &value)
{
  Tensors<dim> tensors;
  for (unsigned q = 0; q < piece.rule.size(); ++q)
    tensors.push_back(
        by_direction(piece.part.n_components(), piece.rule.normals[q], value(q, 0), value(q, 1)));
  return tensors;
}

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
  const auto share_in = [&](unsigned q, unsigned i)
  { return out.needs[q][i] / (in.needs[q][i] + out.needs[q][i]); };
  const auto share_out = [&](unsigned q, unsigned i)
  { return in.needs[q][i] / (in.needs[q][i] + out.needs[q][i]); };
  const auto penalty = [&](unsigned q, unsigned i) { return in.needs[q][i] * share_in(q, i); };
  const auto tightness = [&](unsigned q, unsigned i)
  { return 1 / (1 + penalty(q, i) / springs[q][i]); };
  const Tensors<dim> weight_in = by_directions(inside, share_in);
  const Tensors<dim> weight_out = by_directions(inside, share_out);
  const Tensors<dim> bond = by_directions(inside, tightness);

  const Matrix jump = out.value - in.value;
  const Matrix flux = weight_in * in.traction + weight_out * out.traction;
  const Matrix penalized = by_directions(inside, [&](unsigned q, unsigned i)
                                         { return tightness(q, i) * penalty(q, i); }) *
                           jump;
  add_pairing(rule, jump, bond * flux, penalized, given_jump, form.symmetry, local);

  // What the eigenstrains take from the mean traction, and what moves it off the plain mean.
  Vectors<dim> offset(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q)
    offset[q] = weight_in[q] * in.eigentraction[q] + weight_out[q] * out.eigentraction[q] +
                0.5 * (weight_out[q] - weight_in[q]) * traction_jump[q];
  local.add_load(rule, bond * offset, jump);
  local.add_load(rule, traction_jump, -0.5 * (in.value + out.value));

  if (std::all_of(springs.begin(), springs.end(),
                  [](const Pair &k) { return std::isinf(k[0]) && std::isinf(k[1]); }))
    return;
  const Matrix opening =
      by_directions(inside, [&](unsigned q, unsigned i)
                    { return -form.symmetry / (springs[q][i] + penalty(q, i)); }) *
      flux;
  local.add_product(rule, opening, flux);
  local.add_load(rule, offset, opening);
}
} // namespace

template <int dim>
void NitscheForm::add(const FEBoundary<dim> &boundary, FELocalSystem &local) const
{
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
  const Matrix penalized =
      by_directions(boundary, [&](unsigned q, unsigned i) { return body.needs[q][i]; }) * jump;
  add_pairing(rule, jump, body.traction, penalized,
              Tensors<dim>(rule.size(), -held) * boundary.value, symmetry, local);
  local.add_load(rule, body.eigentraction, jump);
}

template <int dim>
void NitscheForm::add(const FEInterface<dim> &both, FELocalSystem &local) const
{
  const Interface<dim> &interface = both.interface;
  const Rule<dim> &rule = interface.rule;
  join(*this, both.inside, both.outside, interface.stiffness(rule), interface.jump(rule),
       interface.traction_jump(rule), local);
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
