#pragma once

#include <kerf/base/box.h>
#include <kerf/base/parallel.h>

#include "array.h"

#include <numeric>

/// The solver for methods with one law for each cell of a uniform grid. Nothing is stored per cell
/// but numbers in plain arrays, of which each rank holds some layers.
namespace kerf::grid
{
/// Numbers along a row are stored and worked on in blocks of this many.
inline constexpr int block_size = 8;

/// The end is left out. Layers beyond a periodic grid's ends repeat it; beyond others they are
/// empty.
struct Range
{
  int first = 0;
  int end = 0;

  int size() const { return std::max(end - first, 0); }
  bool contains(const int k) const { return first <= k && k < end; }
  Range widened(const int before, const int after) const
  {
    return size() == 0 ? *this : Range{first - before, end + after};
  }
};

/// A box of equal cells. Its three directions are along a row, across the rows, and across the
/// layers, by which it is shared out. They are x, y and z in 3D; in 2D the layers lie along y and
/// have one row each.
class Grid
{
public:
  using Counts = std::array<int, 3>;

  /// With @p cells by axis.
  Grid(unsigned dim, const Box &box, const std::array<unsigned, 3> &cells, bool is_periodic);

  /// With about half the cells along the axes on which they are shortest.
  Grid coarser() const;

  unsigned direction(const unsigned axis) const { return axis + 1 == dim ? 2 : axis; }
  double side(const unsigned axis) const
  {
    return (box.upper[axis] - box.lower[axis]) / cells[direction(axis)];
  }
  double cell_volume() const { return side(0) * side(1) * (dim == 3 ? side(2) : 1); }
  double n_cells() const { return 1. * cells[0] * cells[1] * cells[2]; }

  /// Of a place that is counted in cells along the three directions.
  Coordinates point(double i, double j, double k) const;

  /// Those with unknowns of their own. On a periodic grid one more repeats the first.
  int n_nodes(const unsigned direction) const
  {
    return is_flat(direction) || is_periodic ? cells[direction] : cells[direction] + 1;
  }
  int n_stored_nodes(const unsigned direction) const
  {
    return cells[direction] + !is_flat(direction);
  }
  bool is_flat(const unsigned direction) const { return dim == 2 && direction == 1; }

  /// Where @p index lies within the cells along @p direction, or -1 if it is beyond them.
  int cell_index(unsigned direction, int index) const;

  /// A layer of a field holds its rows in turn, and a row its components, each this many numbers.
  int row_stride() const { return (cells[0] + block_size) / block_size * block_size; }
  std::size_t cells_per_layer() const { return std::size_t(cells[0]) * cells[1]; }

  /// Layers of nodes. A rank's cells are those that follow its nodes.
  Range owned(const unsigned rank) const { return {starts[rank], starts[rank + 1]}; }
  Range owned() const { return owned(this_rank); }
  Range owned_cells() const { return {owned().first, std::min(owned().end, cells[2])}; }

  /// The layers of cells that touch the owned nodes.
  Range adjacent_cells() const { return owned().widened(1, 0); }

  unsigned dim;
  Box box;
  bool is_periodic;
  Counts cells; ///< By direction.

private:
  void share_out();

  std::vector<int> starts;
  unsigned this_rank = parallel::rank();
};

/// Fills the layers that a rank holds but does not own.
class LayerExchange
{
public:
  /// @p wanted_by names the layers that each rank needs; it holds its own too.
  LayerExchange(const Grid &grid, const std::function<Range(unsigned rank)> &wanted_by);

  /// @p layers holds those of held(), each of @p layer_bytes. Collective.
  void fill(void *layers, std::size_t layer_bytes) const;

  Range held() const { return held_layers; }

private:
  struct Message
  {
    int rank;
    int place; ///< Among this rank's held layers.
  };
  Range held_layers;
  std::vector<Message> sends, receipts;
  std::vector<std::pair<int, int>> copies; ///< From place to place.
};

/// How the values at a grid's nodes lie in an array.
struct NodeLayout
{
  NodeLayout(const Grid &grid, unsigned n_components,
             const std::function<Range(unsigned rank)> &wanted_by);

  /// With one layer on each side of the owned ones.
  NodeLayout(const Grid &grid, unsigned n_components);

  std::size_t offset(const int layer, const int row = 0) const
  {
    return (layer - exchange.held().first) * layer_size + row * row_size;
  }

  /// With a block to spare, for reading beyond the last row.
  std::size_t size() const { return exchange.held().size() * layer_size + block_size; }

  /// Sets the repeated nodes and the layers of other ranks. Collective.
  template <typename Number>
  void update_ghosts(Number *values) const;

  Grid grid;
  unsigned n_components;
  std::size_t row_size, layer_size;
  LayerExchange exchange;
};

/// Which components are prescribed, on the lower and upper side along each direction.
using Supports = std::array<std::array<std::array<bool, 3>, 2>, 3>;

/// Zeroes the prescribed values in one row.
template <typename Number>
void clear_supports(const Supports &supports, const NodeLayout &layout, const int j, const int k,
                    Number *row)
{
  const Grid &grid = layout.grid;
  const int stride = grid.row_stride();
  for (unsigned c = 0; c < layout.n_components && !grid.is_periodic; ++c, row += stride)
    for (const int side : {0, 1})
    {
      if (supports[0][side][c])
        row[side * grid.cells[0]] = 0;
      if ((supports[1][side][c] && j == side * grid.cells[1]) ||
          (supports[2][side][c] && k == side * grid.cells[2]))
        std::fill_n(row, stride, 0);
    }
}
} // namespace kerf::grid
