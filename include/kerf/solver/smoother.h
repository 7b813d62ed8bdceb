#pragma once

#include <kerf/solver/patch_solver.h>

namespace kerf
{
/// Chebyshev's iteration round the inverse diagonal off the band and a PatchSolver on it.
class Smoother
{
public:
  enum class Effort
  {
    least = 1,    ///< One step with PatchSolver::small_tiles.
    moderate = 2, ///< Two such steps.
    full = 3      ///< Three steps with large tiles.
  };

  /// Collective.
  Smoother(const SystemMatrix &matrix, PatchSolver::Coupling coupling,
           Effort effort = Effort::full);

  /// Improves @p x, which is taken as 0 if @p from_zero. It may be a bundle of loads. Collective.
  void smooth(const Vector &b, Vector &x, bool from_zero) const;

  /// Lends its work space to hold b - A x until the next call. Collective.
  Vector &residual(const Vector &b, Vector &x) const;

private:
  /// step = old step + gain B (b - product), x += step, and product = 0.
  void update(const Vector &b, double old, double gain, Vector &x) const;

  const SystemMatrix &matrix;
  PatchSolver band;
  unsigned n_steps;
  std::vector<float> inverse_diagonal; ///< In units of `unit`; 0 on the band and where fixed.
  double unit = 0;
  double top = 0; ///< Above the eigenvalues.
  mutable Vector product;
  mutable Vector step;
  mutable Vector on_band;
};
} // namespace kerf
