#pragma once

#include <kerf/system/discretization.h>

#include "split_operator.h"

namespace kerf
{
/// Checks a method's local matrices, folds the hanging nodes into them, and stores them as the
/// method's structure demands.
template <int dim>
class MatrixBuilder
{
public:
  /// Collective.
  explicit MatrixBuilder(const Discretization<dim> &discretization);

  void add(const Element<dim> &element, Matrix matrix);

  /// For @p element and those like it. Returns the handle for add().
  unsigned share(const Element<dim> &element, Matrix matrix);
  void add(unsigned handle, const Element<dim> &element);

  /// An ElementOperator, or a SplitOperator if multigrid cannot work on that.
  std::unique_ptr<Operator> finish();

private:
  /// A local matrix as it is stored; what it lacks is empty.
  struct Shares
  {
    ElementMatrix symmetric;
    Matrix skew;
    ElementMatrix block;
  };

  struct Handles
  {
    unsigned symmetric;
    unsigned skew;
    unsigned block;
  };

  Shares split(const Element<dim> &element, Matrix matrix) const;
  const std::vector<unsigned> &block_nodes(const Element<dim> &element);

  const Discretization<dim> &discretization;
  std::unique_ptr<ElementOperator> symmetric;
  std::optional<SkewOperator> skew;
  std::optional<Displacements> displacements;
  std::unique_ptr<ElementOperator> block;
  std::vector<Handles> handles;
  std::vector<unsigned> nodes;
};
} // namespace kerf
