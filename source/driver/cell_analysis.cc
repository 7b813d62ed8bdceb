#include <kerf/results/tables.h>

#include "analysis.h"
#include "bounds.h"
#include "method/material_laws.h"
#include "results/cell_algebra.h"
#include "sanity.h"
#include "solver/lagrange_iteration.h"

namespace kerf
{
namespace
{
double volume_of(const std::vector<MaterialRecord> &materials)
{
  double volume = 0;
  for (const MaterialRecord &material : materials)
    volume += material.volume;
  return volume;
}

/// The cell's mean stress in @p measured, times a @p unit strain.
template <int dim>
double work_of_means(const Problem &problem, const Record &measured, const Loading<dim> &unit)
{
  double work = 0;
  for (const MaterialRecord &material : measured.materials)
    for (unsigned i = 0; i < material.mean_stress.size(); ++i)
      for (unsigned j = 0; j < material.mean_stress[i].size(); ++j)
        work += material.volume * material.mean_stress[i][j] *
                (i < dim && j < dim ? unit.mean_gradient[i][j]
                 : i == j           ? unit.axial_strain
                                    : 0);
  return problem.physics == Physics::diffusion ? -work : work; // Records hold the flux.
}

/// In place of the @p unit strain, the unit stress that works on it.
template <int dim>
Loading<dim> stress_on_sides(const Loading<dim> &unit)
{
  Loading<dim> loading = unit;
  if (const double square = unit.mean_gradient.norm_square(); square > 0)
    loading.side_stress = std::exchange(loading.mean_gradient, {}) / square;
  return loading;
}

/// Combines the solutions for stress_on_sides() into those with the mean strains of @p units.
template <int dim>
void control_mean_strains(const std::vector<Loading<dim>> &units, const double volume,
                          Solve<dim> &solved)
{
  const Matrix works = solved.works();
  Matrix strains = Matrix::identity(solved.size()); // A row for each solution.
  for (unsigned i = 0; i < units.size(); ++i)
    for (unsigned j = 0; j < solved.size() && units[i].axial_strain == 0; ++j)
      strains(j, i) = works(i, j) / volume;
  Matrix factors = strains.inverse();
  for (unsigned i = 0; i < solved.size() && solved.size() > units.size(); ++i)
    factors(i, units.size()) = i == units.size() ? 1 : 0; // As it is but for rounding.
  solved.superpose(factors);
}
} // namespace

/// The mean stress is the tensor times the mean strain, plus the held stress.
template <int dim>
struct Analysis<dim>::Response
{
  explicit Response(const unsigned n) : tensor(n, Numbers(n)), held_stress(n) {}

