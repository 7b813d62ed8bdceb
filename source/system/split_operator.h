#pragma once

#include <kerf/system/element_operator.h>

#include "borrowed_share.h"
#include "skew_operator.h"

#include <optional>

namespace kerf
{
/// The unknowns beside a pressure, with their components together again as multigrid wants them.
struct Displacements
{
  /// From the unknowns of @p whole, each of which is a node. Collective.
  Displacements(const Numbering &whole, unsigned pressure_field, unsigned n_components);

  std::shared_ptr<const Numbering> numbering;
  std::vector<unsigned> node_of; ///< For each unknown of the whole; `none` for a pressure.
  std::vector<unsigned> sources; ///< For each unknown, its index in the whole.
};

/// A rank's share of a matrix that is not symmetric or has a pressure, together with the symmetric
/// and definite part of it that multigrid can work on.
class SplitOperator final : public Operator
{
public:
  /// @p block is the share of @p symmetric that lies between the @p displacements, if any.
  SplitOperator(std::unique_ptr<ElementOperator> symmetric, std::optional<SkewOperator> skew,
                std::optional<Displacements> displacements, std::unique_ptr<ElementOperator> block);

  void apply(const double *x, double *y) const override;
  Vector diagonal() const override { return symmetric->diagonal(); }
  SparseMatrix assemble(const Flags &selected, bool mean_of_components) const override;
  std::unique_ptr<Operator> coarsened(const Prolongation &prolongation) const override;
  void for_each_clique(const std::function<void(const unsigned *, unsigned)> &visit) const override
  {
    symmetric->for_each_clique(visit);
  }

  /// That part of @p whole, whose share this is. It borrows the entries.
  SystemMatrix definite_part(const SystemMatrix &whole) const;

  const std::optional<Displacements> displacements;

private:
  std::unique_ptr<ElementOperator> symmetric;
  std::optional<SkewOperator> skew;
  std::unique_ptr<ElementOperator> block;
};
} // namespace kerf
