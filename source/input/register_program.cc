#include "register_program.h"

#include <kerf/base/simd.h>

#include <cmath>

namespace kerf
{
namespace
{
using Node = Expression::Node;

Expression repeated_product(const Expression &base, const unsigned exponent)
{
  if (exponent <= 1)
    return exponent == 0 ? 1 : base;
  if (exponent % 2 == 1)
    return Node::find(Operation::multiply, 0, {repeated_product(base, exponent - 1), base});
  const Expression half = repeated_product(base, exponent / 2);
  return Node::find(Operation::multiply, 0, {half, half});
}

/// Whole and half powers by products, one root and one division, which all powers of a base share.
Expression cheap_power(const Expression &base, const Expression &exponent)
{
  constexpr double max_exponent = 16; // The rounding of the products grows with it.
  const double n_halves = std::abs(2 * exponent.constant());
  if (!exponent.is_constant() || n_halves > 2 * max_exponent || n_halves != std::floor(n_halves))
    return Node::find(Operation::power, 0, {base, exponent});

  const auto n = static_cast<unsigned>(n_halves);
  if (exponent.constant() < 0)
    return n % 2 == 0 ? repeated_product(1 / base, n / 2) : repeated_product(1 / sqrt(base), n);
  return repeated_product(base, n / 2) * (n % 2 == 0 ? 1 : sqrt(base));
}

std::vector<Expression> with_cheap_powers(const std::vector<Expression> &roots)
{
  std::vector<unsigned> places;
  std::vector<Expression> rewritten;
  for (const Step &step : schedule(roots, places))
  {
    std::vector<Expression> operands;
    for (unsigned k = 0; k < step.node->operands.size(); ++k)
      operands.push_back(rewritten[step.operands[k]]);
    rewritten.push_back(step.node->operation == Operation::power
                            ? cheap_power(operands[0], operands[1])
                            : Node::find(step.node->operation, step.node->number, operands));
  }
  std::vector<Expression> results;
  for (const unsigned place : places)
    results.push_back(rewritten[place]);
  return results;
}
} // namespace

RegisterProgram::RegisterProgram(const std::vector<Expression> &results)
{
  const std::vector<Expression> roots = with_cheap_powers(results);
  std::vector<unsigned> root_places;
  const std::vector<Step> steps = schedule(roots, root_places);

  std::vector<unsigned> n_uses(steps.size());
  for (const Step &step : steps)
    for (unsigned k = 0; k < step.node->operands.size(); ++k)
      ++n_uses[step.operands[k]];
  for (const unsigned place : root_places)
    ++n_uses[place];

  std::vector<Operand> homes;
  std::vector<unsigned> vacant;
  for (const auto &[node, operands] : steps)
  {
    if (node->operation == Operation::constant)
    {
      homes.push_back({true, static_cast<unsigned>(constants.size())});
      constants.insert(constants.end(), simd::max_width, node->number);
      continue;
    }
    Instruction instruction{node->operation, static_cast<unsigned>(node->number), 0, {}};
    for (unsigned k = 0; k < node->operands.size(); ++k)
    {
      const Operand home = instruction.operands[k] = homes[operands[k]];
      if (--n_uses[operands[k]] == 0 && !home.is_constant)
        vacant.push_back(home.offset);
    }
    if (vacant.empty())
      vacant.push_back(block_size * n_registers++);
    instruction.target = vacant.back();
    vacant.pop_back();
    homes.push_back({false, instruction.target});
    instructions.push_back(instruction);
  }
  for (const unsigned place : root_places)
    outputs.push_back(homes[place]);
}
} // namespace kerf
