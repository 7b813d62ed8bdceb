#include <kerf/fe/fe_pieces.h>
#include <kerf/method/terms.h>

#include "common_face.h"
#include "law.h"
#include "method/material_laws.h"
#include "mirror.h"

#include <numeric>

namespace kerf
{
namespace
{
template <int dim>
Vectors<dim> or_zeros(Vectors<dim> data, const Rule<dim> &rule)
{
  data.resize(rule.size());
  return data;
}

template <int dim>
Moduli moduli_of(const Face<dim> &face)
{
  const Moduli here = face.here.mean_moduli();
  const Moduli there = face.there.mean_moduli();
  Moduli result = here.mu > there.mu ? here : there;
  result.mu *= face.support();
  result.lambda = std::max(here.lambda, there.lambda) * face.support();
  return result;
}

template <int dim>
double longitudinal_of(const Face<dim> &face, const bool has_pressure)
{
  return face.support() *
         std::max(fe::longitudinal_modulus(face.here, face.face / 2, has_pressure),
                  fe::longitudinal_modulus(face.there, face.face / 2, has_pressure));
}
} // namespace

template <int dim>
FEPiece<dim>::FEPiece(const fe::Mirror<dim> &mirror, const Part<dim> &part, const Rule<dim> &rule,
                      const unsigned first_dof)
    : mirror(mirror), part(part), rule(rule), cell(mirror.cell(part.cell)),
      moduli(part.moduli(rule.points)), dofs(mirror.layout.components.size())
{
  std::iota(dofs.begin(), dofs.end(), first_dof);
}

template <int dim>
const dealii::FEValuesBase<dim> &FEPiece<dim>::values() const
{
  if (!computed)
    computed = mirror.values(part, rule);
  return *computed;
}

template <int dim>
double FEPiece<dim>::penalty(const double gamma, const unsigned q) const
{
  AssertIndexRange(q, rule.normals.size());
  if (!least_penalty)
    least_penalty = penalty_bound(part, 0);
  // Axes that turn within a piece change its stiffness by far more than a modulus would.
  const double spread = part.is_anisotropic() ? part.laws->spread(part) : 1;
  return std::max(spread * gamma / part.cell.extent(rule.normals[q]), *least_penalty);
}

template <int dim>
FECell<dim>::FECell(const fe::Mirror<dim> &mirror, const Part<dim> &part)
    : FEPiece<dim>(mirror, part, part.piece.rule),
      source(or_zeros(part.source(part.piece.rule.points), part.piece.rule))
{
}

template <int dim>
const dealii::FEValues<dim> &FECell<dim>::fe_values() const
{
  return static_cast<const dealii::FEValues<dim> &>(this->values());
}

template <int dim>
FEBoundary<dim>::FEBoundary(const fe::Mirror<dim> &mirror, const Boundary<dim> &boundary,
                            const bool dofs_are_fixed)
    : FEPiece<dim>(mirror, boundary.part, boundary.rule), boundary(boundary),
      is_held(dofs_are_fixed ? std::array<bool, 3>{} : boundary.condition.fixed),
      value(dofs_are_fixed || !boundary.has_fixed() ? Vectors<dim>(boundary.rule.size())
                                                    : boundary.value(boundary.rule.points)),
      load(or_zeros(boundary.load(boundary.rule), boundary.rule))
{
}

template <int dim>
const dealii::NonMatching::FEImmersedSurfaceValues<dim> &FEBoundary<dim>::fe_values() const
{
  return static_cast<const dealii::NonMatching::FEImmersedSurfaceValues<dim> &>(this->values());
}

template <int dim>
FEInterface<dim>::FEInterface(const fe::Mirror<dim> &mirror, const Interface<dim> &interface)
    : interface(interface), inside(mirror, interface.inside, interface.rule),
      outside(mirror, interface.outside, interface.rule, inside.dofs.size())
{
  if (!mirror.layout.has_enrichment())
  {
    inside.values();
    outside.computed = inside.computed;
  }
}

template <int dim>
const dealii::NonMatching::FEImmersedSurfaceValues<dim> &FEInterface<dim>::fe_values() const
{
  return static_cast<const dealii::NonMatching::FEImmersedSurfaceValues<dim> &>(inside.values());
}

template <int dim>
double FEInterface<dim>::penalty(const double gamma, const unsigned q) const
{
  return std::max(inside.penalty(gamma, q), outside.penalty(gamma, q));
}

template <int dim>
FEFace<dim>::FEFace(const fe::Mirror<dim> &mirror, const Face<dim> &face)
    : face(face), h(face.here.cell.jacobian[face.face / 2][face.face / 2]), moduli(moduli_of(face)),
      longitudinal(longitudinal_of(face, mirror.layout.has_pressure())), mirror(mirror),
      values(mirror.values(face))
{
  for (unsigned side = 0; side < 2; ++side)
  {
    indices[side].resize(mirror.layout.components.size());
    for (unsigned i = 0; i < values.n_current_interface_dofs(); ++i)
      if (const unsigned dof = values.interface_dof_to_dof_indices(i)[side];
          dof != dealii::numbers::invalid_unsigned_int)
        indices[side][dof] = i;
  }
}

template <int dim>
std::array<FEPiece<dim>, 2> FEFace<dim>::sides() const
{
  // The faces of uncut cells share their terms, and need no values of their own.
  const bool is_whole = !face.here.cut().is_cut() && !face.there.cut().is_cut();
  if (is_whole)
  {
    rules[0] = {{}, values.get_JxW_values(), values.get_normal_vectors()};
    for (const Point<dim> &point : values.get_quadrature_points())
      rules[0].points.push_back(face.here.cell.to_unit(point));
  }
  else
    rules[0] = fe::common_part(face);
  rules[1] = {face.seen_from_there(rules[0].points), rules[0].weights, rules[0].normals};

  std::array<FEPiece<dim>, 2> pieces{FEPiece<dim>(mirror, face.here, rules[0]),
                                     FEPiece<dim>(mirror, face.there, rules[1])};
  for (unsigned side = 0; side < 2; ++side)
  {
    FEPiece<dim> &piece = pieces[side];
    piece.dofs = indices[side];
    piece.least_penalty = fe::face_penalty_bound(piece.part, piece.rule);
    if (is_whole)
      piece.computed = {std::shared_ptr<void>(), &values.get_fe_face_values(side)};
  }
  return pieces;
}

template class FEPiece<2>;
template class FEPiece<3>;
template class FECell<2>;
template class FECell<3>;
template class FEBoundary<2>;
template class FEBoundary<3>;
template class FEInterface<2>;
template class FEInterface<3>;
template class FEFace<2>;
template class FEFace<3>;
} // namespace kerf
