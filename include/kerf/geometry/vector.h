#pragma once

#include <kerf/base/box.h>

#include <algorithm>
#include <cmath>
#include <limits>

/// Arithmetic on Coordinates and Boxes. It has a namespace of its own, so that operators on
/// std::array do not spread through the project.
namespace kerf::geometry
{
constexpr double infinity = std::numeric_limits<double>::infinity();
/// Lengths in files stay below this, so that their fourth powers do not overflow.
constexpr double maximum_length = 1e30;
constexpr Box empty_box{{infinity, infinity, infinity}, {-infinity, -infinity, -infinity}};

inline Coordinates operator+(const Coordinates &a, const Coordinates &b)
{
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline Coordinates operator-(const Coordinates &a, const Coordinates &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline Coordinates operator*(const double factor, const Coordinates &a)
{
  return {factor * a[0], factor * a[1], factor * a[2]};
}

inline double dot(const Coordinates &a, const Coordinates &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Coordinates cross(const Coordinates &a, const Coordinates &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline double norm_square(const Coordinates &a)
{
  return dot(a, a);
}

inline double norm(const Coordinates &a)
{
  return std::sqrt(dot(a, a));
}

/// The zero vector stays zero.
inline Coordinates unit(const Coordinates &a)
{
  const double length = norm(a);
  return length == 0 ? a : Coordinates{a[0] / length, a[1] / length, a[2] / length};
}

/// Point @p q of a list with @p dim numbers per point.
inline Coordinates point_at(const unsigned dim, const double *points, const std::size_t q)
{
  return {points[dim * q], points[dim * q + 1], dim == 3 ? points[dim * q + 2] : 0};
}

inline Coordinates centre(const Box &box)
{
  return 0.5 * (box.lower + box.upper);
}

inline Coordinates sides(const Box &box)
{
  return box.upper - box.lower;
}

/// Bit d of @p index chooses the upper side along axis d.
inline Coordinates corner(const Box &box, const unsigned index)
{
  return {(index & 1 ? box.upper : box.lower)[0], (index & 2 ? box.upper : box.lower)[1],
          (index & 4 ? box.upper : box.lower)[2]};
}

inline Box merge(const Box &a, const Box &b)
{
  Box both;
  for (unsigned d = 0; d < 3; ++d)
  {
    both.lower[d] = std::min(a.lower[d], b.lower[d]);
    both.upper[d] = std::max(a.upper[d], b.upper[d]);
  }
  return both;
}

inline Box merge(const Box &box, const Coordinates &point)
{
  return merge(box, Box{point, point});
}

/// The smallest box round points given with @p dim numbers each.
inline Box enclose(const unsigned dim, const std::size_t n_points, const double *points)
{
  Box box = empty_box;
  for (std::size_t q = 0; q < n_points; ++q)
    box = merge(box, point_at(dim, points, q));
  return box;
}

inline Box grow(const Box &box, const double margin)
{
  const Coordinates step{margin, margin, margin};
  return {box.lower - step, box.upper + step};
}

/// @p box without a thin skin, to tell what enters it from what only touches it.
inline Box interior(const Box &box)
{
  constexpr double skin_share = 1e-6; // Far above rounding, and far below what a cell resolves.
  const Coordinates skin = skin_share * sides(box);
  return {box.lower + skin, box.upper - skin};
}

inline Coordinates clamp(Coordinates point, const Box &box)
{
  for (unsigned d = 0; d < 3; ++d)
    point[d] = std::clamp(point[d], box.lower[d], box.upper[d]);
  return point;
}

/// A bound on the rounding error of a distance between points of @p box.
inline double rounding(const Box &box)
{
  constexpr double n_roundings = 16; // A generous count of those on the way to a distance.
  return n_roundings * std::numeric_limits<double>::epsilon() * (norm(box.lower) + norm(box.upper));
}

inline double distance_square(const Box &a, const Box &b)
{
  double sum = 0;
  for (unsigned d = 0; d < 3; ++d)
  {
    const double gap = std::max(0., std::max(a.lower[d] - b.upper[d], b.lower[d] - a.upper[d]));
    sum += gap * gap;
  }
  return sum;
}

/// The point of the segment from @p a to @p b that is nearest to @p point is a + t (b - a).
inline double nearest_parameter(const Coordinates &a, const Coordinates &b,
                                const Coordinates &point)
{
  const Coordinates edge = b - a;
  const double along = dot(point - a, edge), length_square = norm_square(edge);
  return along <= 0 ? 0 : along >= length_square ? 1 : along / length_square;
}

inline Coordinates nearest_on_segment(const Coordinates &a, const Coordinates &b,
                                      const Coordinates &point)
{
  return a + nearest_parameter(a, b, point) * (b - a);
}

/// div (grad f / |grad f|), or 0 where the gradient vanishes.
inline double level_curvature(const Coordinates &gradient,
                              const std::array<Coordinates, 3> &hessian)
{
  const double slope = norm(gradient);
  if (slope == 0)
    return 0;
  const Coordinates normal = (1 / slope) * gradient;
  double tangential_trace = 0;
  for (unsigned d = 0; d < 3; ++d)
    tangential_trace += hessian[d][d] - normal[d] * dot(hessian[d], normal);
  return tangential_trace / slope;
}
} // namespace kerf::geometry
