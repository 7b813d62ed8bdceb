#pragma once

#include <kerf/input/expression.h>

#include <map>

namespace kerf::geometry
{
/// A long min or max of shapes, without those that are far from a box. It is pruned step by step on
/// ever finer grids, so that a cell costs what its own shapes do.
class LocalTerms
{
public:
  explicit LocalTerms(const Expression &expression);

  /// Equal to the expression throughout @p box.
  const Expression &in(const Box &box) const;

private:
  struct Term
  {
    explicit Term(Expression pruned);

    Expression expression;
    bool is_short = false;
    std::map<Coordinates, Term> parts; ///< By their lower corners.
  };

  mutable Term whole;
};
} // namespace kerf::geometry
