#include <kerf/base/simd.h>
#include <kerf/solver/krylov.h>
#include <kerf/solver/smoother.h>

#include "system/bundle.h"

namespace kerf
{
namespace
{
/// The largest eigenvalue over the least that is damped. More steps can damp a wider range.
double smoothed_range(const unsigned n_steps)
{
  return n_steps < 3 ? 10 : 15;
}

/// Larger tiles fill in more, and smaller ones are mostly halo.
unsigned max_tile_nodes(const PatchSolver::Coupling coupling)
{
  return coupling == PatchSolver::Coupling::full ? 2000 : 4000;
}
} // namespace

Smoother::Smoother(const SystemMatrix &matrix, const PatchSolver::Coupling coupling,
                   const Effort effort)
    : matrix(matrix),
      band(matrix, matrix.in_band, coupling,
           effort == Effort::full ? max_tile_nodes(coupling) : PatchSolver::small_tiles),
      n_steps(static_cast<unsigned>(effort))
{
  const Numbering &numbering = *matrix.numbering;
  {
    Vector diagonal = matrix.diagonal();
    matrix.clear_fixed(diagonal);
    for (const double entry : diagonal)
      unit = std::max(unit, entry);
    unit = unit > 0 ? 1 / unit : 0;
    inverse_diagonal.resize(numbering.owned_size());
    for (std::size_t i = 0; i < inverse_diagonal.size(); ++i)
      if (matrix.in_band[i / numbering.block_size()] == 0 && diagonal[i] > 0)
        inverse_diagonal[i] = static_cast<float>(1 / (unit * diagonal[i]));
  }

  const auto precondition = [&](const Vector &residual, Vector &correction)
  {
    correction.assign(residual.size(), 0.);
    product.resize(residual.size());
    update(residual, 0, 1, correction);
  };
  // A few steps give an estimate from below, and the smoother would amplify what lies far above it.
  constexpr unsigned n_lanczos_steps = 8;
  constexpr double margin = 1.15;
  top = margin * largest_eigenvalue(matrix, precondition, n_lanczos_steps);
}

void Smoother::update(const Vector &b, const double old, const double gain, Vector &x) const
{
  const unsigned n_loads = matrix.numbering->n_loads(b.size());
  const unsigned block = matrix.numbering->block_size() * n_loads;
  on_band.resize(band.nodes().size() * block);
  step.resize(matrix.numbering->n_owned_values(b));
  const auto for_each_band_unknown = [&](const auto &visit)
  {
    double *value = on_band.data();
    for (const std::size_t node : band.nodes())
      for (std::size_t i = node * block; i < (node + 1) * block; ++i)
        visit(i, *value++);
  };
  for_each_band_unknown([&](const std::size_t i, double &value) { value = b[i] - product[i]; });
  band.solve(on_band, n_loads);

  const auto update_all = [&](auto size)
  {
    simd::run(
        [&](auto)
        {
          const double *right = b.data();
          const float *inverse = inverse_diagonal.data();
          double *left = product.data();
          double *steps = step.data();
          double *solution = x.data();
          const double factor = gain * unit;
          const double keep = old;
          const std::size_t n = inverse_diagonal.size();
          const auto update_value = [&](const std::size_t i, const double weight)
          {
            steps[i] = keep * steps[i] + weight * (right[i] - left[i]);
            solution[i] += steps[i];
            left[i] = 0;
          };
          if constexpr (size == 1)
          {
#pragma omp simd
            for (std::size_t i = 0; i < n; ++i)
              update_value(i, factor * inverse[i]);
          }
          else
            for (std::size_t i = 0; i < n; ++i)
#pragma omp simd
              for (std::size_t load = 0; load < size; ++load)
                update_value(i * size + load, factor * inverse[i]);
        });
  };
  if (n_loads == 1)
    update_all(std::integral_constant<unsigned, 1>());
  else
    bundle::with_size(n_loads, update_all);
  for_each_band_unknown(
      [&](const std::size_t i, const double value)
      {
        step[i] += gain * value;
        x[i] += gain * value;
      });
}

void Smoother::smooth(const Vector &b, Vector &x, const bool from_zero) const
{
  const double center = top * (1 + 1 / smoothed_range(n_steps)) / 2;
  const double radius = top - center;
  if (from_zero)
  {
    x.assign(b.size(), 0.);
    product.assign(b.size(), 0.);
  }
  else
    matrix.apply(x, product);
  update(b, 0, 1 / center, x);

  double rho = radius / center;
  for (unsigned i = 1; i < n_steps; ++i)
  {
    const double next = 1 / (2 * center / radius - rho);
    matrix.add_product(x, product);
    update(b, next * rho, 2 * next / radius, x);
    rho = next;
  }
}

Vector &Smoother::residual(const Vector &b, Vector &x) const
{
  matrix.add_product(x, product);
  for (std::size_t i = 0; i < step.size(); ++i)
    product[i] = b[i] - product[i];
  return product;
}
} // namespace kerf
