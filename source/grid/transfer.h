#pragma once

#include "stencil.h"

namespace kerf::grid
{
/// Multilinear interpolation from a coarser grid, which need not be nested, and its transpose.
template <typename Number>
class Transfer
{
public:
  /// A layout for the coarse grid that holds what interpolation reads.
  static NodeLayout coarse_layout(const NodeLayout &fine, const Grid &coarse);

  Transfer(const NodeLayout &fine, const NodeLayout &coarse);

  /// Takes the owned rows of @p b - @p product one by one, in their order.
  void restrict_row(int j, int k, const Number *b, const Number *product);

  /// Then gives their sums on the coarse grid. Collective.
  void finish_restriction(const Supports &supports, Number *coarse_b);

  /// Collective.
  void add_interpolated(Number *coarse_x, Number *x);

private:
  /// A fine node lies between this coarse one and the next, which has the weight.
  struct Place
  {
    int node;
    Number weight;
  };
  Place place(unsigned direction, int node) const;

  void restrict_along_row(const Number *from, Number *to) const;
  void interpolate_along_row(const Number *from, Number *to) const;

  NodeLayout fine, coarse;
  bool is_nested;            ///< Along a row.
  std::vector<Place> places; ///< Along a row.
  LayerExchange exchange;
  Array<Number> layers; ///< Fine ones, each with the coarse grid's nodes.
  Array<Number> rows;   ///< One layer with the coarse grid's rows, each with the fine grid's nodes.
  Array<Number> coarse_row;
};
} // namespace kerf::grid
