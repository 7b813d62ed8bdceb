#include "stencil.h"

#include "row_kernel.h"

#include <boost/container_hash/hash.hpp>

#include <unordered_map>

namespace kerf::grid
{
template <typename Number>
Stencil<Number>::Stencil(const Coefficients &coefficients, NodeLayout layout)
    : layout(std::move(layout)),
      n_blocks((coefficients.grid.cells[0] + block_size - 1) / block_size),
      row_carry(8 * this->layout.row_size),
      layer_carry(2 * this->layout.layer_size + 2 * this->layout.row_size),
      left(this->layout.row_size), right(block_size + left.size()), product(left.size())
{
  std::copy(coefficients.mode_factors.begin(), coefficients.mode_factors.end(),
            mode_factors.begin());
  store_blocks(coefficients);
  store_scales(coefficients);
}

template <typename Number>
void Stencil<Number>::store_blocks(const Coefficients &coefficients)
{
  using Entries = std::array<std::uint32_t, block_size>;
  const auto store = [&](const Entries &entries) -> std::uint32_t
  {
    const bool is_general =
        std::any_of(entries.begin(), entries.end(),
                    [&](const std::uint32_t number)
                    { return coefficients.entry(number)[Coefficients::is_general] != 0; });
    const std::size_t start = pool.size(), n = is_general ? 1 + coefficients.n_triangle() : 3;
    if (start / block_size >= general_block)
      throw std::bad_alloc();
    pool.resize(start + n * block_size);
    for (int lane = 0; lane < block_size; ++lane)
    {
      const double *entry = coefficients.entry(entries[lane]);
      double values[22] = {entry[Coefficients::hourglass], entry[Coefficients::mu],
                           entry[Coefficients::lambda]};
      if (is_general)
        coefficients.copy_triangle(entries[lane], values + 1);
      for (std::size_t v = 0; v < n; ++v)
        pool[start + v * block_size + lane] = coefficients.cell_volume * values[v];
    }
    return start / block_size | (is_general ? general_block : 0);
  };

  // Blocks that repeat are few and are met early. More would only fill the map.
  constexpr std::size_t most_known = 1 << 16;
  std::unordered_map<Entries, std::uint32_t, boost::hash<Entries>> known{{Entries{}, store({})}};
  const Grid &grid = layout.grid;
  const Range layers = grid.adjacent_cells();
  blocks.reserve((std::size_t(layers.size()) * grid.cells[1] + 1) * n_blocks);
  Entries last{};
  for (int k = layers.first; k < layers.end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
      for (int i = 0; i < grid.cells[0]; i += block_size)
      {
        Entries entries{};
        std::copy_n(coefficients.layer(k) + std::size_t(j) * grid.cells[0] + i,
                    std::min(block_size, grid.cells[0] - i), entries.begin());
        if (std::exchange(last, entries) == entries && !blocks.empty())
          blocks.push_back(blocks.back());
        else if (const auto found = known.find(entries); found != known.end())
          blocks.push_back(found->second);
        else
        {
          if (known.size() == most_known)
            known.clear();
          blocks.push_back(known[entries] = store(entries));
        }
      }
  blocks.resize(blocks.size() + n_blocks);
  pool.shrink_to_fit();
}

template <typename Number>
void Stencil<Number>::store_scales(const Coefficients &coefficients)
{
  const Grid &grid = layout.grid;
  const int nx = grid.cells[0];
  scales.resize(std::size_t(grid.owned().size()) * grid.n_nodes(1) * grid.row_stride());
  Number *scale = scales.data();
  std::vector<double> sums;
  for (int k = grid.owned().first; k < grid.owned().end; ++k)
    for (int j = 0; j < grid.n_nodes(1); ++j, scale += grid.row_stride())
    {
      sums.assign(nx + 2, 0);
      for (int before = 0; before < (grid.dim == 3 ? 4 : 2); ++before)
        if (const int row = grid.cell_index(1, j - before / 2); row >= 0)
        {
          const std::uint32_t *entries = coefficients.layer(k - before % 2) + std::size_t(row) * nx;
          for (int i = 0; i < nx; ++i)
            sums[i + 1] += coefficients.entry(entries[i])[Coefficients::bound];
        }
      if (grid.is_periodic)
        sums[0] = sums[nx];
      for (int i = 0; i < grid.n_nodes(0); ++i)
        if (const double sum = sums[i] + sums[i + 1]; sum > std::numeric_limits<Number>::min())
          scale[i] = 1 / sum;
    }
}

template <typename Number>
const Number *Stencil<Number>::scales_of(const int j, const int k) const
{
  const Grid &grid = layout.grid;
  return &scales[(std::size_t(k - grid.owned().first) * grid.n_nodes(1) + j) * grid.row_stride()];
}

template <typename Number>
void Stencil<Number>::apply(Number *x, const Number *companion, const Sink &sink) const
{
  layout.update_ghosts(x);
  const Grid &grid = layout.grid;
  const int nx = grid.cells[0], ny = grid.cells[1], stride = grid.row_stride();
  Number *const shifted = right.data() + block_size - 1;
  RowProduct<Number> job{nullptr, nullptr,     stride,       n_blocks,
                         nullptr, pool.data(), mode_factors, row_carry.data(),
                         nullptr, left.data(), shifted + 1};
  const auto multiply_row = [&](auto lanes)
  {
    constexpr unsigned width =
        std::min<unsigned>(block_size, lanes.width * sizeof(double) / sizeof(Number));
    if (grid.dim == 3)
      layout.n_components == 3 ? job.template run<3, 3, width>() : job.template run<3, 1, width>();
    else
      layout.n_components == 2 ? job.template run<2, 2, width>() : job.template run<2, 1, width>();
    const Number *first = left.data();
    Number *sum = product.data();
    const std::size_t n = product.size();
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i)
      sum[i] = first[i] + shifted[i];
    for (std::size_t start = 0; start < n && grid.is_periodic; start += stride)
      sum[start] += std::exchange(sum[start + nx], 0);
  };

  // The rows before the first only fill the carries, and so does the layer before the first.
  const int first_row = grid.dim == 2 ? 0 : grid.is_periodic ? -2 : -1;
  const Range layers = grid.adjacent_cells();
  for (int k = layers.first; k < layers.end; ++k)
    for (int j = first_row; j < grid.n_nodes(1); ++j)
    {
      const int new_row = grid.dim == 2 ? 0 : j == -2 ? ny - 1 : std::min(j + 1, ny);
      const int cell_row = j == -2 ? -1 : grid.cell_index(1, j);
      job.lower = x + layout.offset(k, new_row);
      job.upper = job.lower + layout.layer_size;
      job.blocks = cell_row < 0
                       ? &blocks[blocks.size() - n_blocks]
                       : &blocks[(std::size_t(k - layers.first) * ny + cell_row) * n_blocks];
      job.layer_carry = &layer_carry[2 * layout.row_size * std::max(j + 1, 0)];
      const bool is_owned = j >= 0 && k > layers.first;
      job.upcoming = {job.upper + (grid.dim == 2 ? 0 : layout.row_size),
                      is_owned ? companion + layout.offset(k, j) : job.lower};
      job.upcoming_scales = is_owned ? scales_of(j, k) : job.lower;
      simd::run(multiply_row);
      if (is_owned)
        sink(j, k, product.data());
    }
}

template <typename Number>
void Stencil<Number>::start_relaxing(const Number step, const Number *b, Number *x) const
{
  const Grid &grid = layout.grid;
  const int stride = grid.row_stride();
  simd::run(
      [&](auto)
      {
        for (int k = grid.owned().first; k < grid.owned().end; ++k)
          for (int j = 0; j < grid.n_nodes(1); ++j)
          {
            const Number *scale = scales_of(j, k);
            for (std::size_t start = layout.offset(k, j), end = start + layout.row_size;
                 start < end; start += stride)
#pragma omp simd
              for (int i = 0; i < stride; ++i)
                x[start + i] = step * scale[i] * b[start + i];
          }
      });
}

template <typename Number>
void Stencil<Number>::relax(const Number step, const Supports &supports, const Number *b,
                            Number *x) const
{
  const int stride = layout.grid.row_stride();
  apply(x, b,
        [&](const int j, const int k, Number *row)
        {
          clear_supports(supports, layout, j, k, row);
          simd::run(
              [=, scale = scales_of(j, k), start = layout.offset(k, j), n = layout.row_size](auto)
              {
                for (std::size_t c = 0; c < n; c += stride)
#pragma omp simd
                  for (int i = 0; i < stride; ++i)
                    x[start + c + i] += step * scale[i] * (b[start + c + i] - row[c + i]);
              });
        });
}

template class Stencil<float>;
template class Stencil<double>;
} // namespace kerf::grid
