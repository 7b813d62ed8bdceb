#pragma once

#include "mirror.h"

/// A film, a cusp or a speck says next to nothing about most of its shape functions. These terms
/// hold them, as add_hold() does for Lagrange elements, and add nothing to any other piece.
namespace kerf::fe
{
/// What FEPiece::penalty() counts on, and as much for a pressure.
template <int dim>
void hold_film(const Mirror<dim> &mirror, const Part<dim> &part, LocalSystem &local);

/// What outweighs the rounding of a large penalty in @p terms, where the part has these @p dofs.
template <int dim>
void hold_against_rounding(const Mirror<dim> &mirror, const Part<dim> &part,
                           const std::vector<unsigned> &dofs, const FELocalSystem &terms,
                           LocalSystem &local);
} // namespace kerf::fe
