#pragma once

#include <kerf/base/matrix.h>
#include <kerf/cut/rule.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace kerf
{
/// The matrix and the right-hand side of one term, in deal.II's local numbering. Rows are test
/// functions. Both start as zeros.
///
/// A *trace* is a Matrix that takes these unknowns to a quantity at the points of a rule: with n
/// components, row n q + c is component c at point q. Products of traces go through BLAS, and are
/// over ten times as quick as a loop over i, j and q.
struct FELocalSystem
{
  FELocalSystem(const unsigned n_dofs, const bool wants_matrix)
      : matrix(n_dofs, n_dofs), rhs(n_dofs), wants_matrix(wants_matrix)
  {
  }

  unsigned size() const { return rhs.size(); }

  /// Adds the integral of test(v) . trial(u), and @p mirrored times that of test(u) . trial(v).
  template <int dim>
  void add_product(const Rule<dim> &rule, const Matrix &test, const Matrix &trial,
                   double mirrored = 0);

  /// Adds the integral of data . test(v); nothing if @p data is empty.
  template <int dim>
  void add_load(const Rule<dim> &rule, const Vectors<dim> &data, const Matrix &test);

  dealii::FullMatrix<double> matrix;
  dealii::Vector<double> rhs;
  /// False if the core has the matrix already. It is then quicker, but not needed, to skip it.
  const bool wants_matrix;
};
} // namespace kerf
