#include <kerf/base/errors.h>
#include <kerf/base/matrix.h>
#include <kerf/base/simd.h>

#include <algorithm>
#include <cmath>
#include <numeric>

// NOLINTBEGIN(readability-identifier-naming): Fortran's names.
extern "C"
{
  void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
              const double *, const int *, const double *, const int *, const double *, double *,
              const int *);
  void dsyrk_(const char *, const char *, const int *, const int *, const double *, const double *,
              const int *, const double *, double *, const int *);
  void dgesv_(const int *, const int *, double *, const int *, int *, double *, const int *, int *);
  void dsyev_(const char *, const char *, const int *, double *, const int *, double *, double *,
              const int *, int *);
}
// NOLINTEND(readability-identifier-naming)

namespace kerf
{
namespace
{
constexpr double one = 1;

// BLAS stores by columns, so it sees every matrix transposed. Adding to the new result spares it a
// second clearing.
Matrix product(const Matrix &a, const bool transpose_a, const Matrix &b)
{
  Matrix result(transpose_a ? a.n_columns() : a.n_rows(), b.n_columns());
  if (a.empty() || b.empty())
    return result;
  const int m = static_cast<int>(result.n_columns());
  const int n = static_cast<int>(result.n_rows());
  const int k = static_cast<int>(b.n_rows());
  const int stride = static_cast<int>(a.n_columns());
  dgemm_("N", transpose_a ? "T" : "N", &m, &n, &k, &one, b.row(0), &m, a.row(0), &stride, &one,
         result.row(0), &m);
  return result;
}

void scale_rows(const std::vector<double> &factors, Matrix &matrix)
{
  simd::run(
      [&, n = matrix.n_columns()](auto)
      {
        for (unsigned i = 0; i < matrix.n_rows(); ++i)
        {
          double *row = matrix.row(i);
          const double factor = factors[i];
#pragma omp simd
          for (std::size_t j = 0; j < n; ++j)
            row[j] *= factor;
        }
      });
}
} // namespace

Matrix Matrix::identity(const unsigned n)
{
  Matrix result(n, n);
  for (unsigned i = 0; i < n; ++i)
    result(i, i) = 1;
  return result;
}

Matrix &Matrix::operator*=(const double factor)
{
  double *entry = entries.data();
  const std::size_t n = entries.size();
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    entry[i] *= factor;
  return *this;
}

void Matrix::add(const double factor, const Matrix &other)
{
  if (rows != other.rows || columns != other.columns)
    throw std::logic_error("Matrices of different shapes were added.");
  simd::add_multiple(entries.size(), factor, other.entries.data(), entries.data());
}

void Matrix::reshape(const unsigned n_rows, const unsigned n_columns)
{
  if (std::size_t{n_rows} * n_columns != entries.size())
    throw std::logic_error("A matrix was reshaped to another size.");
  rows = n_rows;
  columns = n_columns;
}

Matrix Matrix::transposed() const
{
  Matrix result(columns, rows);
  for (unsigned first = 0; first < rows; first += 8) // A cache line of the result at a time.
    for (unsigned j = 0; j < columns; ++j)
      for (unsigned i = first; i < std::min(first + 8, rows); ++i)
        result(j, i) = (*this)(i, j);
  return result;
}

Matrix Matrix::inverse() const
{
  Matrix factors = *this;
  Matrix result = identity(rows);
  const int n = static_cast<int>(rows);
  std::vector<int> pivots(rows);
  int status = 0;
  dgesv_(&n, &n, factors.row(0), &n, pivots.data(), result.row(0), &n, &status);
  if (status != 0)
    throw RunError("A local matrix is singular.");
  return result;
}

double Matrix::max_norm() const
{
  double norm = 0;
  for (const double entry : entries)
    norm = std::max(norm, std::abs(entry));
  return norm;
}

Matrix operator+(Matrix a, const Matrix &b)
{
  a.add(1, b);
  return a;
}

Matrix operator-(Matrix a, const Matrix &b)
{
  a.add(-1, b);
  return a;
}

Matrix operator*(const double factor, Matrix a)
{
  a *= factor;
  return a;
}

Matrix operator*(const Matrix &a, const Matrix &b)
{
  return product(a, false, b);
}
Matrix transposed_product(const Matrix &a, const Matrix &b)
{
  return product(a, true, b);
}

std::vector<double> operator*(const Matrix &a, const std::vector<double> &x)
{
  std::vector<double> result(a.n_rows());
  for (unsigned i = 0; i < a.n_rows(); ++i)
    result[i] = std::inner_product(a.row(i), a.row(i) + a.n_columns(), x.begin(), 0.);
  return result;
}

Matrix gram_matrix(Matrix a, const std::vector<double> &weights)
{
  if (a.empty() || std::any_of(weights.begin(), weights.end(), [](double w) { return w < 0; }))
  {
    Matrix weighted = a;
    scale_rows(weights, weighted);
    return transposed_product(a, weighted);
  }
  std::vector<double> roots(weights.size());
  std::transform(weights.begin(), weights.end(), roots.begin(),
                 [](double w) { return std::sqrt(w); });
  scale_rows(roots, a);

  Matrix result(a.n_columns(), a.n_columns());
  const int n = static_cast<int>(a.n_columns());
  const int k = static_cast<int>(a.n_rows());
  dsyrk_("U", "N", &n, &k, &one, a.row(0), &n, &one, result.row(0), &n);
  for (unsigned i = 0; i < result.n_rows(); ++i)
    for (unsigned j = 0; j < i; ++j)
      result(j, i) = result(i, j);
  return result;
}

std::vector<double> diagonalize(Matrix &symmetric)
{
  const int n = static_cast<int>(symmetric.n_rows());
  const int work_size = 3 * n; // dsyev needs 3 n - 1.
  std::vector<double> eigenvalues(n);
  std::vector<double> work(work_size);
  int status = 0;
  if (n > 0)
    dsyev_("V", "U", &n, symmetric.row(0), &n, eigenvalues.data(), work.data(), &work_size,
           &status);
  if (status != 0)
    throw RunError("The eigenvalues of a small matrix could not be found.");
  return eigenvalues;
}
} // namespace kerf
