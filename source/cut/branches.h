#pragma once

#include <kerf/cut/cut_mesh.h>

#include "mesh/ghost_exchange.h"

namespace kerf::cut
{
/// CutMesh::branch() for each cell, ghosts included: piece by piece and entity by entity, or empty
/// if all are 0. Collective.
template <int dim>
std::vector<std::vector<std::uint8_t>> find_branches(const CutMesh<dim> &cuts,
                                                     const GhostExchange &ghosts);

/// Where the unknowns of an @p entity of CutMesh::branch() are, not wrapped.
template <int dim>
Site entity_site(const Mesh<dim> &mesh, const Cell<dim> &cell, unsigned entity);
} // namespace kerf::cut
