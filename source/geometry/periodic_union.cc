#include <kerf/base/log.h>
#include <kerf/geometry/periodic_union.h>
#include <kerf/geometry/union.h>

#include "outline.h"

namespace kerf::geometry
{
namespace
{
// A body beyond these limits is most likely in other units than the cell.
constexpr double maximum_copies = 1000;
constexpr double farthest_body = 1e6; ///< In diagonals of the cell.

/// In units of rounding(): shifting a point to a copy adds to the error of the body's distance.
constexpr double copy_roundings = 4;

class PeriodicUnion : public LevelSet
{
public:
  PeriodicUnion(std::unique_ptr<LevelSet> body, const Box &extent, const Box &cell,
                const unsigned dim)
      : body(std::move(body)), extent(extent), cell(cell), dim(dim),
        tolerance(copy_roundings * rounding(merge(extent, cell)))
  {
  }

  void values(const std::size_t n_points, const double *points, double *values) const override
  {
    // Points on the cell's upper sides take their partners' values. Grouping them by side keeps
    // each batch close together.
    std::array<std::vector<std::size_t>, 8> groups;
    for (std::size_t q = 0; q < n_points; ++q)
    {
      unsigned upper_sides = 0;
      for (unsigned d = 0; d < dim; ++d)
        upper_sides |= unsigned(points[dim * q + d] == cell.upper[d]) << d;
      groups[upper_sides].push_back(q);
    }
    for (unsigned upper_sides = 0; upper_sides < groups.size(); ++upper_sides)
    {
      const std::vector<std::size_t> &group = groups[upper_sides];
      if (group.empty())
        continue;
      std::vector<double> batch;
      batch.reserve(dim * group.size());
      for (const std::size_t q : group)
        for (unsigned d = 0; d < dim; ++d)
          batch.push_back(upper_sides >> d & 1 ? cell.lower[d] : points[dim * q + d]);
      const std::vector<double> least = least_values(batch);
      for (std::size_t i = 0; i < group.size(); ++i)
        values[group[i]] = least[i];
    }
  }

  Bounds bounds(const Box &box) const override
  {
    Bounds result{infinity, infinity, false};
    std::vector<std::pair<Coordinates, Bounds>> rivals;
    for (const auto &[gap, shift] : copies_near(box))
      if (gap <= std::max(result.upper, 0.) + tolerance)
      {
        const Bounds copy = body->bounds({box.lower - shift, box.upper - shift});
        result.lower = std::min(result.lower, copy.lower - tolerance);
        result.upper = std::min(result.upper, copy.upper + tolerance);
        if (copy.lower <= result.upper)
          rivals.emplace_back(shift, copy);
      }

    // Comparing copies is dear, and only worth it where the surface is.
    if (rivals.size() == 1 || (result.lower <= 0 && 0 <= result.upper))
    {
      const auto value = [&](const std::size_t i, const Coordinates &point)
      { return body_value(point - rivals[i].first); };
      const auto winner = least_throughout(dim, box, {}, rivals.size(), value, tolerance);
      result.smooth = winner && rivals[*winner].second.smooth;
    }
    return result;
  }

  void curvatures(const std::size_t n_points, const double *points, double *values) const override
  {
    for (std::size_t q = 0; q < n_points; ++q)
    {
      const Coordinates point = point_at(dim, points, q);
      double least = infinity;
      Coordinates on_body{};
      for (const auto &[gap, shift] : copies_near({point, point}))
        if (gap <= std::max(least, 0.) + tolerance)
          if (const double value = body_value(point - shift); value < least)
          {
            least = value;
            on_body = point - shift;
          }
      body->curvatures(1, on_body.data(), values + q);
    }
  }

  unsigned describe(const Box &box, const unsigned inside, unsigned outside,
                    Outline &outline) const override
  {
    for (const auto &[gap, shift] : copies_near(box))
      if (gap == 0)
      {
        outline.shift = shift;
        outside = body->describe({box.lower - shift, box.upper - shift}, inside, outside, outline);
      }
    outline.shift = {};
    return outside;
  }

private:
  struct Copy
  {
    double gap; ///< Between its extent and the box in question.
    Coordinates shift;
  };

  /// The copies that may be the least somewhere in @p box, nearest first: a point's nearest copy
  /// of anything is within half a period of it along each axis.
  std::vector<Copy> copies_near(const Box &box) const
  {
    const Coordinates period = sides(cell);
    constexpr double reach = 0.501; // In periods, with room for rounding.
    Coordinates first{}, last{};
    for (unsigned d = 0; d < dim; ++d)
    {
      first[d] = std::ceil((box.lower[d] - extent.upper[d]) / period[d] - reach);
      last[d] = std::floor((box.upper[d] - extent.lower[d]) / period[d] + reach);
    }
    std::vector<Copy> copies;
    copies.reserve(8);
    for (long k = first[2]; k <= last[2]; ++k)
      for (long j = first[1]; j <= last[1]; ++j)
        for (long i = first[0]; i <= last[0]; ++i)
        {
          const Coordinates shift{i * period[0], j * period[1], k * period[2]};
          const Box moved{box.lower - shift, box.upper - shift};
          copies.push_back({std::sqrt(distance_square(moved, extent)), shift});
        }
    std::sort(copies.begin(), copies.end(),
              [](const Copy &a, const Copy &b) { return a.gap < b.gap; });
    return copies;
  }

  std::vector<double> least_values(const std::vector<double> &points) const
  {
    const std::size_t n_points = points.size() / dim;
    std::vector<double> least(n_points, infinity), moved(points.size()), values(n_points);
    for (const auto &[gap, shift] : copies_near(enclose(dim, n_points, points.data())))
    {
      if (gap > std::max(*std::max_element(least.begin(), least.end()), 0.) + tolerance)
        break;
      for (std::size_t q = 0; q < n_points; ++q)
        for (unsigned d = 0; d < dim; ++d)
          moved[dim * q + d] = points[dim * q + d] - shift[d];
      body->values(n_points, moved.data(), values.data());
      for (std::size_t q = 0; q < n_points; ++q)
        least[q] = std::min(least[q], values[q]);
    }
    return least;
  }

  double body_value(const Coordinates &point) const
  {
    double value;
    body->values(1, point.data(), &value);
    return value;
  }

  std::unique_ptr<LevelSet> body;
  Box extent;
  Box cell;
  unsigned dim;
  double tolerance;
};
} // namespace

std::unique_ptr<LevelSet> make_periodic_union(std::unique_ptr<LevelSet> body, const Box &extent,
                                              const Box &cell, const unsigned dim,
                                              const Origin &origin)
{
  double n_copies = 1;
  for (unsigned d = 0; d < dim; ++d)
    n_copies *= 1 + sides(extent)[d] / sides(cell)[d];
  if (n_copies > maximum_copies ||
      norm(centre(extent) - centre(cell)) > farthest_body * norm(sides(cell)))
    throw InputError(origin, "the geometry reaches across " +
                                 log::number(norm(sides(merge(extent, cell)))) +
                                 ", too far to wrap round a periodic cell whose diagonal is " +
                                 log::number(norm(sides(cell))) +
                                 ". Give the file and the Mesh in the same units.");
  return std::make_unique<PeriodicUnion>(std::move(body), extent, cell, dim);
}
} // namespace kerf::geometry
