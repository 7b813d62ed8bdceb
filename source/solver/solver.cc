#include <kerf/base/log.h>
#include <kerf/method/features.h>
#include <kerf/solver/face_iteration.h>
#include <kerf/solver/mixed_iteration.h>
#include <kerf/solver/saddle_point.h>
#include <kerf/solver/solver.h>

#include "lagrange_iteration.h"
#include "multigrid_iteration.h"
#include "system/bundle.h"

namespace kerf
{
namespace
{
/// For a space without a pressure. Empty if no iteration is known for it.
template <int dim>
Iteration make_iteration(const Discretization<dim> &discretization, const SystemMatrix &matrix,
                         const bool is_rough, std::shared_ptr<MultigridIteration> &bundled)
{
  switch (*discretization.structure.kind)
  {
  case Space::Structure::Kind::lagrange:
    if (!(bundled = bundled_iteration(discretization, matrix, is_rough)))
      return lagrange_iteration(discretization, matrix);
    return [bundled](const Vector &b, const SolverSettings &settings, Vector &x)
    {
      Bundle single;
      return (*bundled)(b, settings, x, single);
    };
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
  constexpr double least_force = 1e-100, most_force = 1e100;
  if (largest > most_force || (largest > 0 && largest < least_force))
    throw InputError(problem.origin, "the loads give forces of " + log::number(largest, 1) +
                                         ". Choose units that keep them between 1e-100 and 1e100.");
}

void set_fixed(const SystemMatrix &matrix, const Load &load, Vector &vector)
{
  for (std::size_t i = 0; i < load.fixed_values.size(); ++i)
    vector[matrix.fixed[i]] = load.fixed_values[i];
}
} // namespace

template <int dim>
Solver<dim>::Solver(const Discretization<dim> &discretization, const SystemMatrix &matrix,
                    const bool is_rough)
    : discretization(discretization), matrix(matrix), settings(discretization.problem().solver)
{
  using Type = SolverSettings::Type;
  if (pressure_field(discretization) != none)
    pressure.emplace(discretization);
  if (settings.type == Type::iterative || (settings.type == Type::automatic && !prefers_direct()))
    iteration = pressure ? saddle_point_iteration(discretization, matrix, *pressure)
                         : make_iteration(discretization, matrix, is_rough, bundled);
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
  // The unknowns below which factoring is taken to be the quicker. It fills in far more in 3D.
  constexpr std::uint64_t few = 3000, few_if_stiff = dim == 2 ? 1000000 : 30000;
  return matrix.numbering->global_size() < (is_stiff ? few_if_stiff : few);
}

template <int dim>
bool Solver<dim>::can_afford_direct() const
{
  // Larger factors take more time and memory than kerf should spend unasked.
  constexpr std::uint64_t most_unknowns = dim == 2 ? 2000000 : 200000;
  return settings.type == SolverSettings::Type::automatic &&
         matrix.numbering->global_size() < most_unknowns;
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
Vector Solver<dim>::right_side(const Load &load, Vector &lift) const
{
  Vector b(load.forces.size());
  lift.assign(b.size(), 0.);
  set_fixed(matrix, load, lift);
  if (parallel::any(std::any_of(lift.begin(), lift.end(), [](const double x) { return x != 0; })))
    matrix.apply(lift, b);
  std::transform(load.forces.begin(), load.forces.end(), b.begin(), b.begin(), std::minus<>());
  matrix.clear_fixed(b);
  return b;
}

template <int dim>
void Solver<dim>::finish(const Load &load, Vector &solution) const
{
  set_fixed(matrix, load, solution);
  matrix.numbering->update_ghosts(solution);
}

template <int dim>
void Solver<dim>::give_up_iterating(const Convergence &convergence)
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
  bundled.reset();
}

template <int dim>
unsigned Solver<dim>::solve(const Load &load, Vector &solution)
{
  Vector b;
  std::vector<double> mean_pressures;
  {
    Vector lift;
    b = right_side(load, lift);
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
    give_up_iterating(convergence);
  if (!iteration)
  {
    solve_directly(b, solution);
    convergence = {};
  }
  if (pressure)
    pressure->set(mean_pressures, solution);
  finish(load, solution);
  return convergence.iterations;
}

template <int dim>
unsigned Solver<dim>::solve_bundle(const Load *loads, Vector *solutions, Bundle &bundle)
{
  const Numbering &numbering = *matrix.numbering;
  const unsigned n = bundle.n_loads;
  Vector b(numbering.size() * n);
  Vector x(b.size());
  std::vector<double> norms(n);
  for (unsigned load = 0; load < n; ++load)
  {
    Vector lift;
    const Vector own = right_side(loads[load], lift);
    check_range(discretization.problem(), numbering, own);
    norms[load] = std::sqrt(numbering.dot(own, own));
    const Vector guess = std::exchange(solutions[load], {});
    for (std::size_t i = 0; i < own.size() && norms[load] > 0; ++i)
    {
      b[i * n + load] = own[i] / norms[load];
      x[i * n + load] = i < guess.size() ? guess[i] / norms[load] : 0;
    }
    if (!bundle.energies.empty() && norms[load] > 0)
      bundle.energies[load] /= norms[load] * norms[load];
  }
  matrix.clear_fixed(x);

  const Convergence convergence = (*bundled)(b, settings, x, bundle);
  if (!convergence.reached)
    give_up_iterating(convergence);
  b = {};
  bundle.errors.resize(n);
  for (unsigned load = 0; load < n; ++load)
  {
    bundle.errors[load] *= norms[load] * norms[load];
    solutions[load].resize(numbering.size());
    for (std::size_t i = 0; i < numbering.size(); ++i)
      solutions[load][i] = x[i * n + load] * norms[load];
    if (convergence.reached)
      finish(loads[load], solutions[load]);
    else
      solve(loads[load], solutions[load]);
  }
  return convergence.reached ? convergence.iterations : 0;
}

template <int dim>
unsigned Solver<dim>::solve(const std::vector<Load> &loads, std::vector<Vector> &solutions,
                            Bundle *goal)
{
  solutions.resize(loads.size());
  if (goal != nullptr)
    goal->errors.assign(loads.size(), 0.);
  unsigned iterations = 0;
  for (std::size_t first = 0; first < loads.size();)
  {
    Bundle some{bundled ? bundle::size_for(loads.size() - first) : 1};
    if (some.n_loads < loads.size())
      log::progress("load case " + std::to_string(first + 1) + " of " +
                    std::to_string(loads.size()));
    if (goal != nullptr)
    {
      some.energies.assign(&goal->energies[first], &goal->energies[first] + some.n_loads);
      some.energy_share = goal->energy_share;
    }
    const bool is_plain = !bundled || (some.n_loads == 1 && goal == nullptr);
    iterations =
        std::max(iterations, is_plain ? solve(loads[first], solutions[first])
                                      : solve_bundle(&loads[first], &solutions[first], some));
    if (goal != nullptr)
      std::copy(some.errors.begin(), some.errors.end(), &goal->errors[first]);
    first += some.n_loads;
  }
  return iterations;
}

template class Solver<2>;
template class Solver<3>;
} // namespace kerf
