#pragma once

#include <kerf/system/element_matrix.h>

#include <array>

namespace kerf
{
/// A matrix that many cells or faces have in common, applied to one of them per SIMD lane.
class SharedMatrix
{
public:
  SharedMatrix(ElementMatrix matrix, unsigned block_size);

  const ElementMatrix &matrix() const { return whole; }
  unsigned n_nodes() const { return whole.n_nodes(); }

  /// A box, and a pair of boxes, is its own mirror image, so on even and odd combinations of
  /// mirrored nodes its matrix falls apart into 2^dim small blocks. This finds them from the
  /// entries, at the cost of some hundred products.
  void use_symmetries();

  /// y += A x for each of @p n_elements lists of nodes, which follow each other.
  void apply(const unsigned *nodes, std::size_t n_elements, const double *x, double *y) const;
  void apply_to_bundle(const unsigned *nodes, std::size_t n_elements, const double *x, double *y,
                       unsigned n_loads) const;

  /// The additions and multiplications that one element costs.
  std::size_t n_operations() const;

private:
  using Pairs = std::vector<std::array<unsigned, 2>>;

  struct Block
  {
    std::vector<unsigned> indices;
    std::vector<double> entries; ///< In panels of some rows, each by columns.
  };

  void store_blocks(const Matrix &matrix, std::vector<std::vector<unsigned>> indices);

  template <typename Lanes, unsigned n_loads>
  void apply_bundle_in_lanes(const unsigned *nodes, std::size_t n_elements, const double *x,
                             double *y) const;

  template <typename Lanes, unsigned n_registers>
  void multiply(double *in, double *out) const;

  template <typename Lanes, unsigned block_size, unsigned width>
  void apply_in_lanes(const unsigned *nodes, std::size_t n_elements, const double *x,
                      double *y) const;

  ElementMatrix whole;
  unsigned block;
  Pairs mirrored; ///< Unknowns to replace by their sum and difference, in this order.
  std::vector<Block> blocks;
};
} // namespace kerf
