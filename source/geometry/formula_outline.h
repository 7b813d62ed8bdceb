#pragma once

#include <kerf/input/formula.h>

#include "local_terms.h"
#include "outline.h"

#include <map>

namespace kerf::geometry
{
/// Turns the condition `formula < 0` into tests of smooth terms. It undoes what keeps the sign,
/// such as roots, odd powers and factors, and takes abs, min, max, floor and ?: apart.
class FormulaOutliner
{
public:
  explicit FormulaOutliner(Formula formula) : formula(std::move(formula)), terms(this->formula[0])
  {
  }

  Bounds bounds(const Box &box) const { return terms.in(box).bounds(box); }

  /// See LevelSet::describe().
  Outline::Node describe(const Box &box, Outline::Node inside, Outline::Node outside,
                         Outline &outline) const;

private:
  class Walk;

  Sheet sheet_of(const Expression &term, unsigned dim) const;

  Formula formula;
  LocalTerms terms;
  mutable std::map<const Expression::Node *, Formula> compiled; ///< Cells share their terms.
};
} // namespace kerf::geometry
