#pragma once

#include <kerf/base/simd.h>
#include <kerf/method/grid_method.h>

#include "grid.h"

namespace kerf::grid
{
/// Marks a block of cells that holds the hourglass stiffness and the law's upper triangle. Any
/// other holds the hourglass stiffness, mu and lambda.
inline constexpr std::uint32_t general_block = 1U << 31;

/// The product with one row of cells. Sums and differences along each axis turn a cell's corner
/// values into its modes, the law acts on those, and the transposed steps give the forces. What a
/// row shares with the row before it, and with the layer before it, is carried over.
template <typename Number>
struct RowProduct
{
  const Number *lower; ///< The row of nodes that is new, in the layers before and after the cells.
  const Number *upper;
  int stride;
  int n_blocks;
  const std::uint32_t *blocks; ///< Where each one's coefficients begin in `pool`, in blocks.
  const Number *pool;
  std::array<Number, 8> mode_factors;
  Number *row_carry;   ///< Eight blocks for each block and component.
  Number *layer_carry; ///< Two.
  Number *left;        ///< The forces on each cell's first and second node along the row.
  Number *right;

  /// Rows that are needed next. They are fetched from memory meanwhile.
  std::array<const Number *, 2> upcoming{};
  const Number *upcoming_scales = nullptr;

  template <unsigned dim, unsigned n_components, unsigned width>
  void run() const;

private:
  /// Turns the modes of the field into those of the force.
  template <unsigned dim, unsigned n_components, typename Lanes, typename Load>
  void apply_law(const bool is_general, const Load &coefficient,
                 Lanes (&modes)[n_components][1 << dim]) const
  {
    constexpr unsigned n = n_components == 1 ? dim : dim * (dim + 1) / 2;
    constexpr Strains strains{dim, n_components, n, n};
    Lanes strain[n], stress[n];
#pragma GCC unroll 3
    for (unsigned c = 0; c < n_components; ++c)
#pragma GCC unroll 3
      for (unsigned d = 0; d < dim; ++d)
      {
        const Lanes derivative = mode_factors[1 << d] * modes[c][1 << d];
        strain[strains.index(c, d)] = d < c ? strain[strains.index(c, d)] + derivative : derivative;
      }

    if (is_general)
    {
#pragma GCC unroll 6
      for (unsigned i = 0; i < n; ++i)
#pragma GCC unroll 6
        for (unsigned j = 0; j < n; ++j)
        {
          const unsigned row = std::min(i, j);
          const Lanes term =
              coefficient(1 + row * (2 * n - row - 1) / 2 + std::max(i, j)) * strain[j];
          stress[i] = j > 0 ? stress[i] + term : term;
        }
    }
    else
    {
      const Lanes mu = coefficient(1);
      const Lanes lateral = coefficient(2) * (dim == 2 ? strain[0] + strain[1]
                                                       : strain[0] + strain[1] + strain[dim - 1]);
#pragma GCC unroll 6
      for (unsigned i = 0; i < n; ++i)
        stress[i] = n_components > 1 && i < dim ? (mu + mu) * strain[i] + lateral : mu * strain[i];
    }

    const Lanes hourglass = coefficient(0);
#pragma GCC unroll 3
    for (unsigned c = 0; c < n_components; ++c)
#pragma GCC unroll 8
      for (unsigned mode = 1; mode < 1 << dim; ++mode)
        modes[c][mode] = (mode & (mode - 1)) == 0
                             ? mode_factors[mode] * stress[strains.index(c, mode / 2)]
                             : mode_factors[mode] * hourglass * modes[c][mode];
  }
};

template <typename Number>
template <unsigned dim, unsigned n_components, unsigned width>
void RowProduct<Number>::run() const
{
  // Variables have their natural alignment, which apply_law() assumes whatever it is given.
  // NOLINTNEXTLINE(modernize-use-using): GCC ignores vector_size in an alias declaration.
  typedef Number Lanes __attribute__((vector_size(sizeof(Number) * width)));
  using Unaligned = typename simd::Register<Number, width>::Type;
  const auto load = [](const Number *from) -> Lanes
  { return *reinterpret_cast<const Unaligned *>(from); };
  const auto store = [](const Lanes value, Number *to)
  { *reinterpret_cast<Unaligned *>(to) = value; };
  const RowProduct job = *this; // The stores below may alias the members, but not a copy.

  for (int i = 0; i < job.n_blocks * block_size; i += width)
  {
    Number *rows = job.row_carry + std::size_t(i) * 8 * n_components;
    Number *layers = job.layer_carry + std::size_t(i) * 2 * n_components;
    constexpr unsigned per_line = 64 / sizeof(Number);
#pragma GCC unroll 6
    for (unsigned n = 0; n < 2 * n_components * width; n += per_line)
    {
      __builtin_prefetch(layers + 2 * n_components * job.stride + n);
      if (n < n_components * width)
        for (const Number *row : job.upcoming)
          __builtin_prefetch(row + std::size_t(i) * n_components + n);
    }
    __builtin_prefetch(job.upcoming_scales + i);

    Lanes modes[n_components][1 << dim];
#pragma GCC unroll 3
    for (unsigned c = 0; c < n_components; ++c)
    {
      const Number *lower = job.lower + c * job.stride + i, *upper = job.upper + c * job.stride + i;
      const Lanes sums[] = {load(upper) + load(lower), load(upper + 1) + load(lower + 1)};
      const Lanes steps[] = {load(upper) - load(lower), load(upper + 1) - load(lower + 1)};
      const Lanes face[] = {sums[1] + sums[0], sums[1] - sums[0], steps[1] + steps[0],
                            steps[1] - steps[0]};
#pragma GCC unroll 4
      for (unsigned m = 0; m < 4; ++m)
        if constexpr (dim == 2)
          modes[c][m] = face[m];
        else
        {
          const Lanes before = load(rows + (8 * c + m) * width);
          store(face[m], rows + (8 * c + m) * width);
          modes[c][m % 2 + m / 2 * 4] = face[m] + before;
          modes[c][m % 2 + m / 2 * 4 + 2] = face[m] - before;
        }
    }

    const std::uint32_t block = job.blocks[i / block_size];
    const Number *coefficients =
        job.pool + std::size_t(block & ~general_block) * block_size + i % block_size;
    job.template apply_law<dim, n_components>(
        (block & general_block) != 0,
        [&](const unsigned k) { return load(coefficients + k * block_size); }, modes);

#pragma GCC unroll 3
    for (unsigned c = 0; c < n_components; ++c)
    {
      modes[c][0] = Lanes{};
      Lanes face[4], edge[2];
#pragma GCC unroll 4
      for (unsigned m = 0; m < 4; ++m)
        if constexpr (dim == 2)
          face[m] = modes[c][m];
        else
        {
          const Lanes sum = modes[c][m % 2 + m / 2 * 4], step = modes[c][m % 2 + m / 2 * 4 + 2];
          face[m] = load(rows + (8 * c + 4 + m) * width) + (sum - step);
          store(m == 0 ? step : sum + step, rows + (8 * c + 4 + m) * width);
        }
#pragma GCC unroll 2
      for (unsigned m = 0; m < 2; ++m)
      {
        edge[m] = load(layers + (2 * c + m) * width) + (face[m] - face[m + 2]);
        store(face[m] + face[m + 2], layers + (2 * c + m) * width);
      }
      store(edge[0] - edge[1], job.left + c * job.stride + i);
      store(edge[0] + edge[1], job.right + c * job.stride + i);
    }
  }
}
} // namespace kerf::grid
