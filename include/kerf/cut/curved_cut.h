#pragma once

#include <kerf/cut/cut_cell.h>
#include <kerf/cut/interpolant.h>

#include <bitset>
#include <memory>

namespace kerf
{
/// High-order quadrature on the two sides of one smooth surface in a box, by deal.II's NonMatching.
template <int dim>
class CurvedCut
{
public:
  explicit CurvedCut(unsigned n_points);
  ~CurvedCut();

  /// Adds the points of @p box, and of its @p faces, to @p cut. The @p level_set, of size about 1,
  /// takes coordinates relative to the box.
  void add(const Cell<dim> &cell, const UnitBox<dim> &box, FaceSet faces,
           const Interpolant<dim> &level_set, unsigned inside, unsigned outside, CutCell<dim> &cut);

private:
  struct Generators;
  std::unique_ptr<Generators> generators;
};
} // namespace kerf
