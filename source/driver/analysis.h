#pragma once

#include <kerf/results/estimate.h>

#include "plan.h"
#include "solve.h"

#include <deque>

namespace kerf
{
/// The solves of a Plan on one cut, and the Record that they make. All is collective.
template <int dim>
class Analysis
{
public:
  /// @p first is the discretization of the plan's first subproblem.
  Analysis(Plan<dim> &plan, std::shared_ptr<const Discretization<dim>> first, Stopwatch &stopwatch,
           Record &record);

  /// Completes the record, which has its method and cycle, and writes the fields if they are
  /// wanted. Returns each owned cell's error estimate.
  std::vector<double> run();

  /// Sets Record::scene in @p measured, which is what run() has made of the record.
  void draw_for_report(Record &measured);

  /// Leaves the solutions with the plan, for the next mesh.
  void keep_guesses();
  const std::vector<Vector> &first_solutions() const;

  std::vector<Vector> first_guesses;  ///< For the first subproblem, in place of the plan's.
  bool takes_offset = true;           ///< See Space::takes_offset.
  std::vector<LocalPeak> local_peaks; ///< Once it has run, if it has one load.

private:
  struct Response;

  Solve<dim> &solve(Subproblem<dim> &subproblem, std::vector<Loading<dim>> loadings,
                    std::vector<double> energies = {});
  std::shared_ptr<const Discretization<dim>> discretize(const Subproblem<dim> &subproblem) const;
  void finish();
  void write_fields(const std::vector<double> &estimates) const;

  // In static_analysis.cc.
  void run_static();
  Solve<dim> &solve_conduction();
  void measure_body(Solve<dim> &solved, bool is_a_case, Record &measured);

  // In cell_analysis.cc.
  void homogenize(std::vector<Subproblem<dim>> &subproblems, const Problem &cell, Record &measured);
  void load_cell();
  Solve<dim> &solve_units(Subproblem<dim> &subproblem, Evaluation::Wanted wanted,
                          Response &response, std::vector<double> energies = {});
  std::vector<double> energies_of_units(const Subproblem<dim> &subproblem,
                                        const Record &bounded) const;
  Solution<dim> superposition(bool is_antiplane, const Numbers &strain);
  Solution<dim> across_plane(const Solution<dim> &antiplane);

  Plan<dim> &plan;
  const Problem &problem;
  const CutMesh<dim> &cuts;
  const std::shared_ptr<const Discretization<dim>> first;
  Stopwatch &stopwatch;
  Record &record;
  std::vector<MaterialRecord> materials; ///< Their names, volumes and surfaces.
  std::optional<ErrorEstimate<dim>> estimate;

  struct Done
  {
    Subproblem<dim> &subproblem;
    Solve<dim> solve;
  };
  std::deque<Done> solves;
  std::vector<std::pair<std::string, Solution<dim>>> pictures; ///< With their files' endings.
  std::vector<std::shared_ptr<const void>> kept;               ///< What they refer to.

  template <typename Thing>
  const Thing &keep(Thing thing)
  {
    const auto owner = std::make_shared<const Thing>(std::move(thing));
    kept.push_back(owner);
    return *owner;
  }
};
} // namespace kerf
