#include <kerf/base/log.h>
#include <kerf/cut/idle_boundaries.h>
#include <kerf/driver/cycle.h>
#include <kerf/driver/homogenization.h>
#include <kerf/results/balance.h>
#include <kerf/results/drawing.h>
#include <kerf/results/estimate.h>
#include <kerf/results/measures.h>
#include <kerf/solver/solver.h>
#include <kerf/system/free_motions.h>

#include "results/tensor_energy.h"
#include "sanity.h"

#include <sys/resource.h>

namespace kerf
{
namespace
{
double peak_memory_mb()
{
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return parallel::sum(static_cast<double>(usage.ru_maxrss) / 1024);
}

template <int dim>
void write_fields(const Solution<dim> &solution, const std::vector<double> &estimates,
                  const std::string &suffix)
{
  const Problem &problem = solution.problem();
  if (!problem.output.fields)
    return;
  log::progress("writing the fields");
  Drawing drawing;
  parallel::together([&] { drawing = draw(solution, estimates); });
  std::vector<std::string> names;
  for (const Material &material : problem.materials)
    names.push_back(material.name);
  write_picture(drawing.body, names, problem.output.directory / ("solution-" + suffix));
  write_picture(drawing.interface, names, problem.output.directory / ("interface-" + suffix));
}

template <int dim>
void set_tensor_by_energy(Discretization<dim> &discretization, const std::vector<Vector> &solutions,
                          Record &record)
{
  Tensors<dim> gradients;
  for (const LoadCase<dim> &each : load_cases<dim>(discretization.problem()))
    gradients.push_back(each.mean_gradient);
  const Matrix products = energy_products(discretization, solutions, gradients);
  double volume = 0;
  for (const MaterialRecord &material : record.materials)
    volume += material.volume;
  for (unsigned i = 0; i < products.n_rows(); ++i)
    for (unsigned j = 0; j < products.n_rows(); ++j)
      record.effective_tensor[i][j] = products(i, j) / volume;
}
} // namespace

template <int dim>
std::vector<double> solve_cycle(Discretization<dim> &discretization, std::vector<Vector> &solutions,
                                Stopwatch &stopwatch, Record &record)
{
  const CutMesh<dim> &cuts = discretization.cuts;
  record.cells = cuts.n_global_cells();
  record.cut_cells = cuts.n_global_cut_cells();
  record.materials = measure_materials(cuts);
  warn_of_idle_boundaries(cuts);
  FreeMotions<dim> free_motions(discretization);
  record.unknowns = discretization.numbering->global_size();
  record.seconds.setup = stopwatch.lap();

  log::progress("assembling " + std::to_string(record.unknowns) + " unknowns");
  const Problem &problem = discretization.problem();
  const std::vector<LoadCase<dim>> cases = load_cases<dim>(problem);
  discretization.mean_gradient = cases.front().mean_gradient;
  LinearSystem system = assemble(discretization);
  free_motions.pin(system.matrix);
  record.seconds.assemble = stopwatch.lap();

  solutions.resize(cases.size());
  {
    log::progress("preparing the solver");
    Solver<dim> solver(discretization, system.matrix);
    for (unsigned i = 0; i < cases.size(); ++i)
    {
      if (i > 0)
      {
        log::progress("load case " + cases[i].name);
        discretization.mean_gradient = cases[i].mean_gradient;
        system.load = assemble_load(discretization);
        record.seconds.assemble += stopwatch.lap();
      }
      free_motions.balance(system.matrix, system.load);
      free_motions.move_onto_pins(solutions[i]);
      record.iterations = std::max(record.iterations, solver.solve(system.load, solutions[i]));
      free_motions.remove_from(solutions[i]);
      record.seconds.solve += stopwatch.lap();
    }
  }

  const auto solution_of = [&](const unsigned i)
  {
    discretization.mean_gradient = cases[i].mean_gradient;
    return Solution<dim>{discretization, solutions[i]};
  };
  log::progress("measuring and estimating the error");
  ErrorEstimate<dim> estimate(cuts);
  for (unsigned i = 0; i < cases.size(); ++i)
  {
    const Solution<dim> solution = solution_of(i);
    Record &measured = problem.homogenization ? record.load_cases.emplace_back() : record;
    measured.materials = record.materials;
    measure_fields(solution, measured);
    measure_balance(solution, measured);
    measured.probes = measure_probes(solution);
    estimate.add(solution);
  }
  record.estimate = estimate.relative_error();
  record.warnings = warnings_of_materials(cuts, record.materials);
  const std::optional<double> &tolerance = problem.refinement.tolerance;
  for (std::string &warning :
       estimate.warnings(record.method, std::min(tolerance.value_or(1), estimate.unusable_error)))
    record.warnings.push_back(std::move(warning));
  if (tolerance)
    record.tolerance_met = *record.estimate <= *tolerance && !estimate.misses_data();
  if (problem.homogenization)
  {
    homogenize(cuts, record);
    if (has_energy_products(discretization))
      set_tensor_by_energy(discretization, solutions, record);
    check_bounds(record);
  }
  else
  {
    record.reactions = measure_reactions(solution_of(0), system);
    check_reactions(discretization, record);
  }

  std::vector<double> estimates = estimate.cell_values();
  for (unsigned i = 0; i < cases.size(); ++i)
    write_fields(solution_of(i), estimates,
                 record.method + "-" + std::to_string(record.cycle) +
                     (problem.homogenization ? "-" + cases[i].name : ""));

  Seconds &seconds = record.seconds;
  seconds.output = stopwatch.lap();
  seconds.total = seconds.setup + seconds.assemble + seconds.solve + seconds.output;
  record.peak_memory_mb = peak_memory_mb();
  return estimates;
}

template std::vector<double> solve_cycle(Discretization<2> &, std::vector<Vector> &, Stopwatch &,
                                         Record &);
template std::vector<double> solve_cycle(Discretization<3> &, std::vector<Vector> &, Stopwatch &,
                                         Record &);
} // namespace kerf
