#include <kerf/base/log.h>
#include <kerf/input/strings.h>
#include <kerf/results/tables.h>

#include "analyses.h"
#include "cell_response.h"
#include "grid_measures.h"
#include "grid_scene.h"
#include "pilot.h"
#include "results/cell_algebra.h"

namespace kerf::grid
{
namespace
{
Eigenstrains eigenstrains_of_cell(const Problem &problem, const bool is_rough)
{
  for (const Material &material : problem.materials)
  {
    const bool expands = material.thermal_expansion.given();
    if (problem.cell_load &&
        (!material.eigenstrain.is_zero() || (expands && problem.temperature.given())))
      return Eigenstrains::as_given;
    if (!problem.cell_load && expands && !is_rough)
      return Eigenstrains::per_degree;
  }
  return Eigenstrains::none;
}

/// Where voids cut every path, the iteration leaves a little energy in place of none.
Matrix without_noise(Matrix tensor, const double noise)
{
  Matrix modes = tensor;
  const std::vector<double> eigenvalues = diagonalize(modes);
  if (eigenvalues.front() > noise)
    return tensor;
  std::vector<double> kept = eigenvalues;
  std::replace_if(
      kept.begin(), kept.end(), [&](const double value) { return value <= noise; }, 0);
  Matrix cleaned = gram_matrix(modes, kept);
  for (unsigned i = 0; i < tensor.n_rows(); ++i)
    for (unsigned j = 0; j < tensor.n_rows() && tensor(i, i) <= noise; ++j)
      cleaned(i, j) = cleaned(j, i) = 0;
  return cleaned;
}

void add_bounds(const Medium &medium, Record &record)
{
  const unsigned n = medium.strains.n_active;
  const std::vector<double> volumes = medium.volumes_of_laws(true);
  record.voigt_bound = rows_of(active_part(medium.mean_law(volumes), medium.strains));
  Matrix compliance(n, n);
  for (std::uint32_t law = 0; law < volumes.size() && !medium.has_voids(); ++law)
    if (volumes[law] > 0)
      compliance.add(volumes[law], active_part(medium.law(law), medium.strains).inverse());
  std::vector<double> sums(compliance.row(0), compliance.row(n));
  parallel::sum(sums);
  std::copy(sums.begin(), sums.end(), compliance.row(0));
  record.reuss_bound = rows_of(medium.has_voids() ? Matrix(n, n) : compliance.inverse());
}

void warn_of_blocked(const Problem &problem, const std::vector<unsigned> &blocked)
{
  std::vector<std::string> names;
  for (const unsigned s : blocked)
    names.push_back(stress_components(problem)[s]);
  if (!names.empty())
    log::warn("Sides = uniform stress loads voids on the sides of the box, so the cell has no "
              "resistance in " +
              join(names, ", ") + ". For a porous scan, set Sides = mirrored.");
}

class CellAnalysis
{
public:
  CellAnalysis(const Analysis &analysis, Record &record)
      : analysis(analysis), problem(analysis.map.problem), record(record),
        medium(analysis.grid, analysis.map, eigenstrains_of_cell(problem, analysis.is_rough),
               analysis.method),
        n_active(medium.strains.n_active), last(medium.strains.size - 1),
        volume(medium.grid.n_cells() * medium.grid.cell_volume())
  {
  }

  void run()
  {
    if (!analysis.is_rough)
      measure_geometry(medium, record);
    analysis.book_time(record.seconds.setup);
    mix_cells(medium, analysis.method);
    CellResponse::Task task{problem.sides, wanted_strains(),
                            stopping_for(analysis.is_rough ? Aim::estimate : Aim::result, medium),
                            problem.cell_load.has_value()};
    if (!analysis.is_rough && !problem.cell_load)
      task.on_solution = [&](const unsigned strain, const Solution &solution, const double energy)
      { report_unit_load(strain, solution, energy); };
    const std::unique_ptr<LinearSolver> solver =
        medium.make_solver(task.stopping.needs_double_precision);
    analysis.book_time(record.seconds.assemble);

    const CellResponse response(medium, *solver, task);
    record.iterations = response.iterations;
    analysis.book_time(record.seconds.solve);
    if (!analysis.is_rough)
      warn_of_blocked(problem, response.blocked);
    report(response);
    analysis.book_time(record.seconds.output);
  }

private:
  std::vector<unsigned> wanted_strains() const
  {
    std::vector<unsigned> strains;
    for (unsigned s = 0; s < n_active; ++s)
      if (!problem.cell_load || problem.cell_load->strain[s].value_or(1) != 0)
        strains.push_back(s);
    if (medium.eigenstrains != Eigenstrains::none)
      strains.push_back(last);
    return strains;
  }

  void report_solution(const Solution &solution, const double energy, const std::string &suffix,
                       Record &measured) const
  {
    measured.energy = volume * energy;
    measure_solution(medium, solution, measured);
    if (!record.scene) // The report shows the first load case.
      record.scene = draw_scene(medium, &solution, measured);
    if (!analysis.field_stem.empty())
      write_image(medium, solution, analysis.field_stem.string() + suffix);
  }

  void report_unit_load(const unsigned strain, const Solution &solution, const double energy) const
  {
    if (strain >= n_active)
      return;
    analysis.book_time(record.seconds.solve);
    const std::string name = stress_components(problem)[strain];
    log::progress("measuring load case " + name);
    Record &measured = record.load_cases.emplace_back();
    measured.materials = record.materials;
    report_solution(solution, energy, "-" + name, measured);
    analysis.book_time(record.seconds.output);
  }

  void report(const CellResponse &response) const
  {
    Record whole;
    if (!analysis.is_rough || medium.has_voids())
      add_bounds(medium, whole);
    // The last steps' drops are below the least energy, and what is left is a few times those.
    constexpr double margin = 30;
    const double noise =
        medium.has_voids() ? margin * response.least_share * matrix_of(whole.voigt_bound).max_norm()
                           : 0;
    Numbers held_stress(n_active);
    for (unsigned s = 0; s < n_active && medium.eigenstrains != Eigenstrains::none; ++s)
      held_stress[s] = response.law[s][last];
    const Matrix tensor = active_part(response.law, medium.strains);
    if (problem.cell_load)
      return report_load(response,
                         solve_cell_load(*problem.cell_load, rows_of(tensor), held_stress, noise));

    record.effective_tensor = rows_of(medium.has_voids() ? without_noise(tensor, noise) : tensor);
    record.voigt_bound = whole.voigt_bound;
    record.reuss_bound = whole.reuss_bound;
    if (medium.eigenstrains == Eigenstrains::per_degree)
      set_effective_expansion(held_stress, record);
  }

  void report_load(const CellResponse &response, const MeanState &state) const
  {
    set_mean_state(problem, state, record);
    State strain{};
    std::copy(state.strain.begin(), state.strain.end(), strain.begin());
    if (medium.eigenstrains != Eigenstrains::none)
      strain[last] = 1;
    const double energy = voigt::dot(strain, voigt::product(response.law, strain)) / 2;
    record.energy = volume * energy;
    if (!analysis.is_rough)
      report_solution(response.solution_for(strain), energy, "", record);
  }

  const Analysis &analysis;
  const Problem &problem;
  Record &record;
  Medium medium;
  unsigned n_active, last;
  double volume;
};
} // namespace

void analyse_cell(const Analysis &analysis, Record &record)
{
  CellAnalysis(analysis, record).run();
}
} // namespace kerf::grid
