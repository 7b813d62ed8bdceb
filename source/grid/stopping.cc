#include "stopping.h"

#include <kerf/base/log.h>

#include "medium.h"

namespace kerf::grid
{
namespace
{
/// The grid itself leaves a tensor three digits at best, and a coarser one fewer. The mixing rule
/// needs one. Fields have half the digits of the energy.
constexpr double tensor_tolerance = 1e-4, estimate_tolerance = 1e-3, mixing_tolerance = 1e-2,
                 field_tolerance = 1e-6;
constexpr unsigned most_mixing_steps = 40, longest_plateau = 100;

/// A solve that converges at the usual rate gets all its digits from this many more steps.
constexpr unsigned spare_steps_for_fields = 15;

/// Up to this many cells, four times as many take no longer than starting the program.
constexpr double most_cells_solved_fully = 8192;

/// Beyond this, rounding in the stiffest solid would swamp the energy of the softest.
constexpr double most_single_contrast = 2000;

/// A converging r . z rises by less than the condition number, which is below this once only
/// rounding is left.
constexpr double most_rise = 1e4;

/// Stopping::creeping_share at a contrast of 1, and the steps after which that counts.
constexpr double creeping_energy = 1e-8, steps_until_creeping = 100;

/// However loose a tolerance on the residual is, an energy above this share is not taken for none.
constexpr double most_negligible_share = 1e-8;
} // namespace

Stopping stopping_for(const Aim aim, const Medium &medium)
{
  const Problem &problem = medium.problem;
  const SolverSettings &settings = problem.solver;
  if (aim == Aim::result && !settings.tolerance_is_default)
    return {Stopping::Measure::residual, settings.tolerance, settings.maximum_iterations};

  const bool is_for_fields = aim != Aim::mixing && (!problem.homogenization || problem.cell_load);
  const double n_fine_cells =
      medium.grid.n_cells() * (aim == Aim::estimate ? 1 << problem.dimension : 1);
  Stopping stopping;
  stopping.tolerance = aim == Aim::mixing     ? mixing_tolerance
                       : aim == Aim::estimate ? estimate_tolerance
                       : is_for_fields        ? field_tolerance
                                              : tensor_tolerance;
  // Coarse grids glue stiff inclusions together. The energy then rests on plateaus, whose length
  // grows as the root of the contrast.
  constexpr double root_per_step = 10;
  constexpr unsigned plateaus_in_mixing = 3;
  stopping.least_window = std::clamp<double>(std::sqrt(medium.contrast()) / root_per_step,
                                             stopping.least_window, longest_plateau);
  stopping.most_iterations = aim == Aim::mixing
                                 ? most_mixing_steps + plateaus_in_mixing * stopping.least_window
                                 : settings.maximum_iterations;
  stopping.may_fall_short = aim != Aim::result;
  if (aim != Aim::mixing && n_fine_cells <= most_cells_solved_fully)
    stopping.spare_steps = 4 * spare_steps_for_fields;
  else if (is_for_fields)
    stopping.spare_steps = spare_steps_for_fields;
  stopping.needs_double_precision =
      stopping.spare_steps > 0 || medium.contrast() > most_single_contrast;
  stopping.creeping_share = medium.has_voids() ? creeping_energy / medium.contrast() : 0;
  return stopping;
}

Progress::Progress(const Stopping &stopping, const double first_energy, const double full_energy,
                   const double precision)
    : stopping(stopping), energy(first_energy), full_energy(full_energy), precision(precision)
{
}

void Progress::take_product(const double product)
{
  if (residuals.size() > drops.size())
  {
    if (!(product > 0))
      throw Stop();
    drops.push_back(residuals.back() * residuals.back() / product);
    energy -= drops.back();
    return;
  }
  residuals.push_back(product);
  least_residual = std::min(least_residual, product);
  // Rounding leaves a residual along the free motions that no step removes. Once nothing else is
  // left, further steps would diverge.
  const bool has_bottomed_out =
      least_residual <= precision * full_energy && product > most_rise * least_residual;
  const bool is_small = std::abs(product) <= precision * precision * full_energy ||
                        (stopping.measure == Stopping::Measure::residual
                             ? relative_residual() <= stopping.tolerance
                             : has_bottomed_out || std::abs(product) <= last_digit());
  is_met |= is_small;
  if (is_small || has_bottomed_out || !(product > 0))
    throw Stop();
}

bool Progress::has_settled(const double most_drop) const
{
  // A step takes its drop off the squared error too, so the drops of the last steps are a lower
  // bound on the error before them, and as a rule exceed that after them.
  constexpr std::size_t most_windows = 4; // A slow iteration needs a longer look back.
  const std::size_t window =
      std::max<std::size_t>(stopping.least_window, drops.size() / most_windows);
  return drops.size() >= window &&
         std::accumulate(drops.end() - window, drops.end(), 0.) <= most_drop;
}

double Progress::least_share() const
{
  if (stopping.measure == Stopping::Measure::residual)
    return std::clamp(stopping.tolerance * stopping.tolerance, precision, most_negligible_share);
  return std::max(precision,
                  n_steps() < steps_until_creeping
                      ? 0
                      : stopping.creeping_share * std::pow(n_steps() / steps_until_creeping, 3));
}

Progress::State Progress::check(const unsigned step, double /*residual_norm*/)
{
  if (step % 10 == 0 && step > 0)
    log::progress("iteration " + std::to_string(step) + ", residual " +
                  log::number(relative_residual(), 2));
  if (stopping.measure == Stopping::Measure::energy && !is_met)
    is_met = has_settled(stopping.tolerance * std::abs(energy) + least_share() * full_energy);
  const bool is_done = is_met && (stopping.spare_steps-- == 0 || has_settled(last_digit()));
  return is_done || step >= stopping.most_iterations ? success : iterate;
}

double Progress::last_digit() const
{
  return std::pow(precision, 1.5) * std::abs(energy) + precision * precision * full_energy;
}

double Progress::relative_residual() const
{
  return std::sqrt(std::abs(residuals.back() / residuals.front()));
}

void Progress::require_success() const
{
  if (!is_met && !stopping.may_fall_short)
    throw RunError("The iteration on the grid did not converge: the relative residual is " +
                   log::number(relative_residual(), 2) + " after " + std::to_string(n_steps()) +
                   " iterations. " +
                   (n_steps() == stopping.most_iterations ? "Raise Maximum iterations or Tolerance"
                                                          : "Raise Tolerance") +
                   " in subsection Solver, or lower the contrast.");
}
} // namespace kerf::grid
