#pragma once

#include <deal.II/lac/solver_control.h>

#include <cmath>
#include <vector>

namespace kerf::grid
{
class Medium;

/// When conjugate gradients stop.
struct Stopping
{
  enum class Measure
  {
    energy,  ///< What the last steps took off it, relative to its value.
    residual ///< In the preconditioner's norm, relative to that of the first guess.
  };
  Measure measure = Measure::energy;
  double tolerance = 0;
  unsigned most_iterations = 0;
  bool may_fall_short = false; ///< If so, missing the tolerance is no error.
  unsigned spare_steps = 0;    ///< For more digits, once the energy has met the tolerance.
  unsigned least_window = 3;   ///< The energy has settled only over this many steps.
  bool needs_double_precision = true;

  /// Where voids cut every path, the energy creeps towards 0 and never settles. After 100 steps,
  /// this share of the first energy counts as none; the share grows with the cube of the steps.
  double creeping_share = 0;
};

/// What a solve is for.
enum class Aim
{
  mixing,   ///< The rough solve that the mixing rule learns from.
  estimate, ///< On a coarser grid.
  result
};

/// By the problem's section Solver, as far as it is given.
Stopping stopping_for(Aim aim, const Medium &medium);

/// Follows conjugate gradients by their two products, r . z and p . A p.
class Progress : public dealii::SolverControl
{
public:
  /// Ends the iteration from within a step.
  struct Stop
  {
  };

  /// Energies are twice the potential, which is @p first_energy at the first guess. Below
  /// @p full_energy times the @p precision's share they are rounding.
  Progress(const Stopping &stopping, double first_energy, double full_energy, double precision);

  void take_product(double product);

  /// The solver sees every stop as a success, so it does not throw.
  State check(unsigned step, double residual_norm) override;

  /// Throws a RunError unless the tolerance was met or may be missed.
  void require_success() const;

  unsigned n_steps() const { return drops.size(); }

  /// The share of the full energy that cannot be told from none.
  double least_share() const;

private:
  double relative_residual() const;
  double last_digit() const; ///< Of the energy.
  bool has_settled(double most_drop) const;

  Stopping stopping;
  double energy, full_energy, precision;
  double least_residual = HUGE_VAL;
  bool is_met = false;
  std::vector<double> residuals, drops;
};
} // namespace kerf::grid
