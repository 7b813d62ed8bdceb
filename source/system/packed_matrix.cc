#include <kerf/base/simd.h>
#include <kerf/system/packed_matrix.h>

#include "bundle.h"

namespace kerf
{
namespace
{
constexpr unsigned tiles_ahead = 4; ///< Their products take about as long as a fetch from memory.

/// y += A x for the rows from @p i of the tiles at @p entries; x and y are padded. Meanwhile it
/// fetches @p n_ahead of each tile's rows from @p ahead.
template <typename Lanes, unsigned tile, unsigned n_ahead>
void multiply_panel(const double *entries, const unsigned i, const double *x, double *y,
                    const double *ahead)
{
  using Doubles = typename Lanes::Doubles;
  Doubles sums[tile] = {};
  for (unsigned j = 0; j <= i; j += tile, entries += tile * tile)
  {
#pragma GCC unroll 8
    for (unsigned r = 0; r < n_ahead; ++r, ahead += tile)
      __builtin_prefetch(ahead);
    for (unsigned lane = 0; lane < tile; lane += Lanes::width)
    {
      const Doubles x_j = Lanes::load(x + j + lane);
      Doubles y_j[2] = {Lanes::load(y + j + lane), {}};
#pragma GCC unroll 8
      for (unsigned r = 0; r < tile; ++r)
      {
        const Doubles row = Lanes::load(entries + r * tile + lane);
        sums[r] += row * x_j;
        y_j[r % 2] += row * x[i + r];
      }
      if (j < i)
        Lanes::store(y_j[0] + y_j[1], y + j + lane);
    }
  }
#pragma GCC unroll 8
  for (unsigned r = 0; r < tile; ++r)
    y[i + r] += Lanes::sum(sums[r]);
}

/// A panel is read from memory for the first load, and stays in the cache for the others.
template <typename Lanes, unsigned tile, unsigned n_loads>
void multiply_tiles(const double *entries, const unsigned n, const double *x, double *y)
{
  constexpr unsigned n_ahead = (tile + n_loads - 1) / n_loads;
  for (unsigned i = 0; i < n; entries += std::size_t{i + tile} * tile, i += tile)
  {
    const double *ahead =
        entries + std::size_t{n_loads == 1 ? tiles_ahead * tile : i + 2 * tile} * tile;
    for (std::size_t load = 0; load < n_loads; ++load, ahead += std::size_t{i + tile} * n_ahead)
      multiply_panel<Lanes, tile, n_ahead>(entries, i, x + load * n, y + load * n, ahead);
  }
}
} // namespace

PackedMatrix::PackedMatrix(const ElementMatrix &matrix)
    : node_width(matrix.width), n(matrix.entries.n_rows()),
      entries(position((n + tile - 1) / tile * tile, 0))
{
  for (unsigned i = 0; i < n; ++i)
  {
    const double *row = matrix.entries.row(i);
    const unsigned diagonal = i / tile * tile;
    for (unsigned j = 0; j < diagonal; j += tile)
      std::memcpy(&entries[position(i, j)], row + j, tile * sizeof(double));
    for (unsigned j = diagonal; j <= i; ++j)
      entries[position(i, j)] = entries[position(j, i)] = row[j];
  }
}

void PackedMatrix::copy_row(const unsigned i, double *row) const
{
  for (unsigned j = 0; j <= i; ++j)
    row[j] = entries[position(i, j)];
  for (unsigned j = i + 1; j < n; ++j)
    row[j] = entries[position(j, i)];
}

ElementMatrix PackedMatrix::unpacked() const
{
  Matrix matrix(n, n);
  const double *next = entries.data();
  for (unsigned i = 0; i < n; i += tile)
    for (unsigned j = 0; j <= i; j += tile, next += tile * tile)
      for (unsigned r = 0; r < std::min(tile, n - i); ++r)
        for (unsigned c = 0; c < std::min(tile, n - j); ++c)
          matrix(i + r, j + c) = matrix(j + c, i + r) = next[r * tile + c];
  return {std::move(matrix), node_width};
}

Matrix PackedMatrix::mean_of_components() const
{
  const unsigned w = node_width;
  Matrix mean(n / w, n / w);
  for (unsigned i = 0; i < mean.n_rows(); ++i)
    for (unsigned j = 0; j <= i; ++j)
    {
      double sum = 0;
      for (unsigned c = 0; c < w; ++c)
        sum += entries[position(i * w + c, j * w + c)];
      mean(i, j) = mean(j, i) = sum * (1. / w);
    }
  return mean;
}

template <unsigned n_loads>
void PackedMatrix::apply_to(const unsigned *nodes, const unsigned block_size, const double *x,
                            double *y) const
{
  static std::vector<double> work;
  const std::size_t padded = std::size_t{n + tile - 1} / tile * tile;
  for (unsigned copy = 0; copy < block_size / node_width; ++copy)
  {
    work.assign(2 * padded * n_loads, 0.);
    double *in = work.data();
    double *out = in + padded * n_loads;
    const auto for_each_of_width = [&, size = n](const auto width, const auto &visit)
    {
      for (unsigned i = 0, node = 0; i < size; ++node)
        for (unsigned c = 0; c < width; ++c, ++i)
#pragma GCC unroll 6
          for (unsigned load = 0; load < n_loads; ++load)
            visit((std::size_t{nodes[node]} * block_size + copy + c) * n_loads + load,
                  load * padded + i);
    };
    const auto for_each_value = [&](const auto &visit)
    {
      if (node_width == 2)
        for_each_of_width(std::integral_constant<unsigned, 2>(), visit);
      else
        for_each_of_width(node_width, visit);
    };
    for_each_value([&](std::size_t value, std::size_t place) { in[place] = x[value]; });
    simd::run([&](auto lanes)
              { multiply_tiles<decltype(lanes), tile, n_loads>(entries.data(), padded, in, out); });
    for_each_value([&](std::size_t value, std::size_t place) { y[value] += out[place]; });
  }
}

void PackedMatrix::prefetch() const
{
  for (std::size_t i = 0; i < std::min<std::size_t>(entries.size(), tiles_ahead * tile * tile);
       i += tile)
    __builtin_prefetch(&entries[i]);
}

void PackedMatrix::apply(const unsigned *nodes, const unsigned block_size, const double *x,
                         double *y) const
{
  apply_to<1>(nodes, block_size, x, y);
}

void PackedMatrix::apply_to_bundle(const unsigned *nodes, const unsigned block_size,
                                   const double *x, double *y, const unsigned n_loads) const
{
  bundle::with_size(n_loads, [&](auto size) { apply_to<size>(nodes, block_size, x, y); });
}
} // namespace kerf
