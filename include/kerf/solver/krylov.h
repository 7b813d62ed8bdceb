#pragma once

#include <kerf/input/problem.h>
#include <kerf/system/operator.h>

namespace kerf
{
/// Sets its second argument to an approximate inverse applied to its first. Only the owned entries
/// count. Collective.
using Preconditioner = std::function<void(const Vector &, Vector &)>;

struct Convergence
{
  unsigned iterations = 0;
  double residual = 0; ///< Relative to the right-hand side.
  bool reached = true;
};

/// Preconditioned conjugate gradients from the given @p x. Stops once the residual has fallen below
/// the tolerance and the last step was small too, since a few huge entries of @p b, from a penalty
/// or a stiff material, could hide the error elsewhere.
Convergence conjugate_gradients(const SystemMatrix &matrix, const Preconditioner &preconditioner,
                                const Vector &b, const SolverSettings &settings, Vector &x);

/// Several loads in one Vector; see Numbering::n_loads(). Their sizes should be alike.
struct Bundle
{
  unsigned n_loads = 1;

  /// If given, each load's energy at x = 0, which the solution x lowers to energy - b x. The
  /// iteration then also stops once the error's energy is below @p energy_share of that.
  std::vector<double> energies = {};
  double energy_share = 0;

  /// Set to the estimated energy of each error after such a stop, and to nothing after any other.
  std::vector<double> errors = {};

  /// If not 0, the iteration gives up after so many steps, or as soon as its rate foretells more.
  unsigned patience = 0;
};

/// The same for a bundle, as one system; each load meets the tolerance.
Convergence conjugate_gradients(const SystemMatrix &matrix, const Preconditioner &preconditioner,
                                const Vector &b, const SolverSettings &settings, Vector &x,
                                Bundle &bundle);

/// Restarted GMRES from the given @p x, with a linear preconditioner on the right. Residuals are
/// multiplied by @p scale, such as unit_scale(), before they are measured, so that equations in
/// different units count alike. Gives up when a restart has gained nothing.
Convergence gmres(const SystemMatrix &matrix, const Preconditioner &preconditioner,
                  const Vector &scale, const Vector &b, const SolverSettings &settings, Vector &x);

/// An estimate from below of the largest eigenvalue of the preconditioned matrix.
double largest_eigenvalue(const SystemMatrix &matrix, const Preconditioner &preconditioner,
                          unsigned n_steps);
} // namespace kerf
