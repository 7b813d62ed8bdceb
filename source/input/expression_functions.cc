#include "expression_functions.h"

#include <cmath>

namespace kerf
{
namespace
{
using Arguments = std::vector<Expression>;

NamedFunction plain(const Operation operation)
{
  return {n_operands(operation), [operation](Arguments a)
          {
            a.resize(3);
            return combine(operation, a[0], a[1], a[2]);
          }};
}

NamedFunction reciprocal_of(const Operation operation)
{
  return {1, [operation](const Arguments &a) { return 1 / combine(operation, a[0]); }};
}

NamedFunction logarithm(const double base)
{
  return {1, [base](const Arguments &a) { return combine(Operation::log, a[0]) / std::log(base); }};
}

NamedFunction reduction(const Operation operation)
{
  return {NamedFunction::any_number,
          [operation](const Arguments &a) { return combine_all(operation, a); }};
}

Expression average(const Arguments &a)
{
  return combine_all(Operation::add, a) / static_cast<double>(a.size());
}

Expression sign(const Arguments &a)
{
  return combine(Operation::less, 0, a[0]) - combine(Operation::less, a[0], 0);
}

Expression ceiling(const Arguments &a)
{
  return -combine(Operation::floor, -a[0]);
}

Expression round_half_up(const Arguments &a)
{
  return combine(Operation::floor, a[0] + 0.5);
}

Expression round_half_outward(const Arguments &a)
{
  return combine(Operation::select, combine(Operation::less, a[0], 0), -round_half_up({-a[0]}),
                 round_half_up(a));
}
} // namespace

const std::map<std::string, NamedFunction> &named_functions()
{
  static const std::map<std::string, NamedFunction> functions = {
      {"abs", plain(Operation::abs)},
      {"floor", plain(Operation::floor)},
      {"sqrt", plain(Operation::sqrt)},
      {"exp", plain(Operation::exp)},
      {"log", plain(Operation::log)},
      {"sin", plain(Operation::sin)},
      {"cos", plain(Operation::cos)},
      {"tan", plain(Operation::tan)},
      {"asin", plain(Operation::asin)},
      {"acos", plain(Operation::acos)},
      {"atan", plain(Operation::atan)},
      {"sinh", plain(Operation::sinh)},
      {"cosh", plain(Operation::cosh)},
      {"tanh", plain(Operation::tanh)},
      {"asinh", plain(Operation::asinh)},
      {"acosh", plain(Operation::acosh)},
      {"atanh", plain(Operation::atanh)},
      {"erf", plain(Operation::erf)},
      {"erfc", plain(Operation::erfc)},

      {"ln", plain(Operation::log)},
      {"log2", logarithm(2)},
      {"log10", logarithm(10)},
      {"cot", reciprocal_of(Operation::tan)},
      {"csc", reciprocal_of(Operation::sin)},
      {"sec", reciprocal_of(Operation::cos)},
      {"pow", plain(Operation::power)},
      {"atan2", plain(Operation::atan2)},
      {"if", plain(Operation::select)},
      {"min", reduction(Operation::min)},
      {"max", reduction(Operation::max)},
      {"sum", reduction(Operation::add)},
      {"avg", {NamedFunction::any_number, average}},
      {"sign", {1, sign}},
      {"ceil", {1, ceiling}},
      {"rint", {1, round_half_up}},
      {"int", {1, round_half_outward}}};
  return functions;
}
} // namespace kerf
