#include "grid_cycles.h"

#include <kerf/base/log.h>
#include <kerf/base/memory.h>
#include <kerf/driver/capacity.h>
#include <kerf/method/loader.h>
#include <kerf/results/estimate.h>

#include "expected_memory.h"
#include "goal.h"
#include "grid/analyses.h"
#include "results/cell_algebra.h"
#include "results/memory_text.h"
#include "sanity.h"

namespace kerf
{
namespace
{
/// If the error falls at least as fast as h^0.6, it is below this many differences from the grid
/// of half the cells.
constexpr double differences_per_error = 2;

/// Of a tensor in Voigt's order, as Frobenius's norm of the whole tensor.
double tensor_norm(const Matrix &tensor, const Problem &problem)
{
  const auto weight = [&](const unsigned i) { return i < problem.dimension ? 1 : 2; };
  double square = 0;
  for (unsigned i = 0; i < tensor.n_rows(); ++i)
    for (unsigned j = 0; j < tensor.n_rows(); ++j)
      square += weight(i) * weight(j) * tensor(i, j) * tensor(i, j);
  return std::sqrt(square);
}

void add_estimates(const Problem &problem, const Record &coarse, Record &record)
{
  // An energy's error is the square of the error in its norm.
  if (record.effective_tensor.empty())
  {
    const double size = *record.energy > 0 ? *record.energy : *coarse.energy;
    record.estimate =
        size > 0
            ? std::sqrt(differences_per_error * std::abs(*record.energy - *coarse.energy) / size)
            : 0;
    return;
  }
  const Matrix fine = matrix_of(record.effective_tensor),
               rough = matrix_of(coarse.effective_tensor);
  const double size = tensor_norm(fine.max_norm() > 0 ? fine : rough, problem);
  record.tensor_estimate =
      size > 0 ? differences_per_error * tensor_norm(fine - rough, problem) / size : 0;
  record.estimate = std::sqrt(*record.tensor_estimate);
}

class GridCycles
{
public:
  GridCycles(const Problem &problem, const std::string &name, const Space::Grid &method,
             Stopwatch &stopwatch)
      : problem(problem), name(name), method(method), stopwatch(stopwatch),
        bytes_within_reach(memory_within_reach()), map(problem), cells(problem.mesh.cells)
  {
    for (unsigned axis = 0;
         axis < problem.dimension && problem.mesh.cells_are_default && map.has_image(); ++axis)
      cells[axis] = map.n_voxels()[axis];
  }

  void run(const Observer &observer, std::vector<Record> &records)
  {
    const Refinement &settings = problem.refinement;
    for (unsigned cycle = 0;; ++cycle)
    {
      check_capacity(cycle);
      constexpr double unknowns_of_long_run = 5e6; // A shorter one needs no progress lines.
      log::show_progress(observer &&
                         grid_of(cells).n_cells() * problem.n_components() > unknowns_of_long_run);
      records.push_back(solve(cycle, cycle > 0 ? &records.back() : nullptr));
      double_cells();

      const double estimate = estimate_of_goal(problem, records.back());
      const bool is_met = settings.tolerance && estimate <= *settings.tolerance;
      if (settings.tolerance)
        records.back().tolerance_met = is_met;
      const bool is_full =
          settings.maximum_unknowns &&
          (records.back().unknowns << problem.dimension) > *settings.maximum_unknowns;
      const bool is_last = is_met || is_full || cycle + 1 == settings.cycles;
      const std::string limit = cycle + 1 == settings.cycles ? "Cycles" : "Maximum unknowns";
      if (is_last && settings.tolerance && !is_met)
        log::warn(name + " stopped at its " + limit + " with an estimated error of " +
                  log::number(estimate, 3) + ", above its Tolerance of " +
                  log::number(*settings.tolerance) + ". Raise " + limit + " to go on.");
      else if (is_last && !is_met && cycle + 1 < settings.cycles)
        log::print(name + " stopped at Maximum unknowns = " +
                   std::to_string(*settings.maximum_unknowns) + ".\n");
      if (is_last)
      {
        warn_of_absent_materials(records.back());
        warn_of_doubts(records.back());
      }
      if (observer)
        observer(records);
      if (is_last)
        return;
    }
  }

