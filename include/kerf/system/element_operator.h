#pragma once

#include <kerf/system/operator.h>
#include <kerf/system/packed_matrix.h>
#include <kerf/system/shared_matrix.h>

namespace kerf
{
/// A sum of the local matrices of cells and faces. Most of them share a few matrices; only the rest
/// store their own.
class ElementOperator final : public Operator
{
public:
  using Operator::Operator;

  /// Returns the handle for add().
  unsigned share(ElementMatrix matrix);
  void add(unsigned handle, const std::vector<unsigned> &nodes);
  void add(const ElementMatrix &matrix, const std::vector<unsigned> &nodes);
  void add(Matrix matrix, const std::vector<unsigned> &nodes)
  {
    add(ElementMatrix::from(std::move(matrix), block_size), nodes);
  }

  void apply(const double *x, double *y) const override;
  void apply_to_bundle(const double *x, double *y, unsigned n_loads) const override;
  Vector diagonal() const override;
  SparseMatrix assemble(const Flags &selected, bool mean_of_components) const override;
  std::unique_ptr<Operator> coarsened(const Prolongation &prolongation) const override;
  void for_each_clique(const std::function<void(const unsigned *, unsigned)> &visit) const override;

  /// What apply() costs: its additions and multiplications, and the bytes of its own data.
  std::pair<double, double> operations_and_bytes() const;

private:
  struct Group
  {
    SharedMatrix matrix;
    std::vector<unsigned> nodes; ///< Of one element after the other.

    std::size_t n_elements() const { return nodes.size() / matrix.n_nodes(); }
  };

  struct Single
  {
    PackedMatrix matrix;
    std::vector<unsigned> nodes;
  };

  std::vector<Group> groups;
  std::vector<Single> singles;
};
} // namespace kerf
