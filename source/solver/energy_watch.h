#pragma once

#include <kerf/solver/krylov.h>

namespace kerf
{
/// The tridiagonal matrix that the coefficients of conjugate gradients define.
class Lanczos
{
public:
  /// @p beta, 0 at first, made the direction that was followed by @p alpha.
  void add_step(const double alpha, const double beta) { steps.emplace_back(alpha, beta); }

  /// The least and the largest eigenvalue; they lie within those of the preconditioned matrix.
  std::pair<double, double> range() const;
  unsigned n_steps() const { return steps.size(); }

private:
  std::vector<std::pair<double, double>> steps;
};

/// Follows conjugate gradients, and tells when Bundle::energy_share is reached. All is collective.
class EnergyWatch
{
public:
  EnergyWatch(const Numbering &numbering, const Vector &b, const Vector &x, Bundle &bundle)
      : numbering(numbering), b(b), x(x), bundle(bundle)
  {
  }

  /// For the residual @p r before a step, and the preconditioner's answer @p z.
  void note_correction(const Vector &r, const Vector &z);

  /// After the step, whose factor was @p alpha. If so, it sets Bundle::errors.
  bool is_enough(double alpha);

private:
  const Numbering &numbering;
  const Vector &b;
  const Vector &x;
  Bundle &bundle;
  Lanczos lanczos;
  std::vector<double> energies; ///< Before the step.
  std::vector<double> products; ///< Of r and z.
  double beta = 0;
};
} // namespace kerf
