#pragma once

#include <kerf/cut/missed_geometry.h>

#include <optional>

namespace kerf::cut
{
/// A film that passes through the simplex @p cell between its vertices, where its cut cannot see
/// it.
template <int dim>
std::optional<Miss> find_missed_film(const CutMesh<dim> &cuts, const Cell<dim> &cell);
} // namespace kerf::cut
