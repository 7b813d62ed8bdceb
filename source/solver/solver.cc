#include <kerf/base/log.h>
#include <kerf/method/features.h>
#include <kerf/solver/face_iteration.h>
#include <kerf/solver/mixed_iteration.h>
#include <kerf/solver/saddle_point.h>
#include <kerf/solver/solver.h>

#include "lagrange_iteration.h"

namespace kerf
{
namespace
{
/// For a space without a pressure. Empty if no iteration is known for it.
template <int dim>
Iteration make_iteration(const Discretization<dim> &discretization, const SystemMatrix &matrix)
{
  switch (*discretization.structure.kind)
  {
  case Space::Structure::Kind::lagrange:
    return lagrange_iteration(discretization, matrix);
  case Space::Structure::Kind::faces:
    return face_iteration(discretization, matrix);
  case Space::Structure::Kind::mixed:
    return mixed_iteration(discretization, matrix);
  case Space::Structure::Kind::other:
    break;
  }
  return {};
}

/// The solvers would take a load whose square overflows or underflows for none at all.
void check_range(const Problem &problem, const Numbering &numbering, const Vector &b)
{
  double largest = 0;
  for (std::size_t i = 0; i < numbering.owned_size(); ++i)
    largest = std::max(largest, std::abs(b[i]));
  largest = parallel::max(largest);
  if (largest > 1e100 || (largest > 0 && largest < 1e-100))
    throw InputError(problem.origin, "the loads give forces of " + log::number(largest, 1) +
                                         ". Choose units that keep them between 1e-100 and 1e100.");
}
} // namespace

template <int dim>
Solver<dim>::Solver(const Discretization<dim> &discretization, const SystemMatrix &matrix)
    : discretization(discretization), matrix(matrix), settings(discretization.problem().solver)
{
  using Type = SolverSettings::Type;
  if (pressure_field(discretization) != none)
    pressure.emplace(discretization);
  if (settings.type == Type::iterative || (settings.type == Type::automatic && !prefers_direct()))
    iteration = pressure ? saddle_point_iteration(discretization, matrix, *pressure)
                         : make_iteration(discretization, matrix);
  if (settings.type == Type::iterative && !iteration)
    throw InputError(settings.origin, "kerf has no iterative solver for this method on this mesh. "
                                      "Set Type = auto or direct.");
}

template <int dim>
bool Solver<dim>::prefers_direct() const
{
  // Without a pressure unknown, multigrid slows down as the material becomes incompressible.
  const std::vector<Demand> demands = demands_of(discretization.problem());
  const bool has_pressure =
      pressure || discretization.fields.back().role == Field::Role::multiplier;
  const bool is_stiff =
      !has_pressure && std::any_of(demands.begin(), demands.end(),
                                   [](const Demand &demand)
                                   { return demand.feature == Feature::nearly_incompressible; });
  return matrix.numbering->global_size() < (!is_stiff ? 3000 : dim == 2 ? 1000000 : 30000);
}

template <int dim>
bool Solver<dim>::can_afford_direct() const
{
  return settings.type == SolverSettings::Type::automatic &&
         matrix.numbering->global_size() < (dim == 2 ? 2000000 : 200000);
}

template <int dim>
void Solver<dim>::solve_directly(const Vector &b, Vector &x)
{
  log::progress("solving directly");
  if (pressure && pressure->is_loose())
    return pressure->solve_directly(matrix, b, x);
  if (!direct)
    direct.emplace(matrix, discretization.structure.is_symmetric ? DirectSolver::Symmetry::symmetric
                                                                 : DirectSolver::Symmetry::general);
  direct->solve(b, x);
}

template <int dim>
unsigned Solver<dim>::solve(const Load &load, Vector &solution)
{
  const auto set_fixed = [&](Vector &vector)
  {
    for (std::size_t i = 0; i < load.fixed_values.size(); ++i)
      vector[matrix.fixed[i]] = load.fixed_values[i];
  };
  Vector b;
  std::vector<double> mean_pressures;
  {
    Vector lift(load.forces.size());
    set_fixed(lift);
    matrix.apply(lift, b);
    std::transform(load.forces.begin(), load.forces.end(), b.begin(), b.begin(), std::minus<>());
    matrix.clear_fixed(b);
    if (pressure)
      mean_pressures = pressure->balance(lift, b);
  }
  check_range(discretization.problem(), *matrix.numbering, b);
  solution.resize(b.size());
  matrix.clear_fixed(solution);
  if (pressure)
    pressure->set({}, solution);

  Convergence convergence;
  if (iteration)
    convergence = iteration(b, settings, solution);
  if (!convergence.reached)
  {
    const std::string report = "The iterative solver did not converge: the relative residual is " +
                               log::number(convergence.residual, 2) + " after " +
                               std::to_string(convergence.iterations) + " iterations.";
    if (!can_afford_direct())
      throw RunError(report +
                     (convergence.iterations < settings.maximum_iterations
                          ? " It can get no further. Set"
                          : " Raise Solver/Maximum iterations, or set") +
                     " Solver/Type = direct.");
    log::warn(report + " The direct solver took over.");
    iteration = {};
  }
  if (!iteration)
  {
    solve_directly(b, solution);
    convergence = {};
  }
  if (pressure)
    pressure->set(mean_pressures, solution);
  set_fixed(solution);
  matrix.numbering->update_ghosts(solution);
  return convergence.iterations;
}

template <int dim>
unsigned Solver<dim>::solve(const std::vector<Load> &loads, std::vector<Vector> &solutions)
{
  solutions.resize(loads.size());
  unsigned iterations = 0;
  for (unsigned i = 0; i < loads.size(); ++i)
  {
    if (loads.size() > 1)
      log::progress("load case " + std::to_string(i + 1) + " of " + std::to_string(loads.size()));
    iterations = std::max(iterations, solve(loads[i], solutions[i]));
  }
  return iterations;
}

template class Solver<2>;
template class Solver<3>;
} // namespace kerf
