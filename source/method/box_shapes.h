#pragma once

#include <kerf/base/polynomials.h>

#include <array>
#include <stdexcept>

namespace kerf
{
/// The @p n Lagrange polynomials of polynomials::lagrange(), for hot loops.
template <unsigned n>
class LineShapes
{
public:
  LineShapes()
  {
    std::copy_n(polynomials::nodes(n - 1).begin(), n, nodes.begin());
    for (unsigned i = 0; i < n; ++i)
    {
      leading[i] = 1;
      for (unsigned j = 0; j < n; ++j)
        leading[i] /= i == j ? 1 : nodes[i] - nodes[j];
    }
  }

  /// @p Number is a double or a register of them.
  template <typename Number>
  void evaluate(const Number &x, Number *values, Number *slopes) const
  {
#pragma GCC unroll 7
    for (unsigned i = 0; i < n; ++i)
    {
      Number value = Number{} + leading[i];
      Number slope{};
#pragma GCC unroll 7
      for (unsigned j = 0; j < n; ++j)
        if (j != i)
        {
          slope = slope * (x - nodes[j]) + value;
          value *= x - nodes[j];
        }
      values[i] = value;
      slopes[i] = slope;
    }
  }

private:
  std::array<double, n> nodes;
  std::array<double, n> leading;
};

/// Calls @p work with the LineShapes of @p degree.
template <typename Work>
void with_line_shapes(const unsigned degree, const Work &work)
{
  switch (degree)
  {
  case 1:
    return work(LineShapes<2>());
  case 2:
    return work(LineShapes<3>());
  case 3:
    return work(LineShapes<4>());
  case 4:
    return work(LineShapes<5>());
  case 5:
    return work(LineShapes<6>());
  case 6:
    return work(LineShapes<7>());
  default:
    throw std::logic_error("Lagrange elements on boxes have degree 1 to 6.");
  }
}
} // namespace kerf
