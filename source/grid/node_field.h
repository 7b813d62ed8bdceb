#pragma once

#include "stencil.h"

#include <variant>

namespace kerf::grid
{
/// Adds the values at the nodes of one owned layer to an array of NodeLayout::layer_size.
using LayerSource = std::function<void(int k, double *layer)>;

/// A result at the nodes, in whatever precision it was found or is kept. It has the owned layers of
/// its layout and, unless it is a force, the ghosts.
class NodeField
{
public:
  NodeField() = default;

  /// Its values are @p unit times the numbers.
  template <typename Number>
  NodeField(const NodeLayout &layout, Array<Number> numbers, const double unit)
      : layout(&layout), numbers(std::move(numbers)), unit(unit)
  {
  }

  /// Adds @p factor times row @p j of layer @p k to @p row.
  void add_row(int j, int k, double factor, double *row) const;

  /// It refers to this object.
  LayerSource as_source(double factor = 1) const;

  /// With a @p force. Collective.
  double dot(const NodeField &force) const;

  /// Keeps 16 bits of each value. That is enough for the mixing rule, and for a product with a
  /// small residual. Collective.
  void compact();

private:
  const NodeLayout *layout = nullptr;
  std::variant<Array<std::int16_t>, Array<float>, Array<double>> numbers;
  double unit = 0;
};
} // namespace kerf::grid
