#pragma once

#include <kerf/system/discretization.h>

namespace kerf
{
/// A solved field, to be looked at cell by cell.
template <int dim>
struct Solution
{
  const Discretization<dim> &discretization;
  const Vector &unknowns;                ///< Ghosts included.
  const Loading<dim> *loading = nullptr; ///< Without it, Discretization::mean_gradient counts.
  /// Scalar fields on the same cut, if they belong to this one.
  const Solution *antiplane = nullptr; ///< The displacement along z, in a generalized plane.
  const Solution *heat = nullptr;

  /// In a homogenization, with the mean gradient's share.
  std::vector<State<dim>> at(const Element<dim> &element, const Part<dim> &part,
                             const Points<dim> &points) const;

  /// The same for a part of another discretization of the cut.
  std::vector<State<dim>> beside(const Part<dim> &other, const Points<dim> &points) const;

  /// Part::exact(), with the stress of what only the solve could tell.
  std::vector<State<dim>> exact(const Part<dim> &part, const Points<dim> &points) const;

  const Problem &problem() const { return discretization.problem(); }
};

/// stress : compliance : stress, twice the energy density.
template <int dim>
double energy_product(const Moduli &moduli, const Tensor<2, dim> &stress)
{
  if (moduli.is_diffusion)
    return stress.norm_square() / moduli.mu;
  const double mean = trace(stress) / dim;
  Tensor<2, dim> deviator = stress;
  for (unsigned d = 0; d < dim; ++d)
    deviator[d][d] -= mean;
  return deviator.norm_square() / (2 * moduli.mu) +
         dim * mean * mean / (2 * moduli.mu + dim * moduli.lambda);
}

/// The stress in three dimensions, in ParaView's order: xx, yy, zz, xy, yz, xz.
template <int dim>
std::array<double, 6> spatial_stress(const Problem &problem, const State<dim> &state)
{
  const Tensor<2, dim> &s = state.stress;
  if constexpr (dim == 2)
  {
    const auto [zz, yz, xz] = state.out_of_plane;
    return {s[0][0], s[1][1], problem.plane_stress ? 0 : zz - state.pressure, s[0][1], yz, xz};
  }
  else
    return {s[0][0], s[1][1], s[2][2], s[0][1], s[1][2], s[0][2]};
}

inline double von_mises(const std::array<double, 6> &s)
{
  const auto square = [](const double x) { return x * x; };
  return std::sqrt((square(s[0] - s[1]) + square(s[1] - s[2]) + square(s[2] - s[0])) / 2 +
                   3 * (square(s[3]) + square(s[4]) + square(s[5])));
}
} // namespace kerf
