#include "check.h"

#include <kerf/base/log.h>
#include <kerf/cut/idle_boundaries.h>
#include <kerf/mesh/domain.h>
#include <kerf/results/files.h>
#include <kerf/results/measures.h>
#include <kerf/system/free_motions.h>

#include "expected_memory.h"
#include "grid_cycles.h"
#include "preparation.h"
#include "results/check_tables.h"
#include "results/cut_scene.h"
#include "results/loads.h"
#include "results/memory_text.h"
#include "results/output_folder.h"
#include "sanity.h"

namespace kerf
{
namespace
{
Size size_of(const Record &record)
{
  return {static_cast<double>(record.cells), static_cast<double>(record.cut_cells),
          static_cast<double>(record.unknowns)};
}

/// Refuses loads that nothing can balance, and sets those of @p record.
template <int dim>
void survey_loads(const Discretization<dim> &discretization, Record &record)
{
  const FreeMotions<dim> free_motions(discretization);
  if (!discretization.problem().homogenization)
    measure_loads(discretization, record);
}

/// The first cycle, with the memory that it should take as its peak.
template <int dim>
Record survey(const std::string &name, const Method<dim> &method, const Preparation<dim> &prepared)
{
  const Problem &problem = prepared.regions->problem;
  Domain<dim> domain(problem, method.space.cut.simplices);
  const Plan<dim> plan(problem, name, method);
  check_probes(domain.mesh(), problem.output);
  const CutMesh<dim> cuts(domain.mesh(), *prepared.regions, method.space.cut);
  const Discretization<dim> discretization(cuts, method, plan.main.front().laws);

  Record record;
  record.method = name;
  record.cells = cuts.n_global_cells();
  record.cut_cells = cuts.n_global_cut_cells();
  record.unknowns = discretization.numbering->global_size();
  prepared.capacity->check(name, method.space, 0, size_of(record));
  record.peak_memory_mb = expected_memory(discretization, plan) / bytes_per_mb;
  record.materials = measure_materials(cuts);
  warn_of_idle_boundaries(cuts);
  for (const std::string &warning : warnings_of_materials(cuts, record.materials))
    log::warn(warning);

  if (problem.homogenization && problem.sides == Problem::Sides::uniform_stress)
    check_sides_are_solid(cuts);
  if (problem.conduction && !problem.homogenization)
  {
    const Subproblem<dim> &heat = plan.heat.front();
    Record of_heat;
    survey_loads(Discretization<dim>(cuts, *heat.method, heat.laws), of_heat);
    record.heat_loads = of_heat.loads;
  }
  survey_loads(discretization, record);
  record.scene = draw_scene(discretization);
  advise_grid(problem, record);
  return record;
}

/// The last of a series of uniform cycles, scaled from the @p first.
template <int dim>
Record foresee_last(const Record &first, const Space &space, const Preparation<dim> &prepared)
{
  const Capacity &capacity = *prepared.capacity;
  Record last;
  last.method = first.method;
  Size size = size_of(first);
  while (last.cycle + 1 < prepared.regions->problem.refinement.cycles)
  {
    size = capacity.foresee(space, size.cells * (1U << dim), size.cut_cells * (1U << (dim - 1)));
    size.unknowns = std::min(size.unknowns, first.unknowns * size.cells / first.cells);
    capacity.check(first.method, space, ++last.cycle, size);
  }
  last.cells = static_cast<std::uint64_t>(size.cells);
  last.cut_cells = static_cast<std::uint64_t>(size.cut_cells);
  last.unknowns = static_cast<std::uint64_t>(size.unknowns);
  last.peak_memory_mb =
      first.peak_memory_mb +
      (capacity.bytes_for(space, size) - capacity.bytes_for(space, size_of(first))) / bytes_per_mb;
  return last;
}

template <int dim>
std::vector<Record> survey_methods(const Problem &problem)
{
  const Preparation<dim> prepared(problem);
  std::vector<Record> records;
  for (const auto &[name, method] : prepared.methods)
    if (method->space.grid)
      survey_grid_cycles(problem, name, *method->space.grid, records);
    else
    {
      records.push_back(survey(name, *method, prepared));
      if (problem.refinement.cycles > 1 && has_certain_cycles(problem.refinement))
        records.push_back(foresee_last(records.back(), method->space, prepared));
    }
  return records;
}
} // namespace

void check_file(const std::filesystem::path &file, const std::vector<std::string> &overrides)
{
  const Problem problem = read_on_all_ranks(file, overrides);
  const OutputFolder folder(problem.output);
  const std::vector<Record> records =
      problem.dimension == 2 ? survey_methods<2>(problem) : survey_methods<3>(problem);
  const std::filesystem::path page = problem.output.directory / "check.html";
  parallel::together(
      [&]
      {
        if (parallel::rank() == 0)
          write_atomically(page, check_html(problem, records));
      });
  log::print(check_text(problem, records));
  log::print("\nNothing was solved. The pictures are in " + page.string() + ".");
}
} // namespace kerf
