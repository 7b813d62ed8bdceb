#pragma once

#include <kerf/results/record.h>
#include <kerf/system/discretization.h>

/// Identities that any solution must obey. A breach becomes one of the record's warnings.
namespace kerf
{
/// The effective tensor lies between the bounds of Reuss and Voigt.
void check_bounds(Record &record);

/// The reactions balance the loads. Collective.
template <int dim>
void check_reactions(const Discretization<dim> &discretization, Record &record);

/// Throws an InputError if a void reaches a side of the box, which a uniform stress is to act on.
/// Collective.
template <int dim>
void check_sides_are_solid(const CutMesh<dim> &cuts);
} // namespace kerf
