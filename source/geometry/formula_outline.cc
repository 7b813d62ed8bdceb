#include "formula_outline.h"

#include "input/expression_locality.h"
#include "input/expression_node.h"

#include <cmath>

namespace kerf::geometry
{
namespace
{
/// The condition term < level or, if it is flipped, term > level.
struct Inequality
{
  Expression term;
  double level = 0;
  bool is_flipped = false;
};

/// The same condition on an operand of its term, if the term is monotone in that one and the other
/// is constant. @p first are the bounds of the first operand.
std::optional<Inequality> undone(const Inequality &condition, const Bounds &first)
{
  const auto &[term, c, is_flipped] = condition;
  const std::vector<Expression> &operands = term.root().operands;
  const auto of_first = [&, is_flipped = is_flipped](const double level)
  {
    return std::isfinite(level) ? std::optional<Inequality>({operands[0], level, is_flipped})
                                : std::nullopt;
  };
  const Operation operation = term.root().operation;
  if (operands.size() == 2 && operands[0].is_constant())
  {
    const double k = operands[0].constant();
    if (operation == Operation::add)
      return {{operands[1], c - k, is_flipped}};
    if (operation == Operation::subtract)
      return {{operands[1], k - c, !is_flipped}};
    if (operation == Operation::multiply)
      return {{operands[1], c / k, is_flipped != (k < 0)}};
  }
  if (operands.size() == 2 && !operands[1].is_constant())
    return {};
  const double k = operands.size() == 2 ? operands[1].constant() : 0;
  switch (operation)
  {
  case Operation::negate:
    return {{operands[0], -c, !is_flipped}};
  case Operation::add:
    return of_first(c - k);
  case Operation::subtract:
    return of_first(c + k);
  case Operation::multiply:
    return {{operands[0], c / k, is_flipped != (k < 0)}};
  case Operation::divide:
    return {{operands[0], c * k, is_flipped != (k < 0)}};
  case Operation::sqrt:
    return first.lower >= 0 ? of_first(c * c) : std::nullopt;
  case Operation::power:
    if (k > 0 && std::fmod(k, 2) == 0)
      return {{combine(Operation::abs, operands[0]), std::pow(c, 1 / k), is_flipped}};
    return k > 0 && (first.lower >= 0 || std::fmod(k, 2) == 1)
               ? of_first(std::copysign(std::pow(std::abs(c), 1 / k), c))
               : std::nullopt;
  case Operation::exp:
    return of_first(std::log(c));
  case Operation::log:
    return first.lower >= 0 ? of_first(std::exp(c)) : std::nullopt;
  case Operation::tanh:
    return of_first(std::atanh(c));
  case Operation::atan:
    return of_first(std::tan(c));
  case Operation::sinh:
    return of_first(std::asinh(c));
  case Operation::erf:
    return c == 0 ? of_first(0) : std::nullopt;
  default:
    return {};
  }
}

bool is_choice(const Operation operation)
{
  return operation == Operation::abs || operation == Operation::floor ||
         operation >= Operation::min;
}

/// 1 if @p expression is a sum that rises with its term @p term, -1 if it falls, 0 if it lacks it;
/// NaN if it is no such sum.
double trend(const Expression &expression, const Expression &term)
{
  std::vector<double> trends;
  for (const auto &[node, places] : expression.root().steps())
  {
    const auto of = [&, &places = places, node = node](const unsigned k)
    { return k < node->operands.size() ? trends[places[k]] : 0; };
    const auto factor = [node = node](const unsigned k) {
      return node->operands[k].is_constant() ? std::copysign(1., node->operands[k].constant())
                                             : NAN;
    };
    const auto sum = [](const double a, const double b) {
      return a * b < 0 ? NAN : a == 0 ? b : a + 0 * b;
    };
    if (node == &term.root())
      trends.push_back(1);
    else if (of(0) == 0 && of(1) == 0 && of(2) == 0)
      trends.push_back(0);
    else if (node->operation == Operation::negate)
      trends.push_back(-of(0));
    else if (node->operation == Operation::add || node->operation == Operation::subtract)
      trends.push_back(sum(of(0), node->operation == Operation::add ? of(1) : -of(1)));
    else if (node->operation == Operation::multiply || node->operation == Operation::divide)
      trends.push_back(of(1) == 0                               ? of(0) * factor(1)
                       : node->operation == Operation::multiply ? of(1) * factor(0)
                                                                : NAN);
    else
      trends.push_back(NAN);
  }
  return trends.back();
}
} // namespace

/// Describes one formula in one box.
class FormulaOutliner::Walk
{
  using Node = Outline::Node;

public:
  Walk(const FormulaOutliner &owner, const Box &box, Outline &outline)
      : owner(owner), box(box), outline(outline)
  {
  }

