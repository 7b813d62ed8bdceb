#pragma once

#include <kerf/base/matrix.h>
#include <kerf/cut/rule.h>

namespace kerf::cut
{
/// Legendre's polynomials of Q_k on a cube in a cell's unit coordinates.
template <int dim>
class Legendre
{
public:
  /// On the least cube round @p points.
  Legendre(const Points<dim> &points, unsigned degree);

  /// One row for each point, and one column for each polynomial. The first is 1.
  Matrix at(const Points<dim> &points) const;

  /// Sets the rows of @p moments to their integrals, on a surface times each component of the
  /// normal.
  void integrate(const Rule<dim> &rule, Matrix &moments) const;

private:
  unsigned degree;
  Point<dim> center;
  double radius = 0;
};

/// What a precise rule gives for the polynomials of a method: their integrals over a volume, or
/// those times the normal over a surface. Rules that agree on these obey the divergence theorem
/// together, so that a uniform stress is in balance whatever the geometry.
template <int dim>
class Moments
{
public:
  /// A defect of this share disturbs a uniform stress by up to some hundred times as much.
  static constexpr double usual_precision = 1e-8;

  /// They count as met within @p precision of the rule's measure, or of @p least_measure if that is
  /// more.
  Moments(const Rule<dim> &precise, unsigned degree, double least_measure = 0,
          double precision = usual_precision);

  /// Makes @p rule, which is for the same set, meet them by the least change. False, and @p rule
  /// unchanged, if that would not be small.
  bool fit(Rule<dim> &rule, double most_on_surface = most_change_on_surface) const;

  /// The root mean square by which weights on a surface may change, which also turns the normals.
  static constexpr double most_change_on_surface = 0.02;

private:
  Matrix defect(const Matrix &shapes, const Matrix &weights) const;

  void match_volume(Rule<dim> &rule) const; ///< To rounding, so that the pieces fill their cell.

  Legendre<dim> legendre;
  Matrix moments; ///< One row, or one for each component of the normal.
  double tolerance;
};
} // namespace kerf::cut
