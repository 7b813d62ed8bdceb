#pragma once

#include <kerf/base/matrix.h>
#include <kerf/cut/rule.h>

#include <map>

namespace kerf
{
/// A field on a part of a box, as a polynomial of Q_k.
struct BoxFit
{
  Matrix values; ///< At the (k + 1)^dim Gauss points of the whole box; a column per component.
  Matrix gram;   ///< Of their Lagrange functions over the part. Empty if that is the whole box.
  double volume = 0;
};

/// Least squares with Q_k on parts of boxes. Distances are squared L2 norms.
template <int dim>
class BoxFitter
{
public:
  explicit BoxFitter(unsigned degree);

  /// The Gauss points where a BoxFit has its values.
  Rule<dim> whole_rule(const Cell<dim> &cell) const;

  /// Fits the @p samples at the points of @p rule, and adds what is left of them to @p distance.
  BoxFit fit(const Rule<dim> &rule, Matrix samples, double &distance) const;

  /// The distance of two fields from the nearest single polynomial. The box of @p b is that of
  /// @p a, scaled by @p scale and moved to @p origin in the unit coordinates of @p a.
  double distance(const BoxFit &a, const BoxFit &b, const Point<dim> &origin, double scale) const;

  /// The same, but far quicker, for whole boxes of one size that follow each other along @p axis.
  double distance_along(unsigned axis, const BoxFit &lower, const BoxFit &upper) const;

  /// These three do the same, and add the share of each column to its entry of @p squares.
  BoxFit fit_columns(const Rule<dim> &rule, Matrix samples, std::vector<double> &squares) const;
  void add_distances(const BoxFit &a, const BoxFit &b, const Point<dim> &origin, double scale,
                     std::vector<double> &squares) const;
  void add_distances_along(unsigned axis, const BoxFit &lower, const BoxFit &upper,
                           std::vector<double> &squares) const;

private:
  void lagrange(double x, double *values) const;
  Matrix lagrange(const Points<dim> &points) const;
  Matrix gram_of(const BoxFit &fit) const;

  unsigned n_ticks; ///< Gauss points per axis.
  std::vector<double> ticks;
  std::vector<double> barycentric; ///< The leading coefficient of each Lagrange function.
  Rule<dim> unit;
  std::vector<double> line_weights; ///< Of the lines of Gauss points along an axis.
  /// Orthonormal functionals on two intervals' Gauss points that vanish on the polynomials.
  Matrix roughness;
  /// From a box to the one beside it, by that one's origin and scale.
  mutable std::map<std::pair<Coordinates, double>, Matrix> extensions;
};
} // namespace kerf
