#pragma once

#include <kerf/solver/direct_solver.h>
#include <kerf/solver/krylov.h>
#include <kerf/solver/pressure_level.h>
#include <kerf/system/assembly.h>

namespace kerf
{
/// Iterates from the given x for a right-hand side b.
using Iteration = std::function<Convergence(const Vector &b, const SolverSettings &, Vector &x)>;

/// Solves a method's system, for any number of loads, in the way that suits its space.
template <int dim>
class Solver
{
public:
  /// Collective.
  Solver(const Discretization<dim> &discretization, const SystemMatrix &matrix);

  /// Returns the number of iterations, 0 for a direct solve. @p solution may hold a first guess,
  /// and ends with its ghosts up to date. Throws a RunError if it does not converge. Collective.
  unsigned solve(const Load &load, Vector &solution);

  /// The same for each of @p loads. Returns the most iterations that one took.
  unsigned solve(const std::vector<Load> &loads, std::vector<Vector> &solutions);

private:
  bool prefers_direct() const;
  bool can_afford_direct() const;
  void solve_directly(const Vector &b, Vector &x);

  const Discretization<dim> &discretization;
  const SystemMatrix &matrix;
  const SolverSettings &settings;
  std::optional<PressureLevel<dim>> pressure;
  Iteration iteration;
  std::optional<DirectSolver> direct;
};
} // namespace kerf
