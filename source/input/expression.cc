#include "expression_node.h"

#include <cmath>
#include <optional>
#include <stdexcept>

namespace kerf
{
namespace
{
bool same(const Expression &a, const Expression &b)
{
  return &a.root() == &b.root();
}

/// A shorter form of an operation whose operands are not all constant.
std::optional<Expression> simplified(const Operation operation, const Expression &a,
                                     const Expression &b, const Expression &c)
{
  switch (operation)
  {
  case Operation::negate:
    if (a.root().operation == Operation::negate)
      return a.root().operands[0];
    break;
  case Operation::add:
    if (a.is(0) || b.is(0))
      return a.is(0) ? b : a;
    break;
  case Operation::subtract:
    if (same(a, b))
      return 0;
    if (a.is(0) || b.is(0))
      return a.is(0) ? -b : a;
    break;
  case Operation::multiply:
    if (a.is(0) || b.is(0))
      return 0;
    if (a.is(1) || b.is(1))
      return a.is(1) ? b : a;
    if (a.is(-1) || b.is(-1))
      return a.is(-1) ? -b : -a;
    if (same(a, b))
      return pow(a, 2);
    break;
  case Operation::chain:
    if (a.is_constant() || b.is_constant())
      return a * b;
    break;
  case Operation::divide:
    if (a.is(0) || b.is(1))
      return a;
    break;
  case Operation::power:
    if (b.is(0) || b.is(1))
      return b.is(0) ? 1 : a;
    if (b.is(0.5))
      return sqrt(a);
    // Powers of a radius are smoother at the origin than the radius is.
    if (a.root().operation == Operation::sqrt && b.is_constant())
      return pow(a.root().operands[0], b / 2);
    break;
  case Operation::select:
    if (a.is_constant() || same(b, c))
      return a.is(0) ? c : b;
    break;
  default:
    break;
  }
  return std::nullopt;
}
} // namespace

double compute(const Operation operation, const double a, const double b, const double c)
{
  switch (operation)
  {
  case Operation::negate:
    return -a;
  case Operation::floor:
    return std::floor(a);
  case Operation::sqrt:
    return std::sqrt(a);
  case Operation::exp:
    return std::exp(a);
  case Operation::log:
    return std::log(a);
  case Operation::sin:
    return std::sin(a);
  case Operation::cos:
    return std::cos(a);
  case Operation::tan:
    return std::tan(a);
  case Operation::asin:
    return std::asin(a);
  case Operation::acos:
    return std::acos(a);
  case Operation::atan:
    return std::atan(a);
  case Operation::sinh:
    return std::sinh(a);
  case Operation::cosh:
    return std::cosh(a);
  case Operation::tanh:
    return std::tanh(a);
  case Operation::asinh:
    return std::asinh(a);
  case Operation::acosh:
    return std::acosh(a);
  case Operation::atanh:
    return std::atanh(a);
  case Operation::erf:
    return std::erf(a);
  case Operation::erfc:
    return std::erfc(a);
  case Operation::abs:
    return std::abs(a);
  case Operation::add:
    return a + b;
  case Operation::subtract:
    return a - b;
  case Operation::multiply:
    return a * b;
  case Operation::chain:
    return b == 0 ? 0 : a * b;
  case Operation::divide:
    return a / b;
  case Operation::power:
    return std::pow(a, b);
  case Operation::atan2:
    return std::atan2(a, b);
  case Operation::min:
    return a < b || std::isnan(a) ? a : b;
  case Operation::max:
    return a > b || std::isnan(a) ? a : b;
  case Operation::less:
    return a < b;
  case Operation::less_equal:
    return a <= b;
  case Operation::equal:
    return a == b;
  case Operation::select:
    return a != 0 ? b : c;
  case Operation::constant:
  case Operation::variable:
    break;
  }
  throw std::logic_error("Constants and variables are not computed from operands.");
}

Expression combine(const Operation operation, const Expression &a, const Expression &b,
                   const Expression &c)
{
  if (a.is_constant() && b.is_constant() && c.is_constant())
    return compute(operation, a.constant(), b.constant(), c.constant());
  if (const auto shorter = simplified(operation, a, b, c))
    return *shorter;

  std::vector<Expression> operands{a, b, c};
  operands.resize(n_operands(operation));
  const bool commutes = operation == Operation::add || operation == Operation::multiply;
  if (commutes && std::less<>()(&b.root(), &a.root()))
    std::swap(operands[0], operands[1]);
  return Expression::Node::find(operation, 0, std::move(operands));
}

Expression combine_all(const Operation operation, std::vector<Expression> terms)
{
  for (std::size_t gap = 1; gap < terms.size(); gap *= 2)
    for (std::size_t i = 0; i + gap < terms.size(); i += 2 * gap)
      terms[i] = combine(operation, terms[i], terms[i + gap]);
  return terms[0];
}

Expression::Expression(const double constant)
    : Expression(Node::find(Operation::constant, constant, {}))
{
}

Expression Expression::coordinate(const unsigned axis)
{
  return Node::find(Operation::variable, axis, {});
}

Expression Expression::normal(const unsigned axis)
{
  return Node::find(Operation::variable, first_normal_variable + axis, {});
}

bool Expression::is_constant() const
{
  return node->operation == Operation::constant;
}

double Expression::constant() const
{
  return node->number;
}

bool Expression::is(const double value) const
{
  return is_constant() && constant() == value;
}

bool Expression::uses_normal() const
{
  return node->uses_normal;
}

Expression operator+(const Expression &a, const Expression &b)
{
  return combine(Operation::add, a, b);
}

Expression operator-(const Expression &a, const Expression &b)
{
  return combine(Operation::subtract, a, b);
}

Expression operator*(const Expression &a, const Expression &b)
{
  return combine(Operation::multiply, a, b);
}

Expression operator/(const Expression &a, const Expression &b)
{
  return combine(Operation::divide, a, b);
}

Expression operator-(const Expression &a)
{
  return combine(Operation::negate, a);
}

Expression pow(const Expression &base, const Expression &exponent)
{
  return combine(Operation::power, base, exponent);
}

Expression sqrt(const Expression &a)
{
  return combine(Operation::sqrt, a);
}
} // namespace kerf
