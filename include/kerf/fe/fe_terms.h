#pragma once

#include <kerf/fe/fe_local_system.h>
#include <kerf/fe/fe_pieces.h>

/// Terms that many FEMethods share, for any element and material, in elasticity and diffusion. With
/// a pressure the stress is that of SplitLaw.
namespace kerf
{
/// The trace of u (see FELocalSystem).
template <int dim>
Matrix value_trace(const FEPiece<dim> &piece, const FELocalSystem &local);

/// The trace of stress(u, p) n, without the eigenstrain's share.
template <int dim>
Matrix traction_trace(const FEPiece<dim> &piece, const FELocalSystem &local);

/// (stress(u, p), grad v) - (tr(e) + p / lambda_p, q) = (f, v), with the eigenstrain.
template <int dim>
void add_bulk_terms(const FECell<dim> &cell, FELocalSystem &local);

/// Nitsche's terms. With [w] = w_outside - w_inside, the given jump g and a mean traction F:
///
///     <F(u), [v]> + <[u] - g, symmetry F(v) + penalty [v]>
///
/// F is weighted so that the error does not depend on the contrast, along the normal and across it.
struct NitscheForm
{
  double gamma;        ///< The penalty over the modulus, times the cell's size: see FEPiece.
  double symmetry = 1; ///< Or -1.

  /// For the held components, the load on the others, and convection.
  template <int dim>
  void add(const FEBoundary<dim> &boundary, FELocalSystem &local) const;

  /// With the jumps of the value and the traction, and springs from 0 to infinity.
  template <int dim>
  void add(const FEInterface<dim> &interface, FELocalSystem &local) const;

  /// Interior penalty, on the part of the face that the pieces have in common.
  template <int dim>
  void add(const FEFace<dim> &face, FELocalSystem &local) const;
};

/// Adds weights[j] h^(2j - 1) times the product of the jumps of normal derivative number j, on the
/// whole face, for @p n_components from @p first_component on.
template <int dim>
void add_ghost_penalty(const FEFace<dim> &face, const std::vector<double> &weights,
                       unsigned first_component, unsigned n_components, FELocalSystem &local);

/// Weights for that, up to @p degree: @p first for the gradient, and for each higher order j a
/// tenth of the one before over j^2.
std::vector<double> ghost_penalty_weights(double first, unsigned degree);
} // namespace kerf
