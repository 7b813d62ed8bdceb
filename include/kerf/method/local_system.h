#pragma once

#include <kerf/base/matrix.h>
#include <kerf/cut/rule.h>

namespace kerf
{
/// The matrix and the load of the parts in one cell or at one face.
///
/// A *trace* is a Matrix that takes these unknowns to a quantity at the points of a rule, such as
/// the displacement or the traction: with n components, row n q + c is component c at point q.
class LocalSystem
{
public:
  LocalSystem(const unsigned n_unknowns, const bool wants_matrix)
      : load(n_unknowns), is_matrix_wanted(wants_matrix)
  {
  }

  unsigned size() const { return load.size(); }

  /// False if the core has the matrix already. It is then quicker, but not needed, to skip it.
  bool wants_matrix() const { return is_matrix_wanted; }

  void add(const Matrix &block, unsigned first_row = 0, unsigned first_column = 0,
           double factor = 1);

  /// Adds a matrix of scalar shape functions to each of @p n_components components.
  void add_to_each_component(const Matrix &block, unsigned n_components, unsigned first = 0);

  /// Adds the integral of a(u) . b(v) + b(u) . a(v), for traces a and b.
  template <int dim>
  void add_symmetric(const Rule<dim> &rule, const Matrix &a, const Matrix &b);

  /// Adds the integral of data . trace(v) to the load; nothing if @p data is empty.
  template <int dim>
  void add_load(const Rule<dim> &rule, const Vectors<dim> &data, const Matrix &trace);

  /// Prescribes an unknown. If cells disagree, it gets their mean.
  void fix(const unsigned unknown, const double value) { fixed.emplace_back(unknown, value); }

  Matrix matrix; ///< Empty until something is added.
  std::vector<double> load;
  std::vector<std::pair<unsigned, double>> fixed;

private:
  bool prepare_matrix();

  bool is_matrix_wanted;
};
} // namespace kerf
