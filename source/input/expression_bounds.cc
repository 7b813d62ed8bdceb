#include "expression_node.h"

#include <algorithm>
#include <cmath>
#include <limits>

// Correctly rounded operations are monotone, so their bounds hold for the rounded values as they
// are. Only those of library functions and of long products are widened.
namespace kerf
{
namespace
{
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Stands for a value that may be NaN.
constexpr Bounds undefined{not_a_number, not_a_number, false};

bool is_undefined(const Bounds &a)
{
  return std::isnan(a.lower) || std::isnan(a.upper);
}
bool holds_zero(const Bounds &a)
{
  return a.lower <= 0 && a.upper >= 0;
}
bool straddles_zero(const Bounds &a)
{
  return a.lower < 0 && a.upper > 0;
}
bool is_unbounded(const Bounds &a)
{
  return std::isinf(a.lower) || std::isinf(a.upper);
}

Bounds hull(const std::initializer_list<double> values, const bool smooth)
{
  if (std::any_of(values.begin(), values.end(), [](const double v) { return std::isnan(v); }))
    return undefined;
  return {std::min(values), std::max(values), smooth};
}

Bounds widened(const Bounds &a)
{
  // Well above the few units in the last place by which libm and its SIMD versions are off.
  constexpr double margin = 64 * std::numeric_limits<double>::epsilon();
  return {a.lower * (a.lower > 0 ? 1 - margin : 1 + margin),
          a.upper * (a.upper > 0 ? 1 + margin : 1 - margin), a.smooth};
}

Bounds monotone(const Operation f, const Bounds &a)
{
  return hull({compute(f, a.lower), compute(f, a.upper)}, a.smooth);
}

/// For a function that is monotone in each operand.
Bounds at_corners(const Operation f, const Bounds &a, const Bounds &b)
{
  return hull({compute(f, a.lower, b.lower), compute(f, a.lower, b.upper),
               compute(f, a.upper, b.lower), compute(f, a.upper, b.upper)},
              a.smooth && b.smooth);
}

Bounds magnitude(const Bounds &a)
{
  return straddles_zero(a) ? Bounds{0, std::max(-a.lower, a.upper), a.smooth}
                           : monotone(Operation::abs, a);
}

/// Whether @p a may hold phase + k * period for a whole k.
bool reaches(const Bounds &a, const double phase, const double period)
{
  constexpr double phase_rounding = 1e-14; // Errs towards yes, which only widens the bounds.
  const double slack = phase_rounding * (1 + std::abs(a.lower) + std::abs(a.upper));
  return std::ceil((a.lower - phase - slack) / period) <= (a.upper - phase + slack) / period;
}

Bounds wave(const Operation f, const Bounds &a, const double crest)
{
  const Bounds ends = widened(monotone(f, a));
  if (is_undefined(ends))
    return undefined;
  return {reaches(a, crest + M_PI, 2 * M_PI) ? -1 : ends.lower,
          reaches(a, crest, 2 * M_PI) ? 1 : ends.upper, a.smooth};
}

Bounds product(const Bounds &a, const Bounds &b)
{
  if ((holds_zero(a) && is_unbounded(b)) || (holds_zero(b) && is_unbounded(a)))
    return undefined;
  return hull({a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper},
              a.smooth && b.smooth);
}

Bounds quotient(const Bounds &a, const Bounds &b)
{
  if (!holds_zero(b))
    return at_corners(Operation::divide, a, b);
  return holds_zero(a) || (is_unbounded(a) && is_unbounded(b)) ? undefined
                                                               : Bounds{-infinity, infinity, false};
}

Bounds power(Bounds a, const Bounds &b)
{
  if (b.lower != b.upper || b.lower != std::floor(b.lower))
  {
    a.smooth &= a.lower > 0;
    return a.lower < 0 ? undefined : widened(at_corners(Operation::power, a, b));
  }
  const double n = b.lower;
  if (n / 2 == std::floor(n / 2))
    a = magnitude(a);
  if (n == 2)
    return {a.lower * a.lower, a.upper * a.upper, a.smooth};
  if (n < 0 && holds_zero(a))
    return {-infinity, infinity, false};
  return widened(hull({std::pow(a.lower, n), std::pow(a.upper, n)}, a.smooth));
}

Bounds angle(const Bounds &y, const Bounds &x)
{
  // On the cut along the negative x axis, the sign of a zero y decides between pi and -pi.
  if (x.lower <= 0 && holds_zero(y))
    return widened({-M_PI, M_PI, x.smooth && y.smooth && x.upper < 0 && !straddles_zero(y)});
  return widened(at_corners(Operation::atan2, y, x));
}

Bounds whole_part(const Bounds &a)
{
  const double lower = std::floor(a.lower), upper = std::floor(a.upper);
  return {lower, upper, lower == upper || (a.smooth && a.upper == lower + 1)};
}

Bounds extremum(const Operation f, const Bounds &a, const Bounds &b)
{
  if (a.upper <= b.lower || b.upper <= a.lower)
    return (a.upper <= b.lower) == (f == Operation::min) ? a : b;
  return {compute(f, a.lower, b.lower), compute(f, a.upper, b.upper), false};
}

Bounds comparison(const Operation f, const Bounds &a, const Bounds &b)
{
  if (is_undefined(a) || is_undefined(b) || (a.lower < b.upper && b.lower < a.upper))
    return {0, 1, false};
  Bounds truth = at_corners(f, a, b);
  truth.smooth |= truth.lower == truth.upper;
  return truth;
}

Bounds selection(const Bounds &condition, const Bounds &a, const Bounds &b)
{
  if (condition.lower > 0 || condition.upper < 0)
    return a;
  if (condition.lower == 0 && condition.upper == 0)
    return b;
  return hull({a.lower, a.upper, b.lower, b.upper},
              condition.smooth && !straddles_zero(condition) && a.smooth && b.smooth);
}

Bounds bounds_of(const Operation f, const Bounds &a, const Bounds &b, const Bounds &c)
{
  if (f == Operation::select)
    return selection(a, b, c);
  if (f == Operation::less || f == Operation::less_equal || f == Operation::equal)
    return comparison(f, a, b);
  if (is_undefined(a) || (n_operands(f) == 2 && is_undefined(b)))
    return undefined;

  switch (f)
  {
  case Operation::negate:
    return {-a.upper, -a.lower, a.smooth};
  case Operation::abs:
    return magnitude({a.lower, a.upper, a.smooth && !straddles_zero(a)});
  case Operation::floor:
    return whole_part(a);
  case Operation::sqrt:
    return {std::sqrt(a.lower), std::sqrt(a.upper), a.smooth && a.lower > 0};
  case Operation::sin:
    return wave(f, a, M_PI_2);
  case Operation::cos:
    return wave(f, a, 0);
  case Operation::tan:
    return !is_unbounded(a) && reaches(a, M_PI_2, M_PI) ? Bounds{-infinity, infinity, false}
                                                        : widened(monotone(f, a));
  case Operation::cosh:
    return widened(monotone(f, magnitude(a)));
  case Operation::add:
  case Operation::subtract:
    if (is_unbounded(a) && is_unbounded(b))
      return at_corners(f, a, b); // finds infinity minus infinity
    return f == Operation::add ? Bounds{a.lower + b.lower, a.upper + b.upper, a.smooth && b.smooth}
                               : Bounds{a.lower - b.upper, a.upper - b.lower, a.smooth && b.smooth};
  case Operation::multiply:
  case Operation::chain:
    return product(a, b);
  case Operation::divide:
    return quotient(a, b);
  case Operation::power:
    return power(a, b);
  case Operation::atan2:
    return angle(a, b);
  case Operation::min:
  case Operation::max:
    return extremum(f, a, b);
  default:
    return widened(monotone(f, a));
  }
}

Bounds bounds_of_leaf(const Expression::Node &leaf, const Box &box)
{
  if (leaf.operation == Operation::constant)
    return {leaf.number, leaf.number, true};
  if (leaf.uses_normal)
    return {-1, 1, true};
  const auto axis = static_cast<unsigned>(leaf.number);
  return {box.lower[axis], box.upper[axis], true};
}
} // namespace

void bound_steps(const Expression &expression, const Box &box, std::vector<Bounds> &known)
{
  const std::vector<Step> &steps = expression.root().steps();
  known.resize(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i)
  {
    const auto &[term, operands] = steps[i];
    known[i] = term->operands.empty() ? bounds_of_leaf(*term, box)
                                      : bounds_of(term->operation, known[operands[0]],
                                                  known[operands[1]], known[operands[2]]);
  }
}

Bounds Expression::bounds(const Box &box) const
{
  thread_local std::vector<Bounds> known;
  bound_steps(*this, box, known);
  return is_undefined(known.back()) ? Bounds{-infinity, infinity, false} : known.back();
}
} // namespace kerf
