#include "cell_response.h"

#include "bodies.h"

namespace kerf::grid
{
namespace
{
State unit_state(const unsigned index)
{
  State state{};
  state[index] = 1;
  return state;
}
} // namespace

CellResponse::CellResponse(const Medium &medium, LinearSolver &solver, const Task &task)
    : medium(medium), sides(task.sides), mean_law(medium.mean_law(medium.volumes_of_laws(false)))
{
  list_loads(task);
  for (std::size_t number = 0; number < loads.size(); ++number)
    solve(number, solver, task);
  if (sides != Problem::Sides::uniform_stress)
    return;
  turn_stresses_into_strains();
  for (const unsigned strain : task.strains)
    if (task.on_solution)
      task.on_solution(strain, solution_for(unit_state(strain)), law[strain][strain] / 2);
}

void CellResponse::list_loads(const Task &task)
{
  const unsigned n_active = medium.strains.n_active;
  if (sides == Problem::Sides::uniform_stress)
  {
    // The forces are exact, so that only rounding can keep them from balancing.
    constexpr double rounding = 1e-9;
    const SolidBodies bodies(medium, {});
    for (unsigned s = 0; s < n_active; ++s)
      if (bodies.unbalanced(forces_of(medium, {}, unit_state(s)), rounding).n_bodies == 0)
        loads.push_back({s, true});
      else
        blocked.push_back(s);
  }
  for (const unsigned s : task.strains)
    if (sides != Problem::Sides::uniform_stress || s >= n_active)
      loads.push_back({s});
}

bool CellResponse::have_same_symmetry(const unsigned a, const unsigned b) const
{
  return sides != Problem::Sides::mirrored || supports_for(a) == supports_for(b);
}

Supports CellResponse::supports_for(const unsigned strain) const
{
  const Strains &strains = medium.strains;
  Supports supports{};
  for (unsigned axis = 0; axis < strains.dim; ++axis)
  {
    // Whether the load changes its sign in a mirror across this axis.
    bool is_odd = strains.n_components == 1 && strain == axis;
    for (unsigned c = 0; c < strains.n_components && strains.n_components > 1; ++c)
      is_odd |= c != axis && strains.index(c, axis) == strain;
    for (unsigned c = 0; c < strains.n_components; ++c)
      for (auto &side : supports[medium.grid.direction(axis)])
        side[c] = sides == Problem::Sides::uniform_strain ||
                  (sides == Problem::Sides::mirrored &&
                   is_odd != (strains.n_components > 1 && c == axis));
  }
  return supports;
}

void CellResponse::solve(const std::size_t number, LinearSolver &solver, const Task &task)
{
  Load &load = loads[number];
  const unsigned s = load.strain;
  const double volume = medium.grid.n_cells() * medium.grid.cell_volume();
  const State strain = load.is_stress ? State{} : unit_state(s),
              stress = load.is_stress ? unit_state(s) : State{};
  LinearProblem problem{forces_of(medium, strain, stress), {}, supports_for(s)};
  problem.energy = volume * (load.is_stress ? 1 / mean_law[s][s] : mean_law[s][s]);
  problem.is_held_at_zero = !load.is_stress;

  LinearSolution solution = solver.solve(problem, task.stopping);
  problem = {};
  iterations = std::max(iterations, solution.iterations);
  least_share = std::max(least_share, solution.least_share);
  load.field = std::move(solution.values);

  // Each product of two solutions is their energy, whose error is the product of theirs. Under a
  // stress it is the negative compliance.
  const Solution found{strain, {{1, &load.field}}};
  const Means means = means_of(medium, found);
  for (unsigned row = 0; row < medium.strains.size; ++row)
    if (std::none_of(loads.begin(), loads.end(),
                     [&](const Load &other) { return other.strain == row; }) &&
        sides != Problem::Sides::uniform_stress && have_same_symmetry(row, s))
      law[row][s] = law[s][row] = means.stress[row];
  for (std::size_t other = 0; other <= number; ++other)
    if (const unsigned row = loads[other].strain; have_same_symmetry(row, s))
      law[row][s] = law[s][row] =
          (loads[other].is_stress ? -means.strain[row] : means.stress[row]) +
          loads[other].field.dot(solution.imbalance) / volume;
  solution = {};
  // No field has a negative energy, and single precision leaves it four digits of the mean law's.
  constexpr double rounding = 1e-4;
  if (!load.is_stress && !(law[s][s] >= -rounding * mean_law[s][s]))
    throw RunError("The iteration on the grid was spoilt by rounding. Lower the contrast.");

  if (sides == Problem::Sides::uniform_stress)
    return;
  if (task.on_solution)
    task.on_solution(s, found, law[s][s] / 2);
  if (!task.keeps_precision)
    load.field.compact();
}

void CellResponse::turn_stresses_into_strains()
{
  const unsigned size = medium.strains.size;
  for (const Load &load : loads)
    if (load.is_stress)
    {
      const unsigned k = load.strain;
      const State row = law[k];
      for (unsigned i = 0; i < size; ++i)
        for (unsigned j = 0; j < size; ++j)
          law[i][j] = i == k && j == k ? -1 / row[k]
                      : i == k         ? -row[j] / row[k]
                      : j == k         ? -row[i] / row[k]
                                       : law[i][j] - row[i] * row[j] / row[k];
    }
}

Solution CellResponse::solution_for(const State &strain) const
{
  const State stress = voigt::product(law, strain);
  Solution solution;
  for (const Load &load : loads)
  {
    if (!load.is_stress)
      solution.uniform[load.strain] = strain[load.strain];
    if (const double factor = (load.is_stress ? stress : strain)[load.strain]; factor != 0)
      solution.terms.push_back({factor, &load.field});
  }
  return solution;
}
} // namespace kerf::grid
