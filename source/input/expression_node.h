#pragma once

#include <kerf/input/expression.h>

#include <mutex>
#include <vector>

namespace kerf
{
/// In the order of the number of operands. Comparisons give 0 or 1.
enum class Operation : unsigned char
{
  constant,
  variable, ///< x, y, z, nx, ny, nz, by number.

  negate,
  abs,
  floor,
  sqrt,
  exp,
  log,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  erf,
  erfc,

  add,
  subtract,
  multiply,
  /// A product that is 0 where the second factor is, whatever the first. In the chain rule it keeps
  /// the derivatives of (x^2 + y^2)^1.5 finite at the origin.
  chain,
  divide,
  power,
  atan2,
  min,
  max,
  less,
  less_equal,
  equal,

  select ///< a ? b : c
};

inline constexpr unsigned first_normal_variable = 3;

constexpr unsigned n_operands(const Operation operation)
{
  if (operation < Operation::negate)
    return 0;
  return operation < Operation::add ? 1 : operation < Operation::select ? 2 : 3;
}

/// The value of an operation that has operands.
double compute(Operation operation, double a, double b = 0, double c = 0);

/// The expression for an operation that has operands, simplified.
Expression combine(Operation operation, const Expression &a, const Expression &b = {},
                   const Expression &c = {});

/// Of one or more @p terms. Pairs neighbours, so that a long list makes a shallow expression.
Expression combine_all(Operation operation, std::vector<Expression> terms);

/// A node in a list in which its operands come before it.
struct Step
{
  const Expression::Node *node;
  std::array<unsigned, 3> operands; ///< Places in the list; 0 beyond n_operands().
};

/// The nodes that @p roots depend on, each once. @p places receives those of the roots.
std::vector<Step> schedule(const std::vector<Expression> &roots, std::vector<unsigned> &places);

/// Sets @p known to the bounds in @p box of the steps() of @p expression; NaN where it may be that.
void bound_steps(const Expression &expression, const Box &box, std::vector<Bounds> &known);

/// Equal expressions are one node, so that addresses tell which terms are common.
struct Expression::Node : std::enable_shared_from_this<Node>
{
  /// The node with exactly these contents; nothing is simplified.
  static Expression find(Operation operation, double number, std::vector<Expression> operands);

  Expression expression() const { return Expression(shared_from_this()); }

  /// The schedule() of this node, which comes last.
  const std::vector<Step> &steps() const;

  Operation operation = Operation::constant;
  double number = 0; ///< A constant's value or a variable's number.
  std::vector<Expression> operands;
  unsigned depth = 0;
  bool uses_normal = false;

private:
  mutable std::once_flag scheduled;
  mutable std::vector<Step> cached_steps;
};
} // namespace kerf
