#include <kerf/geometry/image.h>
#include <kerf/geometry/vector.h>

namespace kerf::geometry
{
namespace
{
using Index = Voxels::Index;

/// Weights of three coefficients in a row.
struct Stencil
{
  std::ptrdiff_t first = 0;
  Coordinates weights{1, 0, 0};
};

/// The polar form of the spline on one voxel, at two places between 0 and 1 in it. For equal
/// places it is the value; for the ends of an interval, the middle one of its Bezier points.
Stencil polar_form(const std::ptrdiff_t voxel, const double u, const double v)
{
  const double before = 0.5 * (1 - u) * (1 - v), after = 0.5 * u * v;
  return {voxel, {before, 1 - before - after, after}};
}

/// Adds a layer of coefficients at both ends of @p axis.
Voxels pad(const Voxels &inner, const unsigned axis, const Extension extension)
{
  Index size = inner.size, unit_step{};
  size[axis] += 2;
  unit_step[axis] = 1;
  Voxels padded(size);
  padded.for_each(
      [&](const Index &i)
      {
        Index start = i;
        start[axis] = 0;
        padded[i] = extended(&inner.data[inner.offset(start)], inner.offset(unit_step),
                             inner.size[axis], i[axis] - 1, extension);
      });
  return padded;
}

class SplineLevelSet : public LevelSet
{
public:
  SplineLevelSet(const Voxels &voxels, const Box &box, const unsigned dim, const bool periodic)
      : n_voxels(voxels.size), image_box(box), dim(dim), periodic(periodic)
  {
    for (unsigned d = 0; d < dim; ++d)
    {
      coefficients = pad(d == 0 ? voxels : coefficients, d,
                         periodic ? Extension::periodic : Extension::sloped);
      spacing[d] = sides(box)[d] / n_voxels[d];
      snap_distance[d] = rounding(box) / spacing[d];
    }
  }

  void values(const std::size_t n_points, const double *points, double *values) const override
  {
    for (std::size_t q = 0; q < n_points; ++q)
      values[q] = value(point_at(dim, points, q));
  }

  Bounds bounds(const Box &box) const override
  {
    Coordinates from{}, to{};
    for (unsigned d = 0; d < dim; ++d)
    {
      from[d] = in_voxels(box.lower[d], d);
      to[d] = in_voxels(box.upper[d], d);
      if (periodic && (from[d] < 0 || to[d] > n_voxels[d]))
      {
        from[d] = 0;
        to[d] = n_voxels[d];
      }
      from[d] = std::clamp<double>(from[d], 0, n_voxels[d]);
      to[d] = std::clamp<double>(to[d], 0, n_voxels[d]);
    }

    // The coefficients reach a voxel and a half beyond the box, which matters only if it is small.
    constexpr double small_span = 6;       // In voxels.
    constexpr double sum_rounding = 1e-14; // Of a weighted sum of up to 27 coefficients.
    Bounds result = coefficient_bounds(from, to);
    const double margin = sum_rounding * std::max(-result.lower, result.upper);
    const Coordinates span = to - from;
    if (result.lower <= 0 && 0 <= result.upper &&
        *std::max_element(span.begin(), span.end()) < small_span)
      result = bezier_bounds(from, to);
    return {result.lower - margin, result.upper + margin, true};
  }

  /// By differences over two voxels: the spline's own second derivatives jump and are noisy.
  void curvatures(const std::size_t n_points, const double *points, double *values) const override
  {
    std::array<Coordinates, 3> steps{};
    Box centres = image_box;
    for (unsigned d = 0; d < dim; ++d)
    {
      steps[d][d] = std::min(2., n_voxels[d] / 4.) * spacing[d];
      centres = {centres.lower + steps[d], centres.upper - steps[d]};
    }
    for (std::size_t q = 0; q < n_points; ++q)
    {
      const Coordinates point = point_at(dim, points, q);
      const Coordinates x = periodic ? point : clamp(point, centres);
      Coordinates gradient{};
      std::array<Coordinates, 3> hessian{};
      for (unsigned i = 0; i < dim; ++i)
      {
        const auto slope = [&](const Coordinates &y)
        { return (value(y + 0.5 * steps[i]) - value(y - 0.5 * steps[i])) / steps[i][i]; };
        gradient[i] = slope(x);
        for (unsigned j = 0; j < dim; ++j)
          hessian[i][j] = (slope(x + 0.5 * steps[j]) - slope(x - 0.5 * steps[j])) / steps[j][j];
      }
      values[q] = level_curvature(gradient, hessian);
    }
  }

private:
  /// A mesh plane that is meant to lie between two voxels does so exactly.
  double in_voxels(const double x, const unsigned d) const
  {
    const double t = (x - image_box.lower[d]) / spacing[d], face = std::floor(t + 0.5);
    return std::abs(t - face) <= snap_distance[d] ? face : t;
  }

