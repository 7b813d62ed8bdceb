#include <kerf/base/log.h>
#include <kerf/driver/marking.h>
#include <kerf/driver/refinement.h>
#include <kerf/mesh/domain.h>
#include <kerf/results/measures.h>

#include "analysis.h"
#include "expected_memory.h"
#include "goal.h"

namespace kerf
{
namespace
{
/// Equal for equal meshes, however they are shared out. Collective.
template <int dim>
std::uint64_t fingerprint_of(const Mesh<dim> &mesh)
{
  std::uint64_t sum = 1;
  for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
    sum += hash_of(mesh.cell(c).sites);
  return parallel::count(sum);
}

template <int dim>
class Cycles
{
  using Change = typename Domain<dim>::Change;

public:
  Cycles(const std::string &name, const Method<dim> &method, const RunState &run)
      : name(name), method(method), run(run), problem(run.regions.problem),
        settings(problem.refinement), domain(problem, method.space.cut.simplices),
        plan(problem, name, method)
  {
  }

  void run_all()
  {
    for (;; ++cycle)
    {
      const std::vector<Change> changes = solve_and_mark();
      if (is_finished)
        return;
      domain.adapt(changes);
    }
  }

private:
  std::vector<Change> solve_and_mark()
  {
    // About how many uncut cells' work one cut cell is at degree 2, through assembly and solve.
    const unsigned cut_cost = dim == 2 ? 15 : 30;
    domain.balance([&](const Box &box)
                   { return run.regions.material_of(box, 0) == none ? cut_cost : 1; });
    const Mesh<dim> &mesh = domain.mesh();
    if (cycle == 0)
      check_probes(mesh, problem.output);
    const std::uint64_t last_fingerprint = std::exchange(fingerprint, fingerprint_of(mesh));
    if (settings.tolerance && fingerprint == last_fingerprint)
      return stop_at("a mesh that its Strategy cannot refine",
                     "Ask for less, or raise the degree.");

    const auto n_cells = static_cast<double>(parallel::count(mesh.n_owned_cells()));
    constexpr double unknowns_of_long_run = 1e5; // A shorter one needs no progress lines.
    log::show_progress(run.observer &&
                       n_cells * std::pow(method.space.degree, dim) * dim > unknowns_of_long_run);
    log::progress(name + ", cycle " + std::to_string(cycle) + ": cutting " +
                  log::number(n_cells, 12) + " cells");
    const CutMesh<dim> cuts(mesh, run.regions, method.space.cut);
    log::progress("numbering the unknowns");
    const auto discretization =
        std::make_shared<Discretization<dim>>(cuts, method, plan.main.front().laws);
    size = {n_cells, static_cast<double>(cuts.n_global_cut_cells()),
            static_cast<double>(discretization->numbering->global_size())};
    if (cycle > 0 && size.unknowns > most_unknowns())
      return stop_at_most_unknowns();
    run.capacity.check(name, method.space, cycle, size);
    announce_memory(*discretization, plan);

    Record record;
    record.method = name;
    record.cycle = cycle;
    Analysis<dim> analysis(plan, discretization, run.stopwatch, record);
    std::vector<double> estimates = analysis.run();
    if (record.load_cases.empty())
      peaks.judge(mesh, std::move(analysis.local_peaks), record);
    if (settings.goal == Refinement::Goal::probes)
      estimates = estimate_probes(*discretization, estimates,
                                  cycle > 0 ? &run.records.back() : nullptr, record);
    if (record.tolerance_met && estimate_of_goal(problem, record) > *settings.tolerance)
      record.tolerance_met = false;
    run.records.push_back(record);

    std::vector<Change> changes = mark(cuts, estimates);
    if (run.observer && (is_finished || may_be_last(changes)))
      analysis.draw_for_report(run.records.back());
    if (!is_finished)
      analysis.keep_guesses();
    return changes;
  }

