#pragma once

#include <kerf/input/problem.h>

namespace kerf
{
/// What follows from an exact solution by a material's law.
struct ExactFields
{
  /// @p material needs its moduli, axes, expansion and eigenstrain. @p given_pressure counts if it
  /// is incompressible.
  ExactFields(const Problem &problem, const Material &material,
              const std::vector<Expression> &solution, const Expression &given_pressure);

  /// In the order of Material::exact.
  std::vector<Expression> all() const;

  /// -div stress.
  std::vector<Expression> source() const;

private:
  unsigned dim;
  std::vector<Expression> solution, gradient, stress;
  Expression pressure;
};
} // namespace kerf
