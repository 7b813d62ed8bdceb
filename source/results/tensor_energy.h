#pragma once

#include "samples.h"

namespace kerf
{
/// The integrals of stress i : elastic strain j, with the work of the tractions on the jumps at
/// interfaces. They are stationary at the exact solutions, so their error is the square of the
/// fields', be that the mesh's, the solver's or rounding's. For a Space::Structure that is
/// conforming.
template <int dim>
class EnergyProducts
{
public:
  explicit EnergyProducts(const unsigned n_solutions) : sums(n_solutions, n_solutions) {}

  void add(CellSamples<dim> &samples);
  Matrix result() const; ///< Collective.

private:
  void add_misfit(CellSamples<dim> &samples, const Part<dim> &part);
  void add(CellSamples<dim> &samples, const Interface<dim> &interface);

  Matrix sums;
};
} // namespace kerf