  void survey(std::vector<Record> &records)
  {
    const double held_mb = peak_memory_mb();
    check_capacity(0);
    Record first;
    first.method = name;
    first.peak_memory_mb = held_mb + least_bytes() / bytes_per_mb;
    grid::survey(grid_of(cells), map, method, first);
    warn_of_absent_materials(first);
    records.push_back(first);
    if (problem.refinement.cycles == 1 || !has_certain_cycles(problem.refinement))
      return;

    Record last;
    last.method = name;
    while (last.cycle + 1 < problem.refinement.cycles)
    {
      double_cells();
      check_capacity(++last.cycle);
    }
    last.cells = first.cells << (problem.dimension * last.cycle);
    last.cut_cells = first.cut_cells << ((problem.dimension - 1) * last.cycle);
    last.unknowns = last.cells * problem.n_components();
    last.peak_memory_mb = held_mb + least_bytes() / bytes_per_mb;
    records.push_back(last);
  }

private:
  void double_cells()
  {
    for (unsigned axis = 0; axis < problem.dimension; ++axis)
      cells[axis] *= 2;
  }

  /// A little below the measured peaks, so that what fits is never refused.
  double least_bytes() const
  {
    constexpr unsigned per_cell = 10;
    // A static problem is solved in double precision, and a cell mostly in single.
    const unsigned per_unknown = problem.homogenization ? 24 : 50;
    return 1. * cells[0] * cells[1] * cells[2] * (per_cell + problem.n_components() * per_unknown);
  }

  grid::Grid grid_of(const std::array<unsigned, 3> &counts) const
  {
    return {problem.dimension, problem.mesh.box, counts, problem.is_periodic()};
  }

  void check_capacity(const unsigned cycle) const
  {
    const double n_cells = 1. * cells[0] * cells[1] * cells[2];
    const double needed = least_bytes();
    const double most_per_rank = std::numeric_limits<std::int32_t>::max();
    if (needed > bytes_within_reach || n_cells > most_per_rank * parallel::n_ranks())
      throw InputError(cycle == 0 ? problem.mesh.origin : problem.refinement.origin,
                       "cycle " + std::to_string(cycle) + " of " + name + " would have " +
                           log::number(n_cells, 3) + " cells. That needs at least " +
                           log::number(needed / 1e9, 3) + " GB of memory on " +
                           log::number(std::ceil(n_cells / most_per_rank)) +
                           " or more ranks, and " + log::number(bytes_within_reach / 1e9, 3) +
                           " GB are within reach. Write fewer " +
                           (cycle > 0         ? "Cycles"
                            : map.has_image() ? "Cells or Crop the image"
                                              : "Cells") +
                           ", or run on more machines.");
  }

  Record analyse(const std::array<unsigned, 3> &counts, const bool is_rough,
                 const std::filesystem::path &field_stem)
  {
    const grid::Grid grid = grid_of(counts);
    log::progress(name + ": " + (is_rough ? "estimating the error on " : "solving on ") +
                  log::number(grid.n_cells(), 12) + " cells");
    Record record;
    const grid::Analysis analysis{
        grid,      map, method, is_rough, [&](double &seconds) { seconds += stopwatch.lap(); },
        field_stem};
    (problem.homogenization ? grid::analyse_cell : grid::analyse_body)(analysis, record);
    Seconds &seconds = record.seconds;
    seconds.total = seconds.setup + seconds.assemble + seconds.solve + seconds.output;
    return record;
  }

  /// Nothing if the grid of half the cells has no solution, as where it loses what carries a load.
  std::optional<Record> analyse_coarser()
  {
    std::array<unsigned, 3> halved{};
    std::transform(cells.begin(), cells.end(), halved.begin(),
                   [](const unsigned n) { return (n + 1) / 2; });
    try
    {
      return halved == cells ? std::nullopt : std::optional(analyse(halved, true, {}));
    }
    catch (const InputError &)
    {
      return {};
    }
  }

  Record solve(const unsigned cycle, const Record *before)
  {
    const std::string stem = "solution-" + name + "-" + std::to_string(cycle);
    Record record =
        analyse(cells, false, problem.output.fields ? problem.output.directory / stem : "");
    record.method = name;
    record.cycle = cycle;
    if (before != nullptr)
      add_estimates(problem, *before, record);
    else if (const std::optional<Record> coarse = analyse_coarser())
    {
      add_estimates(problem, *coarse, record);
      record.seconds.output += coarse->seconds.total;
      record.seconds.total += coarse->seconds.total;
    }
    record.peak_memory_mb = peak_memory_mb();
    return record;
  }

