#pragma once

#include <kerf/results/solution.h>

namespace kerf
{
/// Whether energy_products() suits the method: its stress is that of a continuous field on each
/// piece.
template <int dim>
bool has_energy_products(const Discretization<dim> &discretization);

/// The integrals of stress i : strain j, with the work of the tractions on the jumps at interfaces.
/// They are stationary at the exact solutions, so their error is the square of the fields', be that
/// the mesh's, the solver's or rounding's. @p gradients are the load cases' mean ones. Collective.
template <int dim>
Matrix energy_products(Discretization<dim> &discretization, const std::vector<Vector> &solutions,
                       const Tensors<dim> &gradients);
} // namespace kerf
