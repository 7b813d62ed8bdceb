#pragma once

#include <kerf/system/sparse_matrix.h>

namespace kerf
{
/// Lets a second SystemMatrix, such as one that fixes other unknowns, use the entries of the first.
class BorrowedShare : public Operator
{
public:
  explicit BorrowedShare(const Operator &share)
      : Operator(share.n_nodes, share.block_size), share(share)
  {
  }

  void apply(const double *x, double *y) const override { share.apply(x, y); }
  Vector diagonal() const override { return share.diagonal(); }

  SparseMatrix assemble(const Flags &selected, const bool mean_of_components) const override
  {
    return share.assemble(selected, mean_of_components);
  }

  std::unique_ptr<Operator> coarsened(const Prolongation &prolongation) const override
  {
    return share.coarsened(prolongation);
  }

  void for_each_clique(const std::function<void(const unsigned *, unsigned)> &visit) const override
  {
    share.for_each_clique(visit);
  }

private:
  const Operator &share;
};
} // namespace kerf