  Node decide(Inequality condition, const Node yes, const Node no)
  {
    if (yes == no || has_failed)
      return no;
    if (++n_steps > max_steps)
    {
      has_failed = outline.is_crowded = true;
      return no;
    }
    const Bounds range = condition.term.bounds(box);
    const double c = condition.level;
    if (condition.is_flipped ? range.lower > c : range.upper < c)
      return yes;
    if (condition.is_flipped ? range.upper <= c : range.lower >= c)
      return no;

    condition.term = within(box, condition.term);
    const Expression::Node &root = condition.term.root();
    const std::vector<Expression> &operands = root.operands;
    if (operands.empty())
      return test(condition, range, yes, no);
    if (const std::optional<Inequality> simpler = undone(condition, operands[0].bounds(box)))
      return decide(*simpler, yes, no);
    if (c == 0 && (root.operation == Operation::multiply ||
                   (root.operation == Operation::divide && std::isfinite(range.upper))))
    {
      const Node if_first_negative = decide({operands[1], 0, !condition.is_flipped}, yes, no);
      const Node if_first_positive = decide({operands[1], 0, condition.is_flipped}, yes, no);
      return decide({operands[0]}, if_first_negative,
                    decide({operands[0], 0, true}, if_first_positive, no));
    }
    const std::vector<Step> &steps = root.steps();
    for (auto step = steps.rbegin(); step != steps.rend(); ++step)
      if (is_choice(step->node->operation))
        return take_apart(condition, step->node->expression(), yes, no);
    return test(condition, range, yes, no);
  }

  bool has_failed = false;

private:
  /// Enough for a dozen surfaces in the box.
  static constexpr unsigned max_steps = 300;

  Node take_apart(const Inequality &condition, const Expression &choice, const Node yes,
                  const Node no)
  {
    const auto with = [&](const Expression &branch, const Node if_true, const Node if_false)
    {
      return decide(
          {replaced(condition.term, choice, branch), condition.level, condition.is_flipped},
          if_true, if_false);
    };
    const Operation operation = choice.root().operation;
    const std::vector<Expression> &operands = choice.root().operands;
    const Expression &a = operands[0];
    if (operation == Operation::floor)
    {
      const Bounds range = choice.bounds(box);
      if (!(range.upper - range.lower < max_steps))
        has_failed = outline.is_crowded = true;
      Node next = has_failed ? no : with(range.upper, yes, no);
      for (double whole = range.upper; whole > range.lower && !has_failed; --whole)
        next = decide({a, whole}, with(whole - 1, yes, no), next);
      return next;
    }
    if (operation == Operation::select)
      return truth(a, with(operands[1], yes, no), with(operands[2], yes, no));
    if (operation >= Operation::less)
      return truth(choice, with(1, yes, no), with(0, yes, no));

    // Where the term is monotone in the choice, the place of the kink itself is of no interest.
    const Expression b = operation == Operation::abs ? -a : operands[1];
    const double rise = trend(condition.term, choice) * (condition.is_flipped ? -1 : 1);
    if (std::isnan(rise))
      return decide({a - b, 0, operation != Operation::min}, with(a, yes, no), with(b, yes, no));
    const Node second = with(b, yes, no);
    return (rise > 0) == (operation == Operation::min) ? with(a, yes, second) : with(a, second, no);
  }

  /// Whether @p term is not 0.
  Node truth(const Expression &term, const Node yes, const Node no)
  {
    const std::vector<Expression> &operands = term.root().operands;
    switch (term.root().operation)
    {
    case Operation::less:
      return decide({operands[0] - operands[1]}, yes, no);
    case Operation::less_equal:
      return decide({operands[0] - operands[1], 0, true}, no, yes);
    case Operation::equal:
      return truth(operands[0] - operands[1], no, yes);
    default:
      return decide({term}, yes, decide({term, 0, true}, yes, no));
    }
  }

  Node test(const Inequality &condition, const Bounds &range, const Node yes, const Node no)
  {
    // A branch may be undefined outside its own part of the box.
    has_failed = has_failed || !std::isfinite(range.upper - range.lower);
    const Expression term = condition.term - condition.level;
    auto known = std::find_if(sheets.begin(), sheets.end(),
                              [&](auto &each) { return &each.first.root() == &term.root(); });
    if (known == sheets.end())
      known = sheets.emplace(known, term, outline.add(owner.sheet_of(term, outline.dim)));
    return condition.is_flipped ? outline.test(known->second, no, yes)
                                : outline.test(known->second, yes, no);
  }

  const FormulaOutliner &owner;
  const Box &box;
  Outline &outline;
  std::vector<std::pair<Expression, unsigned>> sheets;
  unsigned n_steps = 0;
};

Outline::Node FormulaOutliner::describe(const Box &box, const Outline::Node inside,
                                        const Outline::Node outside, Outline &outline) const
{
  if (!outline.is_coarse)
  {
    Walk walk(*this, box, outline);
    if (const Outline::Node first = walk.decide({terms.in(box)}, inside, outside); !walk.has_failed)
      return first;
  }
  return outline.test(outline.add(sheet_of(formula[0], outline.dim)), inside, outside);
}

Sheet FormulaOutliner::sheet_of(const Expression &term, const unsigned dim) const
{
  Formula &program = compiled[&term.root()];
  if (!program.given())
    program = Formula({term}, formula.origin());
  return {[&program, dim](const std::size_t n, const double *points, double *values)
          { program.evaluate(dim, n, points, nullptr, values); },
          [term](const Box &box)
          { return is_tame(term, box) ? std::nullopt : std::optional(term.bounds(box)); },
          axes_of(term)};
}
} // namespace kerf::geometry
