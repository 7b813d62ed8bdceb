#pragma once

#include <kerf/system/discretization.h>
#include <kerf/system/operator.h>

namespace kerf
{
struct Load
{
  Vector forces;       ///< On the owned unknowns, fixed ones too.
  Vector fixed_values; ///< In the order of SystemMatrix::fixed.
};

struct LinearSystem
{
  SystemMatrix matrix;
  Load load;
};

/// Collective.
template <int dim>
LinearSystem assemble(const Discretization<dim> &discretization);

/// The matrix, and the load of each of @p loadings, in one visit to each cell. Collective.
template <int dim>
std::pair<SystemMatrix, std::vector<Load>>
assemble_cases(const Discretization<dim> &discretization,
               const std::vector<Loading<dim>> &loadings);

/// The load alone, for another Discretization::mean_gradient. Collective.
template <int dim>
Load assemble_load(const Discretization<dim> &discretization);

/// Adds a @p local load of @p element to @p forces.
template <int dim>
void add_forces(const Discretization<dim> &discretization, const Element<dim> &element,
                const std::vector<double> &local, Vector &forces);
} // namespace kerf
