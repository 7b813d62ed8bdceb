#include "expression_locality.h"

#include "expression_node.h"

#include <cmath>
#include <optional>

namespace kerf
{
namespace
{
/// The operand that a choice comes down to, if the bounds of its operands decide it.
std::optional<unsigned> branch_taken(const Step &step, const std::vector<Bounds> &known)
{
  const Bounds &a = known[step.operands[0]];
  const Bounds &b = known[step.operands[1]];
  switch (const Operation operation = step.node->operation)
  {
  case Operation::min:
  case Operation::max:
    if (a.upper <= b.lower || b.upper <= a.lower)
      return (a.upper <= b.lower) == (operation == Operation::min) ? 0 : 1;
    return {};
  case Operation::select:
    if (a.lower > 0 || a.upper < 0)
      return 1;
    return a.lower == 0 && a.upper == 0 ? std::optional(2U) : std::nullopt;
  default:
    return {};
  }
}

/// Which steps the last one depends on within the box of the bounds @p known.
std::vector<bool> steps_in_force(const std::vector<Step> &steps, const std::vector<Bounds> &known)
{
  std::vector<bool> is_used(steps.size());
  is_used.back() = true;
  for (std::size_t i = steps.size(); i-- > 0;)
  {
    if (!is_used[i] || known[i].lower == known[i].upper)
      continue;
    if (const std::optional<unsigned> branch = branch_taken(steps[i], known))
      is_used[steps[i].operands[*branch]] = true;
    else
      for (unsigned k = 0; k < steps[i].node->operands.size(); ++k)
        is_used[steps[i].operands[k]] = true;
  }
  return is_used;
}

/// @p step on the @p terms that stand for its operands. Looking a node up is dear, so an unchanged
/// one is kept.
Expression rebuilt(const Step &step, const std::vector<std::optional<Expression>> &terms)
{
  const Expression::Node &node = *step.node;
  bool is_changed = false;
  for (unsigned k = 0; k < node.operands.size(); ++k)
    is_changed = is_changed || &terms[step.operands[k]]->root() != &node.operands[k].root();
  if (!is_changed)
    return node.expression();
  std::array<Expression, 3> operands;
  for (unsigned k = 0; k < node.operands.size(); ++k)
    operands[k] = *terms[step.operands[k]];
  return combine(node.operation, operands[0], operands[1], operands[2]);
}

/// Half a wave, or a factor of 20 in an exponential: what a few Gauss points still follow.
constexpr double widest_argument = 3;
/// Likewise, the ratio of the greatest to the least distance from a pole or a branch point.
constexpr double widest_ratio = 4;
/// A higher power is a spike or a step, and is judged by its values.
constexpr double highest_tame_power = 8;
/// A function of size 1 that varies less than this has levelled off.
constexpr double saturated = 1e-14;

bool is_far_from_zero(const Bounds &a)
{
  return a.lower * a.upper > 0 && std::max(a.lower / a.upper, a.upper / a.lower) <= widest_ratio;
}

bool is_tame(const Operation operation, const Bounds &result, const Bounds &a, const Bounds &b)
{
  switch (operation)
  {
  case Operation::atan:
  case Operation::asinh:
    return a.upper - a.lower <= widest_argument || is_far_from_zero(a);
  case Operation::exp:
  case Operation::sin:
  case Operation::cos:
  case Operation::tan:
  case Operation::sinh:
  case Operation::cosh:
  case Operation::tanh:
  case Operation::erf:
  case Operation::erfc:
    return a.upper - a.lower <= widest_argument || result.upper - result.lower < saturated;
  case Operation::sqrt:
  case Operation::log:
    return is_far_from_zero(a);
  case Operation::divide:
    return is_far_from_zero(b);
  case Operation::power:
    if (b.lower == b.upper && std::abs(b.lower) <= highest_tame_power)
      return (b.lower > 0 && b.lower == std::floor(b.lower)) || is_far_from_zero(a);
    return is_far_from_zero(result) || result.upper - result.lower < saturated;
  default:
    return true;
  }
}
} // namespace

Expression within(const Box &box, const Expression &expression)
{
  const std::vector<Step> &steps = expression.root().steps();
  thread_local std::vector<Bounds> known;
  bound_steps(expression, box, known);
  const std::vector<bool> is_used = steps_in_force(steps, known);
  std::vector<std::optional<Expression>> terms(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i)
  {
    if (!is_used[i])
      continue;
    const Step &step = steps[i];
    const Bounds &a = known[step.operands[0]];
    if (step.node->operands.empty())
      terms[i] = step.node->expression();
    else if (known[i].lower == known[i].upper)
      terms[i] = known[i].lower;
    else if (const std::optional<unsigned> branch = branch_taken(step, known))
      terms[i] = terms[step.operands[*branch]];
    else if (step.node->operation == Operation::abs && (a.lower >= 0 || a.upper <= 0))
      terms[i] = a.lower >= 0 ? *terms[step.operands[0]] : -*terms[step.operands[0]];
    else
      terms[i] = rebuilt(step, terms);
  }
  return *terms.back();
}

Expression replaced(const Expression &expression, const Expression &term,
                    const Expression &replacement)
{
  std::vector<std::optional<Expression>> terms;
  for (const Step &step : expression.root().steps())
    terms.emplace_back(step.node == &term.root() ? replacement : rebuilt(step, terms));
  return *terms.back();
}

bool is_tame(const Expression &expression, const Box &box)
{
  const std::vector<Step> &steps = expression.root().steps();
  thread_local std::vector<Bounds> known;
  bound_steps(expression, box, known);
  if (!known.back().smooth)
    return false;
  const std::vector<bool> is_used = steps_in_force(steps, known);
  for (std::size_t i = 0; i < steps.size(); ++i)
    if (is_used[i] && known[i].lower != known[i].upper &&
        !is_tame(steps[i].node->operation, known[i], known[steps[i].operands[0]],
                 known[steps[i].operands[1]]))
      return false;
  return true;
}

std::bitset<3> axes_of(const Expression &expression)
{
  std::bitset<3> axes;
  for (const Step &step : expression.root().steps())
    if (step.node->operation == Operation::variable && !step.node->uses_normal)
      axes.set(static_cast<std::size_t>(step.node->number));
  return axes;
}
} // namespace kerf
