#pragma once

#include <kerf/cut/cut_mesh.h>

#include "mesh/ghost_exchange.h"

namespace kerf::cut
{
/// Sets Piece::is_plain, leans_on, support and, if they are owned, trace_bound in the cut boxes,
/// which @p pieces_of lets it change. Collective.
template <int dim>
void find_leaning(const CutMesh<dim> &cuts, const GhostExchange &ghosts,
                  const std::function<std::vector<Piece<dim>> &(unsigned cell)> &pieces_of);
} // namespace kerf::cut
