#pragma once

#include <kerf/system/discretization.h>

namespace kerf
{
/// A body's translations, then its rotations; in diffusion, the constant alone.
using Motion = std::array<double, 6>;

/// Parts that can move without strain only as one.
template <int dim>
struct Body
{
  Point<dim> center;
  double radius = 0;
  double n_parts = 0;
  unsigned material = none; ///< One that it holds.

  /// How far each motion takes @p point along @p direction. A unit rotation is one over the radius.
  Motion along(const Point<dim> &point, const Tensor<1, dim> &direction) const;
  Motion along(const Point<dim> &point, unsigned axis) const;
};

/// Divides the solid into bodies: parts are joined across faces and bonds, but not by a node, an
/// edge, a sliding interface or a periodic side. Small bodies come first, and every rank knows all.
template <int dim>
class Bodies
{
public:
  /// Where a node is, in the last body that has it. Nodes of other fields have no body.
  struct Place
  {
    unsigned body = none;
    Point<dim> point;
    double volume = 0; ///< Its share of the parts round it.
    /// See Discretization::unity(). Where that is not 1, `point` is what the node's unknowns are
    /// for the field x.
    double unity = 1;
  };

  /// Collective.
  explicit Bodies(const Discretization<dim> &discretization);

  /// Whether there is just one, whatever the geometry.
  static bool plainly_one(const Problem &problem);

  unsigned size() const { return bodies.size(); }
  const Body<dim> &operator[](const unsigned body) const { return bodies[body]; }
  unsigned of(const Part<dim> &part) const;

  /// What each motion of its body adds to the unknown of component @p c at a @p place.
  Motion shift(const Place &place, unsigned c) const;

  /// The translations and rotations that each body has.
  unsigned n_motions() const;

  /// As Discretization::component(), but a mixed method's potential counts too.
  unsigned component(unsigned node, unsigned index) const;

  /// Visits the nodes that hold values of the solution, as each part of an owned cell sees them.
  void for_each_node(const std::function<void(unsigned node, const Place &)> &visit) const;

  /// For each node. Collective.
  std::vector<Place> places() const;

  const Discretization<dim> &discretization;

private:
  std::vector<std::uint64_t> label_parts();
  void describe(const std::vector<std::uint64_t> &labels);
  void for_each_coefficient(const std::function<void(unsigned node, const Place &)> &visit) const;

  std::vector<Body<dim>> bodies;
  std::vector<unsigned> first_piece;   ///< For each cell, its index into body_of_piece.
  std::vector<unsigned> body_of_piece; ///< Empty if plainly_one().
  bool is_mixed;
};

/// Calls @p visit for each interface between two parts of a cell.
template <int dim, typename Visit>
void for_each_interface(const Element<dim> &element, const Visit &visit)
{
  if (element.parts.size() < 2)
    return;
  const CutCell<dim> &cut = element.parts.front().cut();
  for (unsigned p = 0; p < cut.patches.size(); ++p)
  {
    const Part<dim> *inside = element.part_at(cut.sides[p][0]);
    const Part<dim> *outside = element.part_at(cut.sides[p][1]);
    if (inside != nullptr && outside != nullptr)
      visit(Interface<dim>{*inside, *outside, cut.patches[p].rule});
  }
}
} // namespace kerf
