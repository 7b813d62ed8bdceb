#include "coefficients.h"

#include <bitset>

namespace kerf::grid
{
namespace
{
/// The one or two coarse cells that a fine one lies in, with its part in their means.
struct Overlap
{
  Overlap(const std::int64_t fine, const std::int64_t n_fine, const std::int64_t n_coarse)
      : first(fine * n_coarse / n_fine)
  {
    const std::int64_t within = std::min(n_coarse, (first + 1) * n_fine - fine * n_coarse);
    weights = {float(1. * within / n_fine), float(1. * (n_coarse - within) / n_fine)};
    size = within < n_coarse ? 2 : 1;
  }

  int first;
  int size;
  std::array<float, 2> weights;
};

/// The layers of @p fine that meet the @p cells of @p coarse.
Range layers_within(const Range &cells, const Grid &coarse, const Grid &fine)
{
  const auto in_fine = [&](const int k) { return 1. * k * fine.cells[2] / coarse.cells[2]; };
  return cells.size() == 0
             ? Range{}
             : Range{int(std::floor(in_fine(cells.first))), int(std::ceil(in_fine(cells.end)))};
}
} // namespace

Coefficients::Coefficients(const Grid &grid, const Strains &strains, const double unit_length)
    : grid(grid), strains(strains), unit_length(unit_length),
      cells(grid.adjacent_cells().size() * grid.cells_per_layer()), numbers(triangle)
{
  const unsigned dim = grid.dim;
  Coordinates inverse_sides{};
  for (unsigned axis = 0; axis < dim; ++axis)
  {
    cell_volume *= grid.side(axis) / unit_length;
    // Nothing varies across a single periodic cell, however thin it is.
    if (!grid.is_periodic || grid.cells[grid.direction(axis)] > 1)
      inverse_sides[axis] = unit_length / grid.side(axis);
    mode_factors[1U << axis] = std::ldexp(inverse_sides[axis], 1 - int(dim));
    for (unsigned c = 0; c < strains.n_components; ++c)
      strain_weights[strains.index(c, axis)] += std::pow(mode_factors[1U << axis], 2);
  }
  for (unsigned mode = 3; mode < 1U << dim; ++mode)
    if (const int order = std::bitset<3>(mode).count(); order > 1)
      for (unsigned axis = 0; axis < dim; ++axis)
        if (mode >> axis & 1)
          mode_factors[mode] += std::pow(inverse_sides[axis], 2) / std::pow(12, order - 1) /
                                std::pow(4, int(dim) - order);
}

std::uint32_t Coefficients::append(const double hourglass_stiffness, const double mu,
                                   const double lambda, const bool is_general, const double trace,
                                   const double squares)
{
  // Wolkowicz and Styan's bound from the traces of a matrix and its square. It is exact for an
  // isotropic law on a cube.
  const double n = strains.n_active, mean = trace / n;
  double greatest = mean + std::sqrt((n - 1) * std::max(squares / n - mean * mean, 0.));
  for (const unsigned mode : {3, 5, 6, 7})
    greatest = std::max(greatest, hourglass_stiffness * mode_factors[mode]);
  const std::size_t number = numbers.size();
  if (number > std::numeric_limits<std::uint32_t>::max())
    throw std::bad_alloc();
  numbers.insert(numbers.end(), {hourglass_stiffness, (1U << grid.dim) * cell_volume * greatest, mu,
                                 lambda, double(is_general)});
  return number;
}

Law Coefficients::isotropic_law(const double mu, const double lambda) const
{
  Law law{};
  for (unsigned i = 0; i < strains.n_active; ++i)
    law[i][i] = mu;
  for (unsigned i = 0; i < grid.dim && strains.n_components > 1; ++i)
    for (unsigned j = 0; j < grid.dim; ++j)
      law[i][j] = lambda + (i == j ? 2 * mu : 0);
  return law;
}

std::uint32_t Coefficients::add_isotropic(const double mu, const double lambda,
                                          const double hourglass_stiffness)
{
  double trace = 0, squares = 0, normal_weights = 0;
  for (unsigned i = 0; i < strains.n_active; ++i)
  {
    const bool is_normal = strains.n_components > 1 && i < grid.dim;
    const double weight = strain_weights[i], diagonal = weight * (is_normal ? lambda + 2 * mu : mu);
    trace += diagonal;
    squares +=
        diagonal * diagonal + (is_normal ? 2 * lambda * lambda * weight * normal_weights : 0);
    normal_weights += weight;
  }
  return mu > 0 ? append(hourglass_stiffness, mu, lambda, false, trace, squares) : 0;
}

std::uint32_t Coefficients::add(const Law &law, const double hourglass_stiffness)
{
  const auto [mu, lambda] = strains.nearest_isotropic(law);
  const Law nearest = isotropic_law(mu, lambda);
  double trace = 0, squares = 0, distance = 0;
  for (unsigned i = 0; i < strains.n_active; ++i)
  {
    trace += strain_weights[i] * law[i][i];
    for (unsigned j = 0; j < strains.n_active; ++j)
    {
      squares += strain_weights[i] * strain_weights[j] * law[i][j] * law[i][j];
      distance = std::max(distance, std::abs(law[i][j] - nearest[i][j]));
    }
  }
  constexpr double rounding = 1e-14; // An isotropic law takes fewer numbers and less work.
  if (!(mu > 0) || distance <= rounding * (mu + std::abs(lambda)))
    return add_isotropic(mu, lambda, hourglass_stiffness);
  const std::uint32_t number = append(hourglass_stiffness, mu, lambda, true, trace, squares);
  for (unsigned i = 0; i < strains.n_active; ++i)
    numbers.insert(numbers.end(), &law[i][i], &law[i][i] + (strains.n_active - i));
  return number;
}

void Coefficients::copy_triangle(const std::uint32_t number, double *to) const
{
  const double *from = entry(number);
  if (from[is_general] != 0)
  {
    std::copy_n(from + triangle, n_triangle(), to);
    return;
  }
  for (unsigned i = 0; i < strains.n_active; ++i)
    for (unsigned j = i; j < strains.n_active; ++j)
      *to++ = strains.n_components > 1 && j < grid.dim ? from[lambda] + (i == j ? 2 * from[mu] : 0)
              : i == j                                 ? from[mu]
                                                       : 0;
}

Coefficients Coefficients::averaged(const Grid &coarse, const bool keeps_anisotropy) const
{
  const unsigned n = keeps_anisotropy ? n_triangle() : 2;
  const std::size_t layer_size = n * coarse.cells_per_layer();
  const LayerExchange exchange(
      grid, [&](const unsigned rank)
      { return layers_within(coarse.owned(rank).widened(1, 0), coarse, grid); });
  Array<float> layers(exchange.held().size() * layer_size); // Averaged within each.
  std::vector<Overlap> along_row;
  for (int i = 0; i < grid.cells[0]; ++i)
    along_row.emplace_back(i, grid.cells[0], coarse.cells[0]);
  std::vector<double> values(n);
  for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
    {
      const Overlap rows(j, grid.cells[1], coarse.cells[1]);
      const std::uint32_t *row = layer(k) + std::size_t(j) * grid.cells[0];
      for (int i = 0; i < grid.cells[0]; ++i)
      {
        if (keeps_anisotropy && (i == 0 || row[i] != row[i - 1]))
          copy_triangle(row[i], values.data());
        const double *from = keeps_anisotropy ? values.data() : entry(row[i]) + mu;
        for (int b = 0; b < rows.size; ++b)
          for (int a = 0; a < along_row[i].size; ++a)
          {
            float *to =
                &layers[(k - exchange.held().first) * layer_size +
                        (std::size_t(rows.first + b) * coarse.cells[0] + along_row[i].first + a) *
                            n];
            for (unsigned v = 0; v < n; ++v)
              to[v] += rows.weights[b] * along_row[i].weights[a] * from[v];
          }
      }
    }
  exchange.fill(layers.data(), layer_size * sizeof(float));

  Coefficients result(coarse, strains, unit_length);
  const double ratio = 1. * grid.cells[2] / coarse.cells[2];
  std::vector<double> means;
  // About that of a fully integrated element, but without lambda, which would lock.
  const double hourglass_factor = strains.n_components > 1 ? 2 : 1;
  for (int k = coarse.adjacent_cells().first; k < coarse.adjacent_cells().end; ++k)
  {
    means.assign(layer_size, 0);
    const Range within = layers_within({k, k + 1}, coarse, grid);
    for (int fine = within.first; fine < within.end; ++fine)
    {
      const double weight =
          (std::min(fine + 1., (k + 1) * ratio) - std::max<double>(fine, k * ratio)) / ratio;
      for (std::size_t v = 0; v < layer_size; ++v)
        means[v] += weight * layers[(fine - exchange.held().first) * layer_size + v];
    }
    std::uint32_t *entries = result.layer(k);
    for (std::size_t cell = 0; cell < coarse.cells_per_layer(); ++cell)
    {
      const double *mean = &means[n * cell];
      if (cell > 0 && std::equal(mean, mean + n, mean - n))
        entries[cell] = entries[cell - 1];
      else if (!keeps_anisotropy)
        entries[cell] = result.add_isotropic(mean[0], mean[1], hourglass_factor * mean[0]);
      else
      {
        Law law{};
        for (unsigned i = 0; i < strains.n_active; ++i)
          for (unsigned j = i; j < strains.n_active; ++j)
            law[i][j] = law[j][i] = *mean++;
        entries[cell] = result.add(law, hourglass_factor * strains.nearest_isotropic(law).first);
      }
    }
  }
  return result;
}
} // namespace kerf::grid