  std::vector<Change> mark(const CutMesh<dim> &cuts, const std::vector<double> &estimates)
  {
    const bool is_last = cycle + 1 == settings.cycles;
    if (is_last && !settings.tolerance)
      return finish();
    const Marker<dim> marker(cuts, run.records.back());
    unresolved = marker.unresolved_material();
    std::optional<bool> &is_met = run.records.back().tolerance_met;
    if (is_met && unresolved != none)
      is_met = false;
    if (is_met.value_or(false))
      return finish();
    if (is_last)
      return stop_at("Cycles = " + std::to_string(settings.cycles), "Raise Cycles to go on.");
    report();

    std::vector<Change> changes =
        marker.changes(estimates, method.space.stress_order.value_or(method.space.degree));
    const Size next = foresee(cuts, changes);
    // The forecast is rough, so nearer to the limit the next mesh's own count decides.
    constexpr double clear_excess = 2;
    if (next.unknowns > clear_excess * most_unknowns())
      return stop_at_most_unknowns();
    check_capacity(next);
    return changes;
  }

  /// Whether the next mesh may turn out to be too large, or the same. Collective.
  bool may_be_last(const std::vector<Change> &changes) const
  {
    const auto n_refined = static_cast<double>(
        parallel::count(std::count(changes.begin(), changes.end(), Change::refine)));
    return n_refined == 0 || size.unknowns * (1U << dim) > most_unknowns();
  }

  Size foresee(const CutMesh<dim> &cuts, const std::vector<Change> &changes) const
  {
    // An interface passes through half of a cut cell's children.
    std::vector<double> counts(2);
    for (unsigned c = 0; c < changes.size(); ++c)
    {
      const bool is_refined = changes[c] == Change::refine;
      counts[0] += is_refined ? 1U << dim : changes[c] == Change::keep ? 1 : 0;
      counts[1] += !cuts[c].is_cut() ? 0 : is_refined ? 1U << (dim - 1) : 1;
    }
    parallel::sum(counts);
    return {counts[0], counts[1],
            std::min(run.capacity.foresee(method.space, counts[0], counts[1]).unknowns,
                     size.unknowns * counts[0] / size.cells)};
  }

  /// Uniform cycles that nothing will cut short are refused now, not after the last that fits.
  void check_capacity(Size next) const
  {
    const bool is_certain = has_certain_cycles(settings);
    for (unsigned later = cycle + 1; later < (is_certain ? settings.cycles : cycle + 2); ++later)
    {
      run.capacity.check(name, method.space, later, next);
      next = {next.cells * (1U << dim), next.cut_cells * (1U << (dim - 1)),
              next.unknowns * (1U << dim)};
    }
  }

  double estimate() const { return estimate_of_goal(problem, run.records.back()); }

  double most_unknowns() const
  {
    return static_cast<double>(settings.maximum_unknowns.value_or(~std::uint64_t{0}));
  }

  std::vector<Change> stop_at_most_unknowns()
  {
    return stop_at("Maximum unknowns = " + std::to_string(*settings.maximum_unknowns),
                   "Raise Maximum unknowns to go on.");
  }

  std::vector<Change> stop_at(const std::string &limit, const std::string &remedy)
  {
    const std::string stop = name + " stopped at " + limit;
    if (!settings.tolerance)
      log::print(stop + ".\n");
    else if (estimate() > *settings.tolerance)
      log::warn(stop + " with an estimated error of " + log::number(estimate(), 3) +
                ", above its Tolerance of " + log::number(*settings.tolerance) + ". " + remedy);
    else
      log::warn(stop + " within its Tolerance, but the mesh does not yet resolve " +
                (unresolved == none
                     ? "the data"
                     : "the shape of material \"" + problem.materials[unresolved].name + "\"") +
                ". " + remedy);
    return finish();
  }

  std::vector<Change> finish()
  {
    is_finished = true;
    for (const std::string &warning : run.records.back().warnings)
      log::warn(warning);
    report();
    return {};
  }

  void report() const
  {
    if (run.observer)
      run.observer(run.records);
  }

  const std::string &name;
  const Method<dim> &method;
  const RunState &run;
  const Problem &problem;
  const Refinement &settings;
  Domain<dim> domain;
  Plan<dim> plan;
  PeakHistory peaks;
  unsigned cycle = 0;
  bool is_finished = false;

  // Of the last solve.
  Size size;
  std::uint64_t fingerprint = 0;
  unsigned unresolved = none;
};
} // namespace

template <int dim>
void run_cycles(const std::string &name, const Method<dim> &method, const RunState &run)
{
  Cycles<dim>(name, method, run).run_all();
}

template void run_cycles(const std::string &, const Method<2> &, const RunState &);
template void run_cycles(const std::string &, const Method<3> &, const RunState &);
} // namespace kerf
