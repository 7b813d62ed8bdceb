#include "transfer.h"

#include <kerf/base/simd.h>

namespace kerf::grid
{
namespace
{
/// The layers of @p target that lie less than one coarse cell from @p layers of @p source.
Range layers_near(const Range &layers, const Grid &source, const Grid &target)
{
  const double ratio = 1. * target.cells[2] / source.cells[2], reach = std::max(ratio, 1.);
  return layers.size() == 0 ? Range{}
                            : Range{int(std::floor(layers.first * ratio - reach)),
                                    int(std::ceil((layers.end - 1) * ratio + reach)) + 1};
}

/// to = kept to + a x + b y.
template <bool keeps, typename Number>
void combine(const std::size_t n, const Number a, const Number *x, const Number b, const Number *y,
             Number *to)
{
  simd::run(
      [=](auto)
      {
#pragma omp simd
        for (std::size_t i = 0; i < n; ++i)
          to[i] = keeps ? to[i] + a * x[i] + b * y[i] : a * x[i] + b * y[i];
      });
}
} // namespace

template <typename Number>
NodeLayout Transfer<Number>::coarse_layout(const NodeLayout &fine, const Grid &coarse)
{
  return {coarse, fine.n_components,
          [&](const unsigned rank)
          {
            const Range around = coarse.owned(rank).widened(1, 1), from = fine.grid.owned(rank);
            if (from.size() == 0)
              return around;
            const auto node = [&](const std::int64_t k) -> int
            { return k * coarse.cells[2] / fine.grid.cells[2]; };
            const Range read{node(from.first), node(from.end - 1) + 2};
            return around.size() == 0
                       ? read
                       : Range{std::min(around.first, read.first), std::max(around.end, read.end)};
          }};
}

template <typename Number>
Transfer<Number>::Transfer(const NodeLayout &fine, const NodeLayout &coarse)
    : fine(fine), coarse(coarse), is_nested(fine.grid.cells[0] == 2 * coarse.grid.cells[0]),
      exchange(fine.grid, [&](const unsigned rank)
               { return layers_near(coarse.grid.owned(rank), coarse.grid, fine.grid); }),
      layers(exchange.held().size() * coarse.layer_size),
      rows((coarse.grid.cells[1] + 2) * fine.row_size), coarse_row(coarse.row_size + block_size)
{
  for (int i = 0; i < fine.grid.n_nodes(0); ++i)
    places.push_back(place(0, i));
}

template <typename Number>
typename Transfer<Number>::Place Transfer<Number>::place(const unsigned direction,
                                                         const int node) const
{
  const std::int64_t n = fine.grid.cells[direction],
                     position = std::int64_t{node} * coarse.grid.cells[direction];
  return {int(position / n), Number(position % n) / Number(n)};
}

template <typename Number>
void Transfer<Number>::restrict_along_row(const Number *from, Number *to) const
{
  const int n = coarse.grid.cells[0];
  for (unsigned c = 0; c < fine.n_components;
       ++c, from += fine.grid.row_stride(), to += coarse.grid.row_stride())
  {
    if (is_nested)
    {
      to[0] = from[0] + from[1] / 2;
#pragma omp simd
      for (int i = 1; i < n; ++i)
        to[i] = from[2 * i] + (from[2 * i - 1] + from[2 * i + 1]) / 2;
      to[n] = from[2 * n] + from[2 * n - 1] / 2;
    }
    else
    {
      // Each coarse node is written once, since adding to memory would wait for the last store.
      Number here = 0, next = 0;
      int node = 0;
      for (std::size_t i = 0; i < places.size(); ++i)
      {
        if (places[i].node > node)
          to[node++] = std::exchange(here, std::exchange(next, 0));
        here += (1 - places[i].weight) * from[i];
        next += places[i].weight * from[i];
      }
      to[node] = here;
      if (node < n)
        to[n] = next;
    }
    if (fine.grid.is_periodic)
      to[0] += std::exchange(to[n], 0);
  }
}

template <typename Number>
void Transfer<Number>::interpolate_along_row(const Number *from, Number *to) const
{
  const int n = coarse.grid.cells[0];
  for (unsigned c = 0; c < fine.n_components;
       ++c, from += coarse.grid.row_stride(), to += fine.grid.row_stride())
    if (is_nested)
    {
#pragma omp simd
      for (int i = 0; i < n; ++i)
      {
        to[2 * i] = from[i];
        to[2 * i + 1] = (from[i] + from[i + 1]) / 2;
      }
      to[2 * n] = from[n];
    }
    else
      for (std::size_t i = 0; i < places.size(); ++i)
        to[i] = (1 - places[i].weight) * from[places[i].node] +
                places[i].weight * from[places[i].node + 1];
}

template <typename Number>
void Transfer<Number>::restrict_row(const int j, const int k, const Number *b,
                                    const Number *product)
{
  const std::size_t n = fine.row_size;
  if (j == 0)
    std::fill(rows.begin(), rows.end(), 0);
  const Place across = place(1, j);
  combine<true>(n, 1 - across.weight, b, across.weight - 1, product, &rows[across.node * n]);
  if (across.weight != 0)
    combine<true>(n, across.weight, b, -across.weight, product, &rows[(across.node + 1) * n]);
  if (j + 1 < fine.grid.n_nodes(1))
    return;

  if (fine.grid.is_periodic)
    combine<true>(n, Number(1), &rows[coarse.grid.cells[1] * n], Number(0), b, rows.data());
  Number *layer = &layers[(k - exchange.held().first) * coarse.layer_size];
  simd::run(
      [&](auto)
      {
        for (int row = 0; row < coarse.grid.n_nodes(1); ++row)
          restrict_along_row(&rows[row * n], layer + row * coarse.row_size);
      });
}

template <typename Number>
void Transfer<Number>::finish_restriction(const Supports &supports, Number *coarse_b)
{
  exchange.fill(layers.data(), coarse.layer_size * sizeof(Number));
  const std::int64_t n_fine = fine.grid.cells[2], n_coarse = coarse.grid.cells[2];
  for (int k = coarse.grid.owned().first; k < coarse.grid.owned().end; ++k)
  {
    Number *sum = coarse_b + coarse.offset(k);
    std::fill_n(sum, coarse.layer_size, 0);
    const Range near = layers_near({k, k + 1}, coarse.grid, fine.grid);
    for (int from = near.first; from < near.end; ++from)
      if (const std::int64_t closeness = n_fine - std::abs(from * n_coarse - k * n_fine);
          closeness > 0)
      {
        const Number *layer = &layers[(from - exchange.held().first) * coarse.layer_size];
        combine<true>(coarse.layer_size, Number(closeness) / Number(n_fine), layer, Number(0),
                      layer, sum);
      }
    for (int j = 0; j < coarse.grid.n_nodes(1); ++j)
      clear_supports(supports, coarse, j, k, sum + j * coarse.row_size);
  }
}

template <typename Number>
void Transfer<Number>::add_interpolated(Number *coarse_x, Number *x)
{
  coarse.update_ghosts(coarse_x);
  const std::size_t n = fine.row_size;
  for (int k = fine.grid.owned().first; k < fine.grid.owned().end; ++k)
  {
    const Place between = place(2, k);
    for (int row = 0; row < coarse.grid.n_stored_nodes(1); ++row)
    {
      const Number *before = coarse_x + coarse.offset(between.node, row);
      combine<false>(coarse.row_size, 1 - between.weight, before, between.weight,
                     before + coarse.layer_size, coarse_row.data());
      simd::run([&](auto) { interpolate_along_row(coarse_row.data(), &rows[row * n]); });
    }
    for (int j = 0; j < fine.grid.n_nodes(1); ++j)
    {
      const Place across = place(1, j);
      combine<true>(n, 1 - across.weight, &rows[across.node * n], across.weight,
                    &rows[(across.node + 1) * n], x + fine.offset(k, j));
    }
  }
}

template class Transfer<float>;
template class Transfer<double>;
} // namespace kerf::grid