  Table tensor;
  Numbers held_stress;
  Evaluation latest;
};

/// Without a fluctuation, if the solver may stop by the energy; else empty.
template <int dim>
std::vector<double> Analysis<dim>::energies_of_units(const Subproblem<dim> &subproblem,
                                                     const Record &bounded) const
{
  if (!problem.solver.tolerance_is_default || first->numbering->global_size() < many_unknowns ||
      !first->structure.is_conforming.value_or(false) || bounded.voigt_bound.empty() ||
      subproblem.held || problem.sides == Problem::Sides::uniform_stress)
    return {};
  std::vector<double> energies;
  for (const unsigned i : subproblem.components)
    energies.push_back(volume_of(materials) * bounded.voigt_bound[i][i]);
  return energies;
}

template <int dim>
Solve<dim> &Analysis<dim>::solve_units(Subproblem<dim> &subproblem, Evaluation::Wanted wanted,
                                       Response &response, std::vector<double> energies)
{
  const bool has_uniform_stress = problem.sides == Problem::Sides::uniform_stress;
  if (has_uniform_stress)
    check_sides_are_solid(cuts);
  std::vector<Loading<dim>> loadings;
  for (const Loading<dim> &unit : subproblem.units)
    loadings.push_back(has_uniform_stress ? stress_on_sides(unit) : unit);
  if (subproblem.held)
    loadings.push_back(*subproblem.held);
  Solve<dim> &solved = solve(subproblem, std::move(loadings), std::move(energies));
  const double volume = volume_of(materials);
  if (has_uniform_stress)
    control_mean_strains(subproblem.units, volume, solved);
  if (!solved.is_rough())
    solved.forget_system();

  wanted.products = solved.discretization->structure.is_conforming.value_or(false);
  wanted.measures = wanted.measures || !wanted.products;
  const Evaluation &evaluation = response.latest = solved.evaluate(materials, wanted);
  record.seconds.output += stopwatch.lap();
  if (const auto iterations = solved.is_rough() ? solved.polish(evaluation) : std::nullopt)
  {
    record.iterations += *iterations;
    record.seconds.solve += stopwatch.lap();
    response.latest = solved.evaluate(materials, wanted);
  }
  solved.forget_system();
  const auto stress = [&](const unsigned i, const unsigned j)
  {
    return (wanted.products ? evaluation.products(i, j)
                            : work_of_means(subproblem.laws->problem, evaluation.measured[j],
                                            subproblem.units[i])) /
           volume;
  };
  const std::vector<unsigned> &components = subproblem.components;
  for (unsigned i = 0; i < components.size(); ++i)
  {
    // Nitsche's terms leave a skew part of the size of the error, which the mean drops.
    for (unsigned j = 0; j < components.size(); ++j)
      response.tensor[components[i]][components[j]] = (stress(i, j) + stress(j, i)) / 2;
    if (subproblem.held)
      response.held_stress[components[i]] = stress(i, components.size());
  }
  return solved;
}

template <int dim>
Solution<dim> Analysis<dim>::across_plane(const Solution<dim> &antiplane)
{
  return {*first, keep(Vector(first->numbering->size())), &keep(Loading<dim>{false}),
          &keep(antiplane)};
}

template <int dim>
void Analysis<dim>::homogenize(std::vector<Subproblem<dim>> &subproblems, const Problem &cell,
                               Record &measured)
{
  const std::vector<std::string> names = stress_components(cell);
  Response response(names.size());
  measured.load_cases.resize(names.size());
  measured.tensor_estimate = 0;
  set_bounds(cuts, MaterialLaws<dim>(*subproblems.front().laws, cell), measured);
  for (Subproblem<dim> &subproblem : subproblems)
  {
    const Solve<dim> &solved =
        solve_units(subproblem, {}, response, energies_of_units(subproblem, measured));
    Evaluation &evaluation = response.latest;
    for (unsigned i = 0; i < solved.size(); ++i)
    {
      const double square = estimate->add_errors(std::move(evaluation.errors[i]));
      if (i == subproblem.components.size())
        continue;
      measured.tensor_estimate = std::max(*measured.tensor_estimate, square);
      const unsigned component = subproblem.components[i];
      pictures.emplace_back("-" + names[component], subproblem.is_antiplane
                                                        ? across_plane(solved.solution(i))
                                                        : solved.solution(i));
      Record &load_case = measured.load_cases[component] = evaluation.measured[i];
      if (subproblem.is_antiplane)
      {
        load_case = evaluate<dim>({pictures.back().second}, materials, {true, false}).measured[0];
        load_case.energy = evaluation.measured[i].energy;
      }
    }
  }

  measured.effective_tensor = response.tensor;
  if (cell.generalized_plane && cell.physics == Physics::diffusion) // Along z, all is in parallel.
    measured.effective_tensor[2][2] = measured.voigt_bound[2][2];
  check_bounds(measured);
  if (subproblems.front().held)
    set_effective_expansion(response.held_stress, measured);
}

/// The sum over the subproblems of one kind, under a mean @p strain.
template <int dim>
Solution<dim> Analysis<dim>::superposition(const bool is_antiplane, const Numbers &strain)
{
  Vector unknowns;
  Loading<dim> loading{false};
  const Discretization<dim> *discretization = nullptr;
  for (const auto &[subproblem, solved] : solves)
  {
    if (subproblem.is_antiplane != is_antiplane)
      continue;
    discretization = discretization == nullptr
                         ? solved.discretization.get()
                         : keep(discretize(keep(with_fixed_sides(subproblem)))).get();
    for (unsigned i = 0; i < solved.size(); ++i)
    {
      const double factor = i < subproblem.components.size() ? strain[subproblem.components[i]] : 1;
      add_loading(factor, *solved.solution(i).loading, loading);
      add_vector(factor, solved.solution(i).unknowns, unknowns);
    }
  }
  return {*discretization, keep(std::move(unknowns)), &keep(std::move(loading))};
}

template <int dim>
void Analysis<dim>::load_cell()
{
  Problem::CellLoad load = *problem.cell_load;
  Response response(load.strain.size());
  std::fill(load.strain.begin(), load.strain.end(), 0.); // Where nothing is solved for.
  for (Subproblem<dim> &subproblem : plan.main)
  {
    solve_units(subproblem, {false, false}, response);
    for (const unsigned i : subproblem.components)
      load.strain[i] = problem.cell_load->strain[i];
  }
  Record whole = record;
  whole.effective_tensor = response.tensor;
  set_bounds(cuts, MaterialLaws<dim>(*plan.main.front().laws, problem), whole);
  const MeanState state =
      solve_cell_load(load, response.tensor, response.held_stress, noise_of(whole));
  set_mean_state(problem, state, record);

  Solution<dim> solution = superposition(false, state.strain);
  if (plan.main.back().is_antiplane)
    solution.antiplane = &keep(superposition(true, state.strain));
  Evaluation evaluation = evaluate<dim>({solution}, materials, {});
  take_measures(std::move(evaluation.measured[0]), record);
  local_peaks = std::move(evaluation.local_peaks);
  if (solution.antiplane != nullptr)
  {
    const Evaluation shears = evaluate<dim>({*solution.antiplane}, materials, {});
    record.energy = record.energy.value_or(0) + shears.measured[0].energy.value_or(0);
    evaluation.errors[0].add(shears.errors[0]);
  }
  estimate->add_errors(std::move(evaluation.errors[0]));
  pictures.emplace_back("", solution);
}

template void Analysis<2>::homogenize(std::vector<Subproblem<2>> &, const Problem &, Record &);
template void Analysis<3>::homogenize(std::vector<Subproblem<3>> &, const Problem &, Record &);
template void Analysis<2>::load_cell();
template void Analysis<3>::load_cell();
} // namespace kerf
