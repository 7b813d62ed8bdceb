#include <kerf/geometry/formula_level_set.h>
#include <kerf/geometry/vector.h>

#include "formula_outline.h"

namespace kerf::geometry
{
namespace
{
/// For each axis, the derivative along it followed by that derivative's gradient.
Formula differentiate_twice(const Formula &formula, const unsigned dim)
{
  std::vector<Expression> components;
  for (unsigned i = 0; i < dim; ++i)
  {
    const Expression slope = formula[0].derivative(i);
    components.push_back(slope);
    for (unsigned j = 0; j < dim; ++j)
      components.push_back(slope.derivative(j));
  }
  return {std::move(components), formula.origin()};
}

class FormulaLevelSet : public LevelSet
{
public:
  FormulaLevelSet(const Formula &formula, const unsigned dim)
      : formula(formula), dim(dim), outliner(formula)
  {
  }

  void values(const std::size_t n_points, const double *points, double *values) const override
  {
    formula.evaluate(dim, n_points, points, nullptr, values);
  }

  Bounds bounds(const Box &box) const override { return outliner.bounds(box); }

  void curvatures(const std::size_t n_points, const double *points, double *values) const override
  {
    if (!derivatives.given())
      derivatives = differentiate_twice(formula, dim);
    std::vector<double> table(n_points * derivatives.n_components());
    derivatives.evaluate(dim, n_points, points, nullptr, table.data());

    const double *entry = table.data();
    for (std::size_t q = 0; q < n_points; ++q)
    {
      Coordinates gradient{};
      std::array<Coordinates, 3> hessian{};
      for (unsigned i = 0; i < dim; ++i)
      {
        gradient[i] = *entry++;
        for (unsigned j = 0; j < dim; ++j)
          hessian[i][j] = *entry++;
      }
      values[q] = level_curvature(gradient, hessian);
    }
  }

  unsigned describe(const Box &box, const unsigned inside, const unsigned outside,
                    Outline &outline) const override
  {
    return outliner.describe(box, inside, outside, outline);
  }

private:
  Formula formula;
  unsigned dim;
  FormulaOutliner outliner;
  mutable Formula derivatives; ///< Formed on first use: only surface tension needs them.
};
} // namespace

std::unique_ptr<LevelSet> make_formula_level_set(const Formula &formula, const unsigned dim)
{
  return std::make_unique<FormulaLevelSet>(formula, dim);
}
} // namespace kerf::geometry
