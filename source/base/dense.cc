#include "dense.h"

#include <limits>

// NOLINTBEGIN(readability-identifier-naming): Fortran's names.
extern "C"
{
  void dpotrf_(const char *, const int *, double *, const int *, int *);
  void dpotrs_(const char *, const int *, const int *, const double *, const int *, double *,
               const int *, int *);
  void dsygv_(const int *, const char *, const char *, const int *, double *, const int *, double *,
              const int *, double *, double *, const int *, int *);
}
// NOLINTEND(readability-identifier-naming)

namespace kerf
{
bool factor_in_place(Matrix &matrix)
{
  const int n = static_cast<int>(matrix.n_rows());
  int status = 0;
  dpotrf_("L", &n, matrix.row(0), &n, &status);
  return status == 0;
}

void solve_rows(const Matrix &factor, Matrix &rows)
{
  const int n = static_cast<int>(factor.n_rows());
  const int n_sides = static_cast<int>(rows.n_rows());
  int status = 0;
  dpotrs_("L", &n, &n_sides, factor.row(0), &n, rows.row(0), &n, &status);
}

double greatest_ratio(Matrix a, Matrix b)
{
  const int kind = 1;
  const int n = static_cast<int>(a.n_rows());
  constexpr int block_size = 32; // LAPACK's usual one; dsygv is quickest with two columns more.
  const int work_size = (block_size + 2) * n;
  std::vector<double> eigenvalues(n);
  std::vector<double> work(work_size);
  int status = 0;
  dsygv_(&kind, "N", "L", &n, a.row(0), &n, b.row(0), &n, eigenvalues.data(), work.data(),
         &work_size, &status);
  return status == 0 ? eigenvalues.back() : std::numeric_limits<double>::infinity();
}
} // namespace kerf
