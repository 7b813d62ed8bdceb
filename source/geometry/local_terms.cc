#include "local_terms.h"

#include <kerf/geometry/vector.h>

#include "input/expression_locality.h"
#include "input/expression_node.h"

#include <algorithm>
#include <cmath>

namespace kerf::geometry
{
LocalTerms::Term::Term(Expression pruned) : expression(std::move(pruned))
{
  constexpr std::ptrdiff_t few_choices = 12; // Evaluating them costs what looking them up does.
  const std::vector<Step> &steps = expression.root().steps();
  is_short = std::count_if(steps.begin(), steps.end(),
                           [](const Step &step) {
                             return step.node->operation == Operation::min ||
                                    step.node->operation == Operation::max;
                           }) <= few_choices;
}

LocalTerms::LocalTerms(const Expression &expression) : whole(expression) {}

const Expression &LocalTerms::in(const Box &box) const
{
  const Coordinates size = sides(box);
  const double extent = *std::max_element(size.begin(), size.end());
  // Powers of two, so that the grids nest exactly. A larger box gets the whole expression.
  constexpr double first_step = 0x1p20, step_ratio = 4;
  Term *term = &whole;
  // A part is two steps wide, so it holds any box of one step whose corner lies in its first.
  for (double step = first_step; !term->is_short && step >= extent && extent > 0;
       step /= step_ratio)
  {
    Box part;
    for (unsigned d = 0; d < 3; ++d)
    {
      part.lower[d] = step * std::floor(box.lower[d] / step);
      part.upper[d] = part.lower[d] + 2 * step;
    }
    auto found = term->parts.find(part.lower);
    if (found == term->parts.end())
      found = term->parts.emplace(part.lower, within(part, term->expression)).first;
    term = &found->second;
  }
  return term->expression;
}
} // namespace kerf::geometry
