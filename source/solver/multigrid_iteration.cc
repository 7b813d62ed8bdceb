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
  bundle.patience = effort == Smoother::Effort::full ? 0 : patience;
  const Convergence first = conjugate_gradients(matrix, precondition, b, settings, x, bundle);
  bundle.patience = 0;
  if (first.reached || effort == Smoother::Effort::full ||
      first.iterations >= settings.maximum_iterations)
    return first;

  multigrid.reset();
  multigrid = make_multigrid(effort = Smoother::Effort::full);
  SolverSettings limited = settings;
  limited.maximum_iterations -= first.iterations;
  Convergence second = conjugate_gradients(matrix, precondition, b, limited, x, bundle);
  second.iterations += first.iterations;
  return second;
}
} // namespace kerf
