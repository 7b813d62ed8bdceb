#pragma once

#include <kerf/base/box.h>

#include <vector>

namespace kerf::cut
{
/// A polynomial on [0, 1] in Bernstein's basis.
struct Line
{
  static constexpr unsigned max_degree = 7;

  double value(double t) const { return value_and_slope(t)[0]; }
  std::array<double, 2> value_and_slope(double t) const;
  Line on(double from, double to) const; ///< Stretched from that interval to [0, 1].

  /// Its one root between @p from and @p to; without a change of sign, the end that is nearer to
  /// one.
  double root(double from = 0, double to = 1) const;
  /// Appends the places in (0, 1) where it changes sign, in rising order.
  void add_roots(std::vector<double> &roots) const;

  unsigned degree = 0;
  std::array<double, max_degree + 1> coefficients{};
};

/// A polynomial on the unit cube in Bernstein's basis, whose coefficients bound its values. So its
/// sign and its monotony can be proved, which decide what is connected. In 2D it is constant in z.
class Bernstein
{
public:
  explicit Bernstein(const double constant = 0) : coefficients{constant} {}

  /// Through @p values at the nodes of @p degree along @p dim axes, with x running fastest.
  static Bernstein interpolate(unsigned dim, unsigned degree, const std::vector<double> &values);
  static Bernstein plane(double at_origin, const Coordinates &slope);

  /// Drops the degrees and coefficients that are only @p noise, so that a plane comes out flat.
  void simplify(double noise);
  /// Divides out a factor that vanishes on a whole side of the cube, and is positive inside.
  void deflate();

  Bernstein on(unsigned axis, double from,
               double to) const; ///< Constant along it if they are equal.
  Bernstein on(const Box &part) const;
  Line along(unsigned axis, const Coordinates &point) const;
  Bernstein derivative(unsigned axis) const;
  Bernstein plus(double factor, const Bernstein &other) const;

  double value(const Coordinates &point) const { return along(0, point).value(point[0]); }
  Coordinates gradient(const Coordinates &point) const;
  double at_corner(unsigned corner) const;
  Coordinates mean_slope() const; ///< Between the corners.
  Bernstein plane_through_corners() const;

  Bounds bounds() const;
  /// 1 or -1 if no value has the other sign by more than @p noise; else 0.
  int sign(double noise = 0) const;
  /// Its least slope along @p axis over its greatest: 0 unless it is strictly monotone.
  double monotony(unsigned axis) const;
  bool varies_along(const unsigned axis) const { return degrees[axis] > 0; }
  unsigned degree(const unsigned axis) const { return degrees[axis]; }
  bool is_affine() const { return affine || degrees[0] + degrees[1] + degrees[2] <= 1; }

private:
  /// Replaces each line along @p axis by change(line), which has @p degree.
  template <typename Change>
  Bernstein changed(unsigned axis, unsigned degree, const Change &change) const;

  std::array<unsigned, 3> degrees{};
  std::vector<double> coefficients; ///< With x running fastest.
  bool affine = false;

  template <typename Archive>
  friend void transfer(Archive &archive, Bernstein &self)
  {
    archive(self.degrees, self.coefficients, self.affine);
  }
};
} // namespace kerf::cut
