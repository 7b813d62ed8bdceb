#include <kerf/base/simd.h>
#include <kerf/fe/fe_local_system.h>

namespace kerf
{
template <int dim>
void FELocalSystem::add_product(const Rule<dim> &rule, const Matrix &test, const Matrix &trial,
                                const double mirrored)
{
  if (rule.empty() || !wants_matrix)
    return;
  AssertDimension(test.n_columns(), size());
  AssertDimension(trial.n_columns(), size());
  AssertDimension(test.n_rows(), trial.n_rows());
  const std::size_t n_entries = std::size_t{test.n_rows() / rule.size()} * size();
  Matrix weighted(test.n_rows(), size());
  for (std::size_t q = 0; q < rule.size(); ++q)
    simd::add_multiple(n_entries, rule.weights[q], test.row(0) + q * n_entries,
                       weighted.row(0) + q * n_entries);
  const Matrix product = transposed_product(weighted, trial);
  for (unsigned i = 0; i < size(); ++i)
    for (unsigned j = 0; j < size(); ++j)
      matrix(i, j) += product(i, j) + mirrored * product(j, i);
}

template <int dim>
void FELocalSystem::add_load(const Rule<dim> &rule, const Vectors<dim> &data, const Matrix &test)
{
  AssertDimension(test.n_columns(), size());
  for (unsigned q = 0; q < data.size(); ++q)
  {
    const unsigned n_components = test.n_rows() / rule.size();
    for (unsigned c = 0; c < n_components; ++c)
      if (data[q][c] != 0)
        simd::add_multiple(size(), rule.weights[q] * data[q][c], test.row(n_components * q + c),
                           rhs.begin());
  }
}

template void FELocalSystem::add_product(const Rule<2> &, const Matrix &, const Matrix &, double);
template void FELocalSystem::add_product(const Rule<3> &, const Matrix &, const Matrix &, double);
template void FELocalSystem::add_load(const Rule<2> &, const Vectors<2> &, const Matrix &);
template void FELocalSystem::add_load(const Rule<3> &, const Vectors<3> &, const Matrix &);
} // namespace kerf
