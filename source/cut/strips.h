#pragma once

#include <kerf/base/polynomials.h>
#include <kerf/base/tensors.h>

#include "bernstein.h"

namespace kerf::cut
{
/// Divides a side of the unit square or cube along the zero sets of some polynomials, which may
/// cross. In 3D each part is a strip between two graphs; in 2D it is an interval.
class Strips
{
public:
  struct Strip
  {
    unsigned along;         ///< The axis over which its edges are graphs.
    unsigned across = none; ///< `none` in 2D.
    Box tile;               ///< Exact along it, and round it across.
    /// The curves that are its edges; `none` for those of the tile.
    std::array<unsigned, 2> edges{none, none};
    Coordinates middle{}; ///< A point in it.
    double area = 0;      ///< Roughly.
  };

  /// Of the side across @p axis, along which the @p curves are constant. They are made graphs with
  /// at least the given Bernstein::monotony(), which keeps Gauss's rule accurate.
  Strips(std::vector<Bernstein> curves, unsigned dim, unsigned axis, double monotony);

  /// Calls visit(point, weight). A weight is negative where two edges cross unnoticed, which keeps
  /// the integrals on either side of each curve right.
  template <typename Visit>
  void for_each_point(const Strip &strip, unsigned n_along, unsigned n_across,
                      const Visit &visit) const;

  /// Bit 0 of @p index chooses the end of @p strip, and bit 1 its edge.
  Coordinates corner(const Strip &strip, unsigned index) const;

  std::vector<Bernstein> curves;
  std::vector<Strip> strips;

private:
  void add_tiles(unsigned a, unsigned b, double monotony);
  void add_tile(const Box &tile, const std::vector<unsigned> &live, unsigned along,
                unsigned across);
  void add_crossings(const Strip &span, const std::vector<unsigned> &graphs,
                     std::vector<double> &ticks) const;
  double height(const Strip &strip, unsigned curve, const Coordinates &point) const;
};

template <typename Visit>
void Strips::for_each_point(const Strip &strip, const unsigned n_along, const unsigned n_across,
                            const Visit &visit) const
{
  const polynomials::GaussRule &outer = polynomials::gauss_rule(n_along);
  const polynomials::GaussRule &inner = polynomials::gauss_rule(n_across);
  const auto &[lower, upper] = strip.tile;
  const double length = upper[strip.along] - lower[strip.along];
  Coordinates point{};
  for (unsigned i = 0; i < n_along; ++i)
  {
    point[strip.along] = lower[strip.along] + length * outer.points[i];
    if (strip.across == none)
    {
      visit(point, length * outer.weights[i]);
      continue;
    }
    const auto [first, second] = strip.edges;
    const double from = first == none ? lower[strip.across] : height(strip, first, point);
    const double to = second == none ? upper[strip.across] : height(strip, second, point);
    for (unsigned j = 0; j < n_across; ++j)
    {
      point[strip.across] = from + (to - from) * inner.points[j];
      visit(point, length * outer.weights[i] * (to - from) * inner.weights[j]);
    }
  }
}
} // namespace kerf::cut
