#include <kerf/base/errors.h>
#include <kerf/base/log.h>
#include <kerf/solver/direct_solver.h>

#include "mumps.h"

#include <cmath>

namespace kerf
{
namespace
{
/// The least pivot, as a share of its column. MUMPS's own, strict one puts off most pivots at a
/// large lambda, which multiplies the work. So it serves only where the lax one has failed.
constexpr double lax_pivoting = 1e-6;
constexpr double strict_pivoting = 1e-2;

/// Refinement ends at this relative residual, after this many steps, or once a step has not cut the
/// residual to this share.
constexpr double refined_residual = 1e-15;
constexpr unsigned most_refinements = 5;
constexpr double useful_reduction = 0.25;

/// The scaled matrix has entries near 1, so rounding alone leaves a far smaller residual than this,
/// relative to the load and the solution.
constexpr double sound_backward_error = 1e-14;
/// With more of the load unbalanced, the result is no solution.
constexpr double largest_residual = 1e-3;
} // namespace

DirectSolver::DirectSolver(const SystemMatrix &matrix, const Symmetry symmetry)
    : matrix(matrix), mumps(std::make_unique<Mumps>(matrix, symmetry))
{
  mumps->factor(lax_pivoting);
}

DirectSolver::~DirectSolver() = default;

void DirectSolver::substitute(const Vector &b, Vector &x) const
{
  mumps->substitute(b, x);
}

void DirectSolver::solve(const Vector &b, Vector &x) const
{
  const auto scaled_norm = [&](Vector v)
  {
    std::transform(v.begin(), v.end(), mumps->scale.begin(), v.begin(), std::multiplies<>());
    return std::sqrt(matrix.numbering->dot(v, v));
  };
  x.assign(b.size(), 0.);
  const double first = scaled_norm(b);
  double norm = first;
  Vector residual = b;
  for (unsigned step = 0; step < most_refinements && norm > refined_residual * first; ++step)
  {
    substitute(residual, x);
    matrix.apply(x, residual);
    std::transform(b.begin(), b.end(), residual.begin(), residual.begin(), std::minus<>());
    const double previous = std::exchange(norm, scaled_norm(residual));
    if (!(norm < useful_reduction * previous))
      break;
  }

  Vector scaled_x = x;
  for (std::size_t i = 0; i < matrix.numbering->owned_size(); ++i)
    scaled_x[i] = mumps->scale[i] > 0 ? x[i] / mumps->scale[i] : 0;
  const double size = first + std::sqrt(matrix.numbering->dot(scaled_x, scaled_x));
  if (!(norm <= std::min(sound_backward_error * size, largest_residual * first)) &&
      mumps->pivoting < strict_pivoting)
  {
    log::progress("factoring again with strict pivoting");
    mumps->factor(strict_pivoting);
    solve(b, x);
  }
  else if (!(norm <= largest_residual * first))
    throw RunError("The direct solver left a relative residual of " + log::number(norm / first, 2) +
                   ": the matrix is singular or nearly so. Is every part of the body held?");
}
} // namespace kerf
