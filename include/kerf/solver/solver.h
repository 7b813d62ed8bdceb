#pragma once

#include <kerf/solver/direct_solver.h>
#include <kerf/solver/krylov.h>
#include <kerf/solver/pressure_level.h>
#include <kerf/system/assembly.h>

namespace kerf
{
class MultigridIteration;

/// Iterates from the given x for a right-hand side b.
using Iteration = std::function<Convergence(const Vector &b, const SolverSettings &, Vector &x)>;

/// Solves a method's system, for any number of loads, in the way that suits its space.
template <int dim>
class Solver
{
public:
  /// If it @p is_rough, it expects to stop by the energy, after few iterations. Collective.
  Solver(const Discretization<dim> &discretization, const SystemMatrix &matrix,
         bool is_rough = false);

  /// Returns the number of iterations, 0 for a direct solve. @p solution may hold a first guess,
  /// and ends with its ghosts up to date. Throws a RunError if it does not converge. Collective.
  unsigned solve(const Load &load, Vector &solution);

  /// The same for each of @p loads, several at a time. Returns the most iterations that one took.
  /// @p goal may give energies for all loads, and then gets their errors: 0 where the tolerance
  /// was met.
  unsigned solve(const std::vector<Load> &loads, std::vector<Vector> &solutions,
                 Bundle *goal = nullptr);

private:
  Vector right_side(const Load &load, Vector &lift) const;
  void finish(const Load &load, Vector &solution) const;
  void give_up_iterating(const Convergence &convergence);
  unsigned solve_bundle(const Load *loads, Vector *solutions, Bundle &bundle);
  bool prefers_direct() const;
  bool can_afford_direct() const;
  void solve_directly(const Vector &b, Vector &x);

  const Discretization<dim> &discretization;
  const SystemMatrix &matrix;
  const SolverSettings &settings;
  std::optional<PressureLevel<dim>> pressure;
  Iteration iteration;
  std::shared_ptr<MultigridIteration> bundled; ///< The iteration, if it takes bundles.
  std::optional<DirectSolver> direct;
};
} // namespace kerf
