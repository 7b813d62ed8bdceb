#pragma once

#include <kerf/system/discretization.h>

namespace kerf
{
/// What the quadrature misses of loads, temperatures, moduli, axes and other data that have spikes
/// or steps between its points.
struct WildData
{
  /// Collective.
  template <int dim>
  WildData(const Discretization<dim> &discretization, const Loading<dim> *loading);

  /// For each owned cell, the squared error in energy that the loads' part causes.
  std::vector<double> energies;
  /// Likewise for the moduli, over the density of the energy there.
  std::vector<double> volumes;
  /// One for each formula whose integral is off by more than a little.
  std::vector<std::string> warnings;
};
} // namespace kerf
