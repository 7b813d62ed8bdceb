#include "endless_fibre.h"

#include <kerf/geometry/vector.h>

#include <algorithm>
#include <cmath>

namespace kerf::geometry
{
namespace
{
/// In periods: what is left of coordinates that were written with ten digits.
constexpr double lattice_tolerance = 1e-9;

/// The shortest vector of whole periods that lies along @p axis and is no longer than it.
std::optional<Coordinates> lattice_step(const Coordinates &axis, const Coordinates &period,
                                        const unsigned dim)
{
  // Fibres that close only after more periods than this are too thin to be met in practice.
  constexpr unsigned most_periods = 16;
  double longest = 0;
  for (unsigned d = 0; d < dim; ++d)
    longest = std::max(longest, std::abs(axis[d]) / period[d]);
  for (unsigned n = 1; n <= most_periods && n <= longest + lattice_tolerance; ++n)
  {
    Coordinates step{};
    bool is_whole = true;
    for (unsigned d = 0; d < dim; ++d)
    {
      const double count = axis[d] / period[d] * n / longest;
      is_whole = is_whole && std::abs(count - std::round(count)) <= lattice_tolerance;
      step[d] = std::round(count) * period[d];
    }
    if (is_whole)
      return step;
  }
  return {};
}
} // namespace

std::optional<Coordinates> fit_endless_fibre(const Box &cell, const unsigned dim, Shape &shape)
{
  const Coordinates period = sides(cell);
  const std::optional<Coordinates> step = lattice_step(shape.end - shape.start, period, dim);
  if (!step)
    return {};
  double span = 0; // Of the cell along the fibre, in steps.
  for (unsigned d = 0; d < dim; ++d)
    span += std::abs((*step)[d]) * period[d] / norm_square(*step);
  constexpr double margin = 1.1; // Boxes are grown a little before they are cut.
  const Coordinates middle = 0.5 * (shape.start + shape.end),
                    half = margin * (1 + span) / 2 * *step;
  shape.start = middle - half;
  shape.end = middle + half;
  return step;
}

bool is_nearest_copy(const Shape &fibre, const Coordinates &shift, const Box &box)
{
  // The middle of a box often lies just between two copies, so the limit is set off from there.
  constexpr double offset = M_PI / 1000;
  const double steps =
      dot(centre(box) - 0.5 * (fibre.start + fibre.end), shift) / norm_square(shift);
  return std::abs(steps - offset) <= 0.5 + lattice_tolerance;
}
} // namespace kerf::geometry
