#pragma once

#include <kerf/solver/direct_solver.h>

#include <dmumps_c.h>

namespace kerf
{
/// MUMPS on a SystemMatrix that is scaled by unit_scale(). It is called by its own interface, since
/// Trilinos's factors every matrix as a general one, in twice the memory. All is collective.
class DirectSolver::Mumps
{
public:
  Mumps(const SystemMatrix &matrix, Symmetry symmetry);

  /// With pivots that are at least @p threshold of their columns. Throws a RunError if it cannot.
  void factor(double threshold);

  /// Adds the solution to @p x.
  void substitute(const Vector &b, Vector &x);

  Vector scale;
  double pivoting = 0;

private:
  /// A MUMPS instance for as long as it lives.
  struct Instance : DMUMPS_STRUC_C
  {
    explicit Instance(Symmetry symmetry);
    Instance(const Instance &) = delete;
    Instance &operator=(const Instance &) = delete;
    ~Instance();

    /// Returns the error code, which is negative after a failure.
    int run(int task);

    /// Counted from 1, as in MUMPS's manual.
    MUMPS_INT &control(const unsigned number) { return icntl[number - 1]; }
  };

  void collect_entries(const SystemMatrix &matrix, Symmetry symmetry);
  [[noreturn]] void fail(int code) const;

  const Numbering &numbering;
  /// The rank's share, counted from 1. MUMPS adds up the entries that several ranks have.
  std::vector<MUMPS_INT> rows;
  std::vector<MUMPS_INT> columns;
  std::vector<double> values;
  /// MUMPS takes the right-hand side whole, on rank 0, where it leaves the solution.
  Vector whole;
  std::vector<int> sizes;
  std::vector<int> starts;
  Instance instance;
};
} // namespace kerf
