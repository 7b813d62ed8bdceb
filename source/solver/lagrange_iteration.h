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

/// The same for bundles of loads. Null unless the matrix is symmetric and definite. Collective.
template <int dim>
std::shared_ptr<MultigridIteration> bundled_iteration(const Discretization<dim> &discretization,
                                                      const SystemMatrix &matrix, bool is_rough);

/// A smaller system is solved in about a second, so that nothing is worth trading for speed.
inline constexpr std::uint64_t many_unknowns = 30000;
} // namespace kerf
