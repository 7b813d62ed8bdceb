#pragma once

#include <kerf/solver/solver.h>

namespace kerf
{
/// GMRES for a displacement and a pressure, [A B^T; B -C], preconditioned by [A B^T; 0 -(M + C)]
/// with M the pressure's mass matrix over 2 mu. Multigrid stands in for the displacement's part of
/// A; its other fields, such as bubbles, and M + C need only smoothing. Empty if the
/// displacement has no multigrid. Collective.
template <int dim>
Iteration saddle_point_iteration(const Discretization<dim> &discretization,
                                 const SystemMatrix &matrix, const PressureLevel<dim> &level);
} // namespace kerf
