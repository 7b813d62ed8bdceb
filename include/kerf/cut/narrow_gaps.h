#pragma once

#include <kerf/cut/cut_mesh.h>

namespace kerf
{
/// Deprecated: there are none, as the two sides of a gap have separate unknowns.
template <int dim>
std::vector<std::string> warnings_of_narrow_gaps(const CutMesh<dim> &cuts);
} // namespace kerf
