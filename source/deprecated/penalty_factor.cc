#include <kerf/method/terms.h>

namespace kerf
{
double penalty_factor(const Surroundings &surroundings, const double h, const unsigned degree)
{
  const double mean = thinness(surroundings, h);
  const double own = h / (4 * surroundings.depth);

  // A polynomial can gather where the material is thinnest: the more so, the higher its degree and
  // the faster the material tapers. Where a film leaves the bulk, the depth does not show it.
  double factor = 1;
  if (surroundings.is_two_sided && surroundings.has_whole_cell)
    factor = power(degree, 3) * std::max(own, 1.);
  else if (own > 1)
  {
    const double taper = surroundings.volume / (surroundings.surface * surroundings.depth);
    factor = std::min<double>(power(degree, 3), taper) * own;
  }
  // Thicker cells beside it do hold a piece, if weakly, so the thinnest need no more than this.
  constexpr double most_over_mean = 1e3;
  return std::clamp(factor, mean, most_over_mean * mean);
}
} // namespace kerf
