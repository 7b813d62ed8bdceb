#include "bundle.h"

namespace kerf::bundle
{
std::vector<double> dots(const Numbering &numbering, const unsigned n_loads, const Vector &a,
                         const Vector &b)
{
  if (n_loads == 1)
    return {numbering.dot(a, b)};
  std::vector<double> result;
  with_size(n_loads,
            [&](auto size)
            {
              std::array<double, size> sums{};
              for (std::size_t i = 0, n = numbering.owned_size() * size; i < n; i += size)
#pragma GCC unroll 6
                for (unsigned load = 0; load < decltype(size)::value; ++load)
                  sums[load] += a[i + load] * b[i + load];
              result.assign(sums.begin(), sums.end());
            });
  parallel::sum(result);
  return result;
}
} // namespace kerf::bundle
