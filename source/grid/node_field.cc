#include "node_field.h"

#include <kerf/base/simd.h>

namespace kerf::grid
{
void NodeField::add_row(const int j, const int k, const double factor, double *row) const
{
  std::visit(
      [&](const auto &array)
      {
        simd::run(
            [row, from = &array[layout->offset(k, j)], n = layout->row_size,
             a = factor * unit](auto)
            {
#pragma omp simd
              for (std::size_t i = 0; i < n; ++i)
                row[i] += a * from[i];
            });
      },
      numbers);
}

LayerSource NodeField::as_source(const double factor) const
{
  return [this, factor](const int k, double *layer)
  {
    for (int j = 0; j < layout->grid.n_nodes(1); ++j)
      add_row(j, k, factor, layer + j * layout->row_size);
  };
}

double NodeField::dot(const NodeField &force) const
{
  const std::size_t n = layout->row_size;
  std::vector<double> rows(2 * n);
  double sum = 0;
  for (int k = layout->grid.owned().first; k < layout->grid.owned().end; ++k)
    for (int j = 0; j < layout->grid.n_nodes(1); ++j)
    {
      std::fill(rows.begin(), rows.end(), 0);
      add_row(j, k, 1, rows.data());
      force.add_row(j, k, 1, &rows[n]);
      const double *x = rows.data();
#pragma omp simd reduction(+ : sum)
      for (std::size_t i = 0; i < n; ++i)
        sum += x[i] * x[n + i];
    }
  return parallel::sum(sum);
}

void NodeField::compact()
{
  Array<std::int16_t> rounded(layout->size());
  std::visit(
      [&](const auto &array)
      {
        const auto *from = array.data();
        const std::size_t n = rounded.size();
        float greatest = 0;
#pragma omp simd reduction(max : greatest)
        for (std::size_t i = 0; i < n; ++i)
          greatest = std::max(greatest, std::abs(float(from[i])));
        // A power of two, so that the last bits of the greatest value change no other.
        constexpr double least_greatest = 1e-30; // A field of zeros has no exponent.
        const float step =
            std::ldexp(1, std::ilogb(std::max(parallel::max(greatest), least_greatest)) - 14);
        std::int16_t *to = rounded.data();
#pragma omp simd
        for (std::size_t i = 0; i < n; ++i)
          to[i] = static_cast<std::int16_t>(
              std::min(float(from[i]) / step + std::copysign(0.5F, float(from[i])), 32767.F));
        unit *= step;
      },
      numbers);
  numbers = std::move(rounded);
}
} // namespace kerf::grid
