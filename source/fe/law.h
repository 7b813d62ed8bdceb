#pragma once

#include <kerf/method/stiffness.h>

namespace kerf::fe
{
/// The law that the displacement obeys at some points of a part: the material's, or with a pressure
/// what SplitLaw leaves of it. An anisotropic stiffness C is split likewise, into
/// C - lambda_p I (x) I and lambda_p.
template <int dim>
struct Law
{
  Law(const Part<dim> &part, const Points<dim> &points, bool has_pressure);

  Stiffness<dim> stiffness;
  Tensors<dim> eigenstress;       ///< Empty where it vanishes.
  std::vector<double> compliance; ///< With a pressure: 1 / lambda_p.
  std::vector<double> dilatation; ///< With a pressure: the trace of the eigenstrain.
};

/// The mean stiffness of that law against stretching along @p axis.
template <int dim>
double longitudinal_modulus(const Part<dim> &part, unsigned axis, bool has_pressure);

/// apply_split_law() for any material.
template <int dim>
void apply_pressure(const Part<dim> &part, const Points<dim> &points, const Matrix &shapes,
                    const std::vector<double> &unknowns, std::vector<State<dim>> &states);
} // namespace kerf::fe