  std::ptrdiff_t voxel_at(const double t, const unsigned d) const
  {
    return std::min<std::ptrdiff_t>(t, n_voxels[d] - 1);
  }

  double combine(const Stencil &x, const Stencil &y, const Stencil &z) const
  {
    double sum = 0;
    for (unsigned k = 0; k < (dim == 3 ? 3 : 1); ++k)
    {
      double layer = 0;
      for (unsigned j = 0; j < 3; ++j)
      {
        const float *row =
            &coefficients.data[coefficients.offset({x.first, y.first + j, z.first + k})];
        layer += y.weights[j] * dot(x.weights, {row[0], row[1], row[2]});
      }
      sum += z.weights[k] * layer;
    }
    return sum;
  }

  double value(const Coordinates &point) const
  {
    std::array<Stencil, 3> stencils;
    for (unsigned d = 0; d < dim; ++d)
    {
      double t = in_voxels(point[d], d);
      if (periodic)
        t -= n_voxels[d] * std::floor(t / n_voxels[d]);
      t = std::clamp<double>(t, 0, n_voxels[d]);
      const std::ptrdiff_t voxel = voxel_at(t, d);
      stencils[d] = polar_form(voxel, t - voxel, t - voxel);
    }
    return combine(stencils[0], stencils[1], stencils[2]);
  }

  Bounds coefficient_bounds(const Coordinates &from, const Coordinates &to) const
  {
    Index first{}, last{};
    for (unsigned d = 0; d < dim; ++d)
    {
      first[d] = voxel_at(from[d], d);
      last[d] = voxel_at(to[d], d) + 2;
    }
    float least = coefficients[first], greatest = least;
    for (std::ptrdiff_t k = first[2]; k <= last[2]; ++k)
      for (std::ptrdiff_t j = first[1]; j <= last[1]; ++j)
        for (std::ptrdiff_t i = first[0]; i <= last[0]; ++i)
        {
          least = std::min(least, coefficients[{i, j, k}]);
          greatest = std::max(greatest, coefficients[{i, j, k}]);
        }
    return {least, greatest};
  }

  Bounds bezier_bounds(const Coordinates &from, const Coordinates &to) const
  {
    // Where two voxels meet, the Bezier point is the mean of its neighbours and can be left out.
    std::array<std::vector<Stencil>, 3> points;
    for (unsigned d = 0; d < dim; ++d)
    {
      const std::ptrdiff_t first = voxel_at(from[d], d), last = voxel_at(to[d], d);
      points[d].push_back(polar_form(first, from[d] - first, from[d] - first));
      for (std::ptrdiff_t voxel = first; voxel <= last; ++voxel)
        points[d].push_back(
            polar_form(voxel, std::max(from[d] - voxel, 0.), std::min(to[d] - voxel, 1.)));
      points[d].push_back(polar_form(last, to[d] - last, to[d] - last));
    }
    if (dim == 2)
      points[2].emplace_back();

    Bounds result{infinity, -infinity};
    for (const Stencil &z : points[2])
      for (const Stencil &y : points[1])
        for (const Stencil &x : points[0])
        {
          const double value = combine(x, y, z);
          result = {std::min(result.lower, value), std::max(result.upper, value)};
        }
    return result;
  }

  Voxels coefficients; ///< With one more layer on each side.
  Index n_voxels;
  Box image_box;
  Coordinates spacing{};
  Coordinates snap_distance{};
  unsigned dim;
  bool periodic;
};
} // namespace

std::unique_ptr<LevelSet> make_spline_level_set(const Voxels &coefficients, const Box &box,
                                                const unsigned dim, const bool periodic)
{
  return std::make_unique<SplineLevelSet>(coefficients, box, dim, periodic);
}
} // namespace kerf::geometry
