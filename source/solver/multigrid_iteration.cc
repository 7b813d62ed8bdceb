#include "multigrid_iteration.h"

namespace kerf
{
MultigridIteration::MultigridIteration(const SystemMatrix &matrix, Factory make_multigrid,
                                       const Smoother::Effort effort)
    : matrix(matrix), make_multigrid(std::move(make_multigrid)), effort(effort),
      multigrid(this->make_multigrid(effort))
{
}

Convergence MultigridIteration::operator()(const Vector &b, const SolverSettings &settings,
                                           Vector &x, Bundle &bundle)
{
  // About as many iterations as a whole solve with large tiles costs, so that neither waiting nor
  // turning loses more than a factor of two.
  constexpr unsigned patience = 120;
  const auto precondition = [&](const Vector &r, Vector &z)
  { multigrid->apply(r, z, bundle.n_loads); };
  SolverSettings limited = settings;
  if (effort != Smoother::Effort::full)
    limited.maximum_iterations = std::min(settings.maximum_iterations, patience);
  const Convergence first = conjugate_gradients(matrix, precondition, b, limited, x, bundle);
  if (first.reached || effort == Smoother::Effort::full ||
      first.iterations >= settings.maximum_iterations)
    return first;

  multigrid.reset();
  multigrid = make_multigrid(effort = Smoother::Effort::full);
  limited.maximum_iterations = settings.maximum_iterations - first.iterations;
  Convergence second = conjugate_gradients(matrix, precondition, b, limited, x, bundle);
  second.iterations += first.iterations;
  return second;
}
} // namespace kerf
