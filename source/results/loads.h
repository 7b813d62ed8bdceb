#pragma once

#include <kerf/results/record.h>
#include <kerf/system/discretization.h>

namespace kerf
{
/// Sets Record::loads and Record::support_areas, which need no solution. Collective.
template <int dim>
void measure_loads(const Discretization<dim> &discretization, Record &record);
} // namespace kerf
