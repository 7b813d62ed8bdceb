#pragma once

#include "transfer.h"

#include <deque>

namespace kerf::grid
{
/// One multigrid cycle, as a symmetric preconditioner. The smoother is Chebyshev's iteration in its
/// product form, which needs no vector of its own.
template <typename Number>
class Multigrid
{
public:
  /// Collective.
  Multigrid(Coefficients finest, bool keeps_anisotropy);

  const Stencil<Number> &stencil() const { return stencils.front(); }

  /// Collective.
  void apply(const Supports &supports, const Number *b, Number *x)
  {
    descend(0, supports, b, x, true);
  }

private:
  void descend(unsigned level, const Supports &supports, const Number *b, Number *x, bool is_zero);

  /// What leads from a level to the next.
  struct Descent
  {
    Transfer<Number> transfer;
    Array<Number> b, x;
  };
  std::deque<Stencil<Number>> stencils;
  std::deque<Descent> descents;
};
} // namespace kerf::grid
