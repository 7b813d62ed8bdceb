#pragma once

#include "plan.h"

namespace kerf
{
/// The most that the ranks have held so far, summed. Collective.
double peak_memory_mb();

/// The peak, in bytes summed over the ranks, of a run that goes on to assemble and solve the first
/// subproblem of @p plan on @p discretization. Collective.
template <int dim>
double expected_memory(const Discretization<dim> &discretization, const Plan<dim> &plan);

/// Prints that, unless the solve will take less than loading the program did. Collective.
template <int dim>
void announce_memory(const Discretization<dim> &discretization, const Plan<dim> &plan);
} // namespace kerf
