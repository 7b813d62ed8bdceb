#pragma once

#include <kerf/solver/solver.h>

namespace kerf
{
/// One multigrid cycle for @p matrix, or for its SplitOperator::definite_part() and on the unknowns
/// of that, through the Lagrange elements that the method's first field holds. Empty if there are
/// none, or no lattice. Collective.
template <int dim>
Preconditioner lagrange_multigrid(const Discretization<dim> &discretization,
                                  const SystemMatrix &matrix);

/// With that cycle: conjugate gradients, or GMRES if the form is not symmetric. Collective.
template <int dim>
Iteration lagrange_iteration(const Discretization<dim> &discretization, const SystemMatrix &matrix);
} // namespace kerf
