#pragma once

#include <kerf/system/element_matrix.h>

namespace kerf
{
/// The lower half of an ElementMatrix, in tiles that suit SIMD.
class PackedMatrix
{
public:
  explicit PackedMatrix(const ElementMatrix &matrix);

  unsigned size() const { return n; }
  unsigned width() const { return node_width; }
  double operator()(const unsigned i, const unsigned j) const
  {
    return entries[position(std::max(i, j), std::min(i, j))];
  }
  void copy_row(unsigned i, double *row) const;
  ElementMatrix unpacked() const;

  /// As ElementMatrix::mean_of_components().
  Matrix mean_of_components() const;

  /// y += A x, on the unknowns of @p nodes.
  void apply(const unsigned *nodes, unsigned block_size, const double *x, double *y) const;
  void apply_to_bundle(const unsigned *nodes, unsigned block_size, const double *x, double *y,
                       unsigned n_loads) const;

  void prefetch() const; ///< The first entries. A product fetches the others ahead by itself.

private:
  static constexpr unsigned tile = 8;

  /// For j up to the end of i's diagonal tile.
  static std::size_t position(const unsigned i, const unsigned j)
  {
    const std::size_t panel = i / tile;
    return ((panel * (panel + 1) / 2 + j / tile) * tile + i % tile) * tile + j % tile;
  }

  template <unsigned n_loads>
  void apply_to(const unsigned *nodes, unsigned block_size, const double *x, double *y) const;

  unsigned node_width;
  unsigned n;
  std::vector<double> entries;
};
} // namespace kerf