  /// The reactions need no check: they are the residual of the loads.
  void warn_of_doubts(Record &record) const
  {
    check_bounds(record);
    // With a tolerance, it is either met or has a warning of its own.
    if (!problem.refinement.tolerance && record.estimate > ErrorEstimate<3>::unusable_error)
      record.warnings.push_back(
          "the estimated error of " + name + " is " + log::number(*record.estimate, 2) +
          (record.tensor_estimate
               ? " in the fields and " + log::number(100 * *record.tensor_estimate, 2) +
                     "% in the tensor"
               : "") +
          ": the grid is coarse for this geometry. Use more Cells, or Refinement/Cycles = 2.");
    for (const std::string &warning : record.warnings)
      log::warn(warning);
  }

  void warn_of_absent_materials(const Record &record) const
  {
    for (unsigned m = 0; m < record.materials.size(); ++m)
      if (const Material &material = problem.materials[m];
          record.materials[m].volume == 0 && material.region.kind != Region::Kind::rest &&
          !material.region.image_labels)
        log::warn(material.region.origin.prefix() +
                  "the grid finds none of this material. It lies outside the box or "
                  "within earlier materials, or is far smaller than a cell.");
  }

  const Problem &problem;
  const std::string &name;
  const Space::Grid &method;
  Stopwatch &stopwatch;
  double bytes_within_reach;
  grid::PhaseMap map;
  std::array<unsigned, 3> cells;
};

bool takes_on_grid(const Plugin &plugin, const Problem &problem)
{
  for (const Demand &demand : demands_of(problem))
    if (plugin.description.features.count(demand.feature) == 0 &&
        demand.feature != Feature::nearly_incompressible)
      return false;
  return is_on_grid(plugin, problem);
}

/// The first wall of a void that is held or loaded.
const Condition *loaded_wall(const Problem &problem)
{
  const bool has_voids = std::any_of(problem.materials.begin(), problem.materials.end(),
                                     std::mem_fn(&Material::is_void));
  for (const Material &material : problem.materials)
    if (const Condition &wall = material.surface.wall;
        has_voids &&
        (wall.value.given() || wall.load_is_exact || !wall.load.is_zero() || wall.total.given()))
      return &wall;
  return nullptr;
}
} // namespace

bool is_on_grid(const Plugin &plugin, const Problem &problem)
{
  MethodChoice choice{plugin.name, {}, {}};
  for (const Option &option : plugin.description.options)
    choice.options[option.name] = option.default_value;
  try
  {
    return (problem.dimension == 2 ? plugin.make<2>({problem, choice})->space.grid
                                   : plugin.make<3>({problem, choice})->space.grid) != nullptr;
  }
  catch (const InputError &) // It refuses the problem.
  {
    return false;
  }
}

void check_suits_grid(const Problem &problem, const std::string &method)
{
  if (const Condition *wall = loaded_wall(problem))
    throw InputError(
        wall->origin,
        method +
            " has no surfaces within its grid, so the wall of a void takes no load or support. "
            "Choose a method with cut cells.");
  if (problem.refinement.strategy != Refinement::Strategy::uniform && problem.refinement.cycles > 1)
    throw InputError(problem.refinement.origin,
                     method + " solves on a uniform grid. Set Strategy = uniform.");
  if (problem.refinement.goal == Refinement::Goal::probes)
    throw InputError(problem.refinement.goal_origin,
                     method + " cannot refine toward a point. Choose a method with cut cells.");
  if (problem.solver.type == SolverSettings::Type::direct)
    throw InputError(problem.solver.origin,
                     method + " stores no matrix, so it has no direct solver. Remove this entry.");
}

void run_grid_cycles(const Problem &problem, const std::string &name, const Space::Grid &method,
                     const Observer &observer, Stopwatch &stopwatch, std::vector<Record> &records)
{
  GridCycles(problem, name, method, stopwatch).run(observer, records);
}

void survey_grid_cycles(const Problem &problem, const std::string &name, const Space::Grid &method,
                        std::vector<Record> &records)
{
  Stopwatch stopwatch;
  GridCycles(problem, name, method, stopwatch).survey(records);
}

void advise_grid(const Problem &problem, const Record &record)
{
  // On fewer cells a run is over in a moment, whatever the method.
  constexpr std::uint64_t least_cells = 500;
  if (2 * record.cut_cells <= record.cells || record.cells < least_cells ||
      loaded_wall(problem) != nullptr)
    return;
  for (const Plugin *plugin : Loader(problem.plugin_path).load_all())
    if (takes_on_grid(*plugin, problem))
      return log::warn(
          "most cells of " + record.method +
          " are cut, so the geometry is about as fine as the mesh. For that, Method = " +
          plugin->name + " is far quicker and needs far less memory.");
}
} // namespace kerf
