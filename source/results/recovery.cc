#include <kerf/base/simd.h>
#include <kerf/results/recovery.h>

namespace kerf
{
namespace
{
/// Of the diagonal: a little above rounding, so that a sliver's fit stays bounded.
constexpr double relative_damping = 1e-12;

double sum_of_products(const double *a, const double *b, const std::size_t n)
{
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
    sum += a[i] * b[i];
  return sum;
}

void factor_and_substitute(Matrix &gram, Matrix &moments, const bool goes_back)
{
  const unsigned n = gram.n_rows();
  const unsigned m = moments.n_columns();
  const auto subtract_row = [&](const double factor, const unsigned from, const unsigned to)
  {
    const double *source = moments.row(from);
    double *target = moments.row(to);
#pragma omp simd
    for (std::size_t c = 0; c < m; ++c)
      target[c] -= factor * source[c];
  };
  const auto scale_row = [&](const unsigned i)
  {
    for (unsigned c = 0; c < m; ++c)
      moments(i, c) *= gram(i, i);
  };

  // Cholesky's factor, with the reciprocals on its diagonal, and the forward substitution.
  for (unsigned i = 0; i < n; ++i)
  {
    double *row = gram.row(i);
    for (unsigned j = 0; j < i; ++j)
    {
      row[j] = (row[j] - sum_of_products(row, gram.row(j), j)) * gram(j, j);
      subtract_row(row[j], j, i);
    }
    const double damping = i == 0 ? 0 : relative_damping * row[i];
    const double pivot = row[i] + damping - sum_of_products(row, row, i);
    row[i] = pivot > damping / 2 && pivot > 0 ? 1 / std::sqrt(pivot) : 0;
    scale_row(i);
  }
  for (unsigned i = n; goes_back && i-- > 0;)
  {
    scale_row(i);
    for (unsigned j = 0; j < i; ++j)
      subtract_row(gram(i, j), i, j);
  }
}
} // namespace

void solve_normal_equations(Matrix gram, Matrix &moments)
{
  simd::run([&](auto) { factor_and_substitute(gram, moments, true); });
}

void orthogonalize_moments(Matrix gram, Matrix &moments)
{
  simd::run([&](auto) { factor_and_substitute(gram, moments, false); });
}
} // namespace kerf
