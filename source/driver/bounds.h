#pragma once

#include <kerf/method/part.h>
#include <kerf/results/record.h>

namespace kerf
{
/// Sets the bounds of Voigt and Reuss in @p record, which has its materials. Collective.
template <int dim>
void set_bounds(const CutMesh<dim> &cuts, const MaterialLaws<dim> &laws, Record &record);
} // namespace kerf
