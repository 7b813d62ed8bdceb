#pragma once

#include <kerf/base/matrix.h>
#include <kerf/system/sparse_matrix.h>

namespace kerf
{
/// What a form that is not symmetric adds to its ElementOperator: a sum of local matrices that are
/// their own negative transposes. An iteration applies it once, and no multigrid level has it.
class SkewOperator
{
public:
  SkewOperator(unsigned n_nodes, unsigned block_size);

  /// Returns the handle for add().
  unsigned share(Matrix matrix);
  void add(unsigned handle, const std::vector<unsigned> &nodes);

  /// y += A x.
  void apply(const double *x, double *y) const;

  /// @p sum and the entries between the @p selected nodes.
  SparseMatrix added_to(const SparseMatrix &sum, const Flags &selected) const;

private:
  struct Group
  {
    Matrix matrix;
    std::vector<unsigned> nodes; ///< Of one element after the other.
  };

  unsigned n_nodes;
  unsigned block;
  std::vector<Group> groups;
};
} // namespace kerf
