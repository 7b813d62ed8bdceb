#pragma once

#include <kerf/method/method.h>
#include <kerf/method/stiffness.h>

/// Terms that many methods share. Each takes the Basis at the points of its rule.
namespace kerf
{
/// The integral of stress(u) : grad v over @p rule, with the given @p moduli at its points.
template <int dim>
Matrix stiffness_matrix(const Basis &basis, const Rule<dim> &rule,
                        const std::vector<Moduli> &moduli);

/// The same for any material.
template <int dim>
Matrix bulk_matrix(const Basis &basis, const Rule<dim> &rule, const Stiffness<dim> &stiffness);

/// The load of the source and the eigenstrain on the part.
template <int dim>
void add_body_load(const Part<dim> &part, const Basis &basis, LocalSystem &local);

/// The plain weak form on the part: bulk_matrix() and add_body_load().
template <int dim>
void add_bulk(const Method<dim> &method, const Part<dim> &part, LocalSystem &local);

/// The trace of u (see LocalSystem).
template <int dim>
Matrix value_trace(const Part<dim> &part, const Basis &basis, const LocalSystem &local);

/// The trace of stress(u) n, without the eigenstrain's share.
template <int dim>
Matrix traction_trace(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                      const std::vector<Moduli> &moduli, const LocalSystem &local);

/// What the eigenstrain takes from the traction; zeros if there is none.
template <int dim>
Vectors<dim> eigentraction(const Part<dim> &part, const Rule<dim> &rule);

/// Multiplies a trace, or data, by a tensor at each point.
template <int dim>
Matrix operator*(const Tensors<dim> &factors, const Matrix &trace);
template <int dim>
Vectors<dim> operator*(const Tensors<dim> &factors, Vectors<dim> data);

/// Scales a vector's part along @p normal and its rest apart; a scalar counts as the former.
template <int dim>
Tensor<2, dim> by_direction(unsigned n_components, const Tensor<1, dim> &normal, double along,
                            double across);

/// Gives the fixed components their values at the nodes of the face. The part's unknowns must begin
/// with Lagrange elements of @p degree.
template <int dim>
void fix_nodes(const Boundary<dim> &boundary, unsigned degree, LocalSystem &local);

/// All of a boundary condition, for a solution that is Lagrange's on uncut cells: the load, and the
/// prescribed values at the nodes or, where the material does not have them all, by Nitsche's
/// method with nitsche_penalty(). Convection is by that method too, so that any h is safe.
template <int dim>
void add_boundary_condition(const Method<dim> &method, const Boundary<dim> &boundary, double gamma,
                            LocalSystem &local);

/// The penalty that @p part needs if it bears all of the traction, at the points of @p rule, where
/// it has @p stiffness: the acoustic tensor times @p gamma over the cell's size, or times
/// penalty_bound() if that is more.
template <int dim>
Tensors<dim> nitsche_penalty(const Part<dim> &part, const Rule<dim> &rule,
                             const Stiffness<dim> &stiffness, double gamma);

/// What a Nitsche penalty over the modulus must be, for the part's energy to outweigh its traction:
/// @p plain, which the method knows for a piece behind a plane, or more in a film, cusp or speck.
/// Such a piece also needs add_hold().
template <int dim>
double penalty_bound(const Part<dim> &part, double plain);

/// Holds all but the linear fields of a part of a box lightly, with @p weight times the integral of
/// the gradient's squared deviation from its mean. A film or a speck says next to nothing about
/// them. The part's unknowns must begin with Lagrange elements of @p degree.
template <int dim>
void add_hold(const Part<dim> &part, unsigned degree, double weight, LocalSystem &local);

/// Likewise for the linear fields, with the squared mean gradient. This falsifies the part's
/// stress, so it is for dust alone.
template <int dim>
void add_slope_hold(const Part<dim> &part, unsigned degree, double weight, LocalSystem &local);

/// The weight of the hold that Piece::trace_bound counts on, for a material with these @p moduli,
/// or with its own if it is anisotropic.
template <int dim>
double hold_weight(const Part<dim> &part, const Moduli &moduli);

/// How much thinner than a cell of size @p h the part's material is round about; at least 1.
double thinness(const Surroundings &surroundings, double h);

/// Deprecated: an estimate of what penalty_bound() computes, as a factor.
double penalty_factor(const Surroundings &surroundings, double h, unsigned degree);
} // namespace kerf
