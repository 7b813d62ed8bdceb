#pragma once

#include <kerf/cut/cut_mesh.h>

namespace kerf::cut
{
/// Piece::trace_bound of a piece of a box, for polynomials of @p degree.
template <int dim>
double trace_bound(const Problem &problem, const Cell<dim> &cell, const CutCell<dim> &cut,
                   const Piece<dim> &piece, unsigned degree);
} // namespace kerf::cut
