#pragma once

#include <kerf/system/free_motions.h>

namespace kerf
{
/// For each body, the weighted products of its motions with each other and with some field.
template <int dim>
class FreeMotions<dim>::Moments
{
public:
  Moments(const unsigned n_bodies, const unsigned n)
      : n(n), sums(std::size_t{n_bodies} * (n + 1) * n)
  {
  }

  void add(const std::size_t body, const Motion &shift, const double weight, const double weighted)
  {
    double *sum = &sums[body * (n + 1) * n];
    for (unsigned i = 0; i <= n; ++i)
      for (unsigned j = 0; j < n; ++j)
        *sum++ += (i < n ? weight * shift[i] : weighted) * shift[j];
  }

  Moments(const unsigned n, std::vector<double> sums) : n(n), sums(std::move(sums)) {}
  std::vector<double> release() { return std::move(sums); }

  void add_mass(const std::size_t body, const Motion &a, const Motion &b, const double weight)
  {
    double *sum = &sums[body * (n + 1) * n];
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = 0; j < n; ++j)
        *sum++ += weight * a[i] * b[j];
  }

  void sum_over_ranks() { parallel::sum(sums); }
  Matrix mass(const unsigned body) const { return rows(body, 0, n); }
  Matrix field(const unsigned body) const { return rows(body, n, 1).transposed(); }

  /// The combination of the @p free motions whose products with them are those of @p field.
  Matrix fit(const unsigned body, const Matrix &free, const Matrix &field) const
  {
    if (free.empty())
      return {n, 1};
    // A speck has next to no inertia against turning, so a little is added.
    constexpr double least_inertia = 1e-14;
    Matrix gram = free * mass(body) * free.transposed();
    gram.add(least_inertia * mass(body).max_norm(), Matrix::identity(free.n_rows()));
    return gram.max_norm() > 0 ? transposed_product(free, gram.inverse() * (free * field))
                               : Matrix(n, 1);
  }

private:
  Matrix rows(const std::size_t body, const unsigned first, const unsigned n_rows) const
  {
    Matrix result(n_rows, n);
    std::copy_n(&sums[(body * (n + 1) + first) * n], n_rows * n, result.row(0));
    return result;
  }

  unsigned n;
  std::vector<double> sums;
};
} // namespace kerf
