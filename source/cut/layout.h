#pragma once

#include "leaf_sweep.h"

#include <deque>

namespace kerf::cut
{
/// The pieces of one box of the mesh: the parts of its leaves, joined where they have one label and
/// an area in common. Contact in a point or along a line joins nothing.
template <int dim>
class Layout
{
public:
  /// Gives the leaves of @p partition, which must outlive it, their parts and pieces.
  Layout(const Regions &regions, const Cell<dim> &cell, Partition &partition, double monotony,
         double tolerance);

  /// The pieces and patches, alike at any order, with rules on the given @p faces too.
  CutCell<dim> integrate(const Orders &orders, FaceSet faces) const;

  /// Without rules.
  const CutCell<dim> &skeleton() const { return bare; }

private:
  struct Touch
  {
    std::array<unsigned, 2> leaves; ///< The second is `none` on a face of the cell.
    Contact contact;
  };

  /// Calls visit(part, other part, share), with all parts of the cell numbered in one row. The
  /// other is `none` on a face of the cell.
  template <typename Visit>
  void for_each_meeting(const Visit &visit) const;
  void find_pieces(const Regions &regions);
  /// For each piece, the volume that planes misplace in its leaves and in those that it touches.
  std::vector<double> misplaced_near_pieces() const;
  /// Gives each crumb the label round it. False if there is none.
  bool dissolve_crumbs();
  unsigned patch_between(unsigned a, unsigned b) const; ///< Of two pieces, or `none`.

  const Cell<dim> &cell;
  std::vector<Leaf> &leaves;
  double negligible;
  std::deque<LeafSweep> sweeps;
  std::vector<Touch> touches;
  std::vector<unsigned> first_part;
  CutCell<dim> bare;
};

/// How far the pieces of @p cut, which has all faces, are from closed: the outward normal must
/// integrate to 0 over each one's surface, and x . n to dim times its volume; so must the
/// divergence theorem hold for the highest term of Q_k of @p degree. Relative to its area.
template <int dim>
double closure_defect(const Cell<dim> &cell, const CutCell<dim> &cut, unsigned degree,
                      double tolerance);
} // namespace kerf::cut
