#include "analysis.h"

#include <kerf/base/log.h>
#include <kerf/cut/idle_boundaries.h>
#include <kerf/results/drawing.h>
#include <kerf/results/measures.h>
#include <kerf/results/tables.h>

#include "expected_memory.h"
#include "results/cut_scene.h"
#include "results/field_measures.h"

namespace kerf
{
template <int dim>
Analysis<dim>::Analysis(Plan<dim> &plan, std::shared_ptr<const Discretization<dim>> first,
                        Stopwatch &stopwatch, Record &record)
    : plan(plan), problem(plan.problem), cuts(first->cuts), first(std::move(first)),
      stopwatch(stopwatch), record(record)
{
}

template <int dim>
std::vector<double> Analysis<dim>::run()
{
  record.cells = cuts.n_global_cells();
  record.cut_cells = cuts.n_global_cut_cells();
  record.unknowns = first->numbering->global_size();
  record.materials = materials = measure_materials(cuts);
  warn_of_idle_boundaries(cuts);
  record.seconds.setup = stopwatch.lap();
  estimate.emplace(cuts);
  if (!first->structure.follows_all_pieces.value_or(true))
    estimate->doubt_thin_pieces(record.method);
  record.warnings = warnings_of_materials(cuts, materials);

  if (!problem.homogenization)
    run_static();
  else if (problem.cell_load)
    load_cell();
  else
    homogenize(plan.main, problem, record);
  if (problem.homogenization && problem.conduction)
  {
    Record of_heat;
    of_heat.method = record.method;
    of_heat.materials = materials;
    homogenize(plan.heat, *problem.conduction, of_heat);
    record.effective_conductivity = of_heat.effective_tensor;
    record.tensor_estimate = std::max(record.tensor_estimate, of_heat.tensor_estimate);
    record.warnings.insert(record.warnings.end(), of_heat.warnings.begin(), of_heat.warnings.end());
  }

  std::vector<double> estimates = estimate->cell_values();
  write_fields(estimates);
  finish();
  return estimates;
}

template <int dim>
void Analysis<dim>::finish()
{
  record.estimate = estimate->relative_error();
  const std::optional<double> &tolerance = problem.refinement.tolerance;
  const bool is_about_energy = problem.refinement.goal == Refinement::Goal::energy;
  for (std::string &warning :
       estimate->warnings(record.method, std::min(is_about_energy ? tolerance.value_or(1) : 1,
                                                  estimate->unusable_error)))
    record.warnings.push_back(std::move(warning));
  if (tolerance) // Other goals are judged by the cycles.
    record.tolerance_met =
        (!is_about_energy || *record.estimate <= *tolerance) && !estimate->misses_data();

  Seconds &seconds = record.seconds;
  seconds.output += stopwatch.lap();
  seconds.total = seconds.setup + seconds.assemble + seconds.solve + seconds.output;
  record.peak_memory_mb = peak_memory_mb();
}

template <int dim>
std::shared_ptr<const Discretization<dim>>
Analysis<dim>::discretize(const Subproblem<dim> &subproblem) const
{
  return &subproblem == &plan.main.front()
             ? first
             : std::make_shared<Discretization<dim>>(cuts, *subproblem.method, subproblem.laws);
}

template <int dim>
Solve<dim> &Analysis<dim>::solve(Subproblem<dim> &subproblem, std::vector<Loading<dim>> loadings,
                                 std::vector<double> energies)
{
  Seconds &seconds = record.seconds;
  seconds.output += stopwatch.lap();
  const bool is_first = &subproblem == &plan.main.front();
  const std::shared_ptr<const Discretization<dim>> discretization = discretize(subproblem);
  // A cell's loads cannot move a piece, and its loose ones are named once.
  solves.push_back({subproblem, Solve<dim>(discretization, is_first || !problem.homogenization)});
  Solve<dim> &current = solves.back().solve;
  if (takes_offset && subproblem.method->space.takes_offset &&
      !has_exact_solution(discretization->problem()))
    loadings.front().offset = discretization->common_offset();
  std::vector<Vector> guesses = std::exchange(subproblem.guess, {}).interpolate(*discretization);
  if (is_first && guesses.empty())
    guesses = std::move(first_guesses);
  seconds.setup += stopwatch.lap();

  current.assemble(std::move(loadings));
  seconds.assemble += stopwatch.lap();
  record.iterations =
      std::max(record.iterations, current.solve(std::move(guesses), std::move(energies)));
  seconds.solve += stopwatch.lap();
  return current;
}

template <int dim>
void Analysis<dim>::write_fields(const std::vector<double> &estimates) const
{
  if (!problem.output.fields)
    return;
  log::progress("writing the fields");
  std::vector<std::string> names;
  for (const Material &material : problem.materials)
    names.push_back(material.name);
  for (const auto &picture : pictures)
  {
    Drawing drawing;
    parallel::together([&] { drawing = draw(picture.second, estimates); });
    const std::string suffix = record.method + "-" + std::to_string(record.cycle) + picture.first;
    write_picture(drawing.body, names, problem.output.directory / ("solution-" + suffix));
    write_picture(drawing.interface, names, problem.output.directory / ("interface-" + suffix));
  }
}

template <int dim>
void Analysis<dim>::draw_for_report(Record &measured)
{
  const bool has_cases = !measured.load_cases.empty();
  const std::string ending = has_cases ? "-" + stress_components(problem).front() : "";
  const Solution<dim> &shown =
      std::find_if(pictures.begin(), pictures.end(),
                   [&](const auto &picture) { return picture.first == ending; })
          ->second;
  stopwatch.lap();
  measured.scene =
      draw_scene(shown.discretization, &shown, has_cases ? measured.load_cases.front() : measured);
  const double seconds = stopwatch.lap();
  measured.seconds.output += seconds;
  measured.seconds.total += seconds;
}

template <int dim>
void Analysis<dim>::keep_guesses()
{
  for (const auto &[subproblem, done] : solves)
    subproblem.guess = FirstGuess<dim>(*done.discretization, done.as_solved());
}

template <int dim>
const std::vector<Vector> &Analysis<dim>::first_solutions() const
{
  return std::find_if(solves.begin(), solves.end(),
                      [&](const Done &done) { return &done.subproblem == &plan.main.front(); })
      ->solve.as_solved();
}

template class Analysis<2>;
template class Analysis<3>;
} // namespace kerf
