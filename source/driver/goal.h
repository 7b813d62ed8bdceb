#pragma once

#include <kerf/results/record.h>
#include <kerf/system/discretization.h>

namespace kerf
{
/// The estimate in @p record that the problem's tolerance is about.
double estimate_of_goal(const Problem &problem, const Record &record);

/// Sets Record::probe_estimate from each owned cell's error in energy, and from the change since
/// the cycle @p before, if there was one. Returns the roots of the cells' shares of it. Collective.
template <int dim>
std::vector<double> estimate_probes(const Discretization<dim> &discretization,
                                    const std::vector<double> &cell_errors, const Record *before,
                                    Record &record);
} // namespace kerf
