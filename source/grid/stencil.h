#pragma once

#include "coefficients.h"

namespace kerf::grid
{
/// The stiffness matrix of one level, applied without being stored. Equal blocks of cells share
/// their coefficients. A product is the same to the last bit on any number of ranks.
template <typename Number>
class Stencil
{
public:
  /// Gets row j of layer k of a product, which it may change. By then that row of the factor is no
  /// longer needed, so a smoother can work in place.
  using Sink = std::function<void(int j, int k, Number *row)>;

  Stencil(const Coefficients &coefficients, NodeLayout layout);

  /// Gives @p sink the owned rows in their order, with zeros at repeated nodes. @p companion is the
  /// other vector that the sink works on. Collective.
  void apply(Number *x, const Number *companion, const Sink &sink) const;

  /// x = step D^-1 b, where D is a diagonal matrix that bounds this one from above.
  void start_relaxing(Number step, const Number *b, Number *x) const;

  /// x += step D^-1 (b - A x). Collective.
  void relax(Number step, const Supports &supports, const Number *b, Number *x) const;

  const NodeLayout layout;

private:
  void store_blocks(const Coefficients &coefficients);
  void store_scales(const Coefficients &coefficients);
  const Number *scales_of(int j, int k) const;

  int n_blocks; ///< In a row.
  std::array<Number, 8> mode_factors{};
  Array<std::uint32_t> blocks; ///< Of the adjacent cells, and then of one row of voids.
  Array<Number> pool;
  Array<Number> scales; ///< D^-1, at the owned nodes; 0 amid voids.
  mutable Array<Number> row_carry, layer_carry, left, right, product;
};
} // namespace kerf::grid
