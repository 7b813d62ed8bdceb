#include "energy_watch.h"

#include <kerf/base/matrix.h>

#include "system/bundle.h"

#include <cmath>
#include <numeric>

namespace kerf
{
std::pair<double, double> Lanczos::range() const
{
  if (steps.empty())
    return {0, 0};
  Matrix matrix(n_steps(), n_steps());
  for (unsigned i = 0; i < n_steps(); ++i)
  {
    const auto [alpha, beta] = steps[i];
    matrix(i, i) = 1 / alpha;
    if (i > 0)
    {
      matrix(i, i) += beta / steps[i - 1].first;
      matrix(i, i - 1) = matrix(i - 1, i) = std::sqrt(beta) / steps[i - 1].first;
    }
  }
  const std::vector<double> eigenvalues = diagonalize(matrix);
  return {eigenvalues.front(), eigenvalues.back()};
}

void EnergyWatch::note_correction(const Vector &r, const Vector &z)
{
  const auto total = [&] { return std::accumulate(products.begin(), products.end(), 0.); };
  const double before = total();
  products = bundle::dots(numbering, bundle.n_loads, r, z);
  beta = before > 0 ? total() / before : 0;

  energies = bundle.energies;
  for (const Vector *force : {&b, &r})
  {
    const std::vector<double> works = bundle::dots(numbering, bundle.n_loads, *force, x);
    std::transform(energies.begin(), energies.end(), works.begin(), energies.begin(),
                   std::minus<>());
  }
}

bool EnergyWatch::is_enough(const double alpha)
{
  constexpr unsigned least_steps = 4;  // Before that, the eigenvalues are no guide.
  constexpr unsigned most_steps = 200; // They would cost more than they could save.
  lanczos.add_step(alpha, beta);
  if (lanczos.n_steps() < least_steps || lanczos.n_steps() > most_steps)
    return false;

  // The step took alpha r z from the error's energy. Those that follow are a geometric series, at
  // the slowest rate that the eigenvalues allow.
  const auto [least, largest] = lanczos.range();
  const double root = std::sqrt(largest / least);
  const double series = (root - 1) * (root - 1) / (4 * root);
  std::vector<double> errors(bundle.n_loads);
  for (unsigned load = 0; load < bundle.n_loads; ++load)
  {
    const double gain = alpha * products[load];
    errors[load] = std::max(series, 1.) * gain;
    if (!(errors[load] <= bundle.energy_share * (energies[load] - gain)))
      return false;
  }
  bundle.errors = std::move(errors);
  return true;
}
} // namespace kerf
