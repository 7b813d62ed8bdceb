#pragma once

#include <kerf/driver/cycle.h>
#include <kerf/solver/solver.h>
#include <kerf/system/free_motions.h>

#include "results/cell_errors.h"
#include "results/peaks.h"

namespace kerf
{
/// What one pass over the cells says of some solutions.
struct Evaluation
{
  struct Wanted
  {
    bool measures = true;
    bool errors = true;
    bool products = false;
  };

  std::vector<Record> measured; ///< The energy, errors, materials and probes of each.
  std::vector<CellErrors> errors;
  Matrix products;                    ///< See EnergyProducts.
  std::vector<LocalPeak> local_peaks; ///< See FieldMeasures.
};

/// @p materials have their names, volumes and surfaces. Collective.
template <int dim>
Evaluation evaluate(const std::vector<Solution<dim>> &solutions,
                    const std::vector<MaterialRecord> &materials, Evaluation::Wanted wanted);

/// Moves what is in one of Evaluation::measured to @p record.
void take_measures(Record measured, Record &record);

/// One matrix on one cut, with a block of loads and their solutions. All is collective.
template <int dim>
class Solve
{
public:
  /// If it @p is_checked, see check_equilibrium().
  Solve(std::shared_ptr<const Discretization<dim>> discretization, bool is_checked);

  void assemble(std::vector<Loading<dim>> cases);

  /// @p guesses are empty or one for each loading. Returns the most iterations.
  /// With @p energies, as in Bundle, the solutions may be rough ones.
  unsigned solve(std::vector<Vector> guesses, std::vector<double> energies = {});

  bool is_rough() const { return solver != nullptr; }

  /// Solves to the full tolerance if a rough solution's error is not far below the mesh's, as
  /// @p evaluation shows that. Returns the further iterations.
  std::optional<unsigned> polish(const Evaluation &evaluation);

  /// Leaves the solutions without their mean motions.
  Evaluation evaluate(const std::vector<MaterialRecord> &materials, Evaluation::Wanted wanted);

  /// Puts in place of the cases their combinations, one for each row of @p factors. The problem's
  /// data must have the factor 0 or 1.
  void superpose(const Matrix &factors);

  /// Entry (i, j) is the work of load i on solution j.
  Matrix works() const;

  std::map<std::string, Numbers> reactions(); ///< Of the first case.
  void forget_system();                       ///< And with it the reactions, for its memory.

  unsigned size() const { return loadings.size(); }
  Solution<dim> solution(unsigned i) const;
  const std::vector<Vector> &as_solved() const { return solved.empty() ? unknowns : solved; }

  const std::shared_ptr<const Discretization<dim>> discretization;
  const Solution<dim> *heat = nullptr; ///< See Solution::heat.

private:
  unsigned run_solver(Bundle *goal);
  void check_stays(const Vector &before, const Vector &after) const;

  FreeMotions<dim> free_motions;
  std::vector<Loading<dim>> loadings;
  SystemMatrix matrix;
  std::vector<Load> loads;
  std::unique_ptr<Solver<dim>> solver; ///< Kept while the solutions are rough.
  std::vector<double> solver_errors;   ///< See Bundle::errors.
  std::vector<Vector> unknowns;
  std::vector<Vector> solved; ///< What they were before superpose().
  bool has_mean_motions = true;
};

/// Adds @p factor times @p term to @p sum, which starts without data.
template <int dim>
void add_loading(double factor, const Loading<dim> &term, Loading<dim> &sum);
void add_vector(double factor, const Vector &term, Vector &sum);
} // namespace kerf
