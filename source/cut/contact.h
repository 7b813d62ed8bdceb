#pragma once

#include <kerf/cut/cutter.h>

#include "partition.h"
#include "strips.h"

namespace kerf::cut
{
/// The least Bernstein::monotony() of a graph on which Orders::precise() is as a rule precise.
inline constexpr double least_monotony = 0.35;

/// Gauss points per direction.
struct Orders
{
  /// What settings ask for on planes.
  static Orders on_planes(const CutSettings &settings);
  /// Enough to take as the truth for polynomials of the method's degree.
  static Orders precise(const CutSettings &settings);
  /// Likewise, and for the products of their gradients between graphs too.
  static Orders ample(const CutSettings &settings);
  /// To work with: those of the settings and @p n_more, but fewer in small parts of a cell.
  static Orders working(const CutSettings &settings, unsigned n_more);

  /// For something whose longest side is @p extent of its cell's.
  unsigned along(bool is_curved, bool is_oblique, double extent) const;
  unsigned plain_in(const double extent) const { return along(false, false, extent); }

  unsigned curved;   ///< Along a curved graph.
  unsigned straight; ///< Along an oblique plane.
  unsigned plain;    ///< Between graphs, and along the axes.
  /// Each halving of the extent saves a point, down to these.
  unsigned least_curved;
  unsigned least_straight;
  unsigned least_plain;
};

/// The degree of the polynomials that @p settings are for.
unsigned degree_of(const CutSettings &settings);

/// Areas below this share of a face of @p cell are points or lines, given position_tolerance().
template <int dim>
double negligible_share(const Cell<dim> &cell, const double tolerance)
{
  constexpr double widths = 20; // Several sheets may each be misplaced by the tolerance.
  return widths * tolerance * cell.inverse_jacobian.norm();
}

/// Where a side of one leaf meets another leaf, divided by the parts on both sides.
class Contact
{
public:
  /// Side @p face of @p leaf, against @p other, whose box is @p other_box in the coordinates of the
  /// leaf's cell. Without another, all of that side.
  Contact(unsigned dim, const Leaf &leaf, unsigned face, const Leaf *other, const Box &other_box,
          double monotony);

  /// Whether the side @p face of box @p a and the opposite one of @p b have an area in common.
  static bool exists(unsigned dim, const Box &a, unsigned face, const Box &b);

  struct Overlap
  {
    unsigned strip;
    std::array<unsigned, 2> parts; ///< Of the leaf and the other.
    double share;                  ///< Roughly, of a face of the cell.
  };

  /// With the normal out of the leaf, times @p sign.
  template <int dim>
  void add_points(const Cell<dim> &cell, const Overlap &overlap, const Orders &orders, double sign,
                  Rule<dim> &rule) const;

  /// Appends flat facets that stand for it in pictures, unless it is too small to be seen.
  template <int dim>
  void add_facets(const Overlap &overlap, std::vector<Simplex<dim>> &facets) const;

  unsigned face;
  std::vector<Overlap> overlaps;

private:
  Box rectangle;
  Strips strips;
};
} // namespace kerf::cut
