#pragma once

#include <kerf/solver/krylov.h>
#include <kerf/solver/multigrid.h>

namespace kerf
{
/// Conjugate gradients with multigrid, for bundles of loads. It turns to the smoother's full effort
/// if a lesser one proves too weak.
class MultigridIteration
{
public:
  using Factory = std::function<std::unique_ptr<Multigrid>(Smoother::Effort)>;

  /// Collective.
  MultigridIteration(const SystemMatrix &matrix, Factory make_multigrid, Smoother::Effort effort);

  /// As conjugate_gradients(). Collective.
  Convergence operator()(const Vector &b, const SolverSettings &settings, Vector &x,
                         Bundle &bundle);

private:
  const SystemMatrix &matrix;
  Factory make_multigrid;
  Smoother::Effort effort;
  std::unique_ptr<Multigrid> multigrid;
};
} // namespace kerf
