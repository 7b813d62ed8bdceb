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
} // namespace kerf
