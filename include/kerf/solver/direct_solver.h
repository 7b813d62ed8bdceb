#pragma once

#include <kerf/system/operator.h>

namespace kerf
{
/// MUMPS, for definite and indefinite matrices.
class DirectSolver
{
public:
  enum class Symmetry
  {
    symmetric, ///< Only the lower triangle is read, and the factors are half the size.
    general
  };

  /// Factors the matrix. Throws a RunError if it is singular or memory is short. Collective.
  explicit DirectSolver(const SystemMatrix &matrix, Symmetry symmetry = Symmetry::symmetric);
  ~DirectSolver();

  /// Refines the solution against the operator itself. Throws a RunError if it stays wrong.
  /// Collective.
  void solve(const Vector &b, Vector &x) const;

  /// Adds the solution to @p x, neither refined nor checked. Collective.
  void substitute(const Vector &b, Vector &x) const;

private:
  class Mumps;

  const SystemMatrix &matrix;
  std::unique_ptr<Mumps> mumps;
};
} // namespace kerf
