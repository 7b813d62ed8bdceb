#pragma once

#include <kerf/solver/coarsening.h>
#include <kerf/solver/smoother.h>

#include <deque>

namespace kerf
{
/// One cycle through Galerkin subspaces, as a preconditioner for a positive definite matrix.
class Multigrid
{
public:
  /// Goes through the given @p spaces, the last of which (or @p matrix, if there are none) has its
  /// nodes at vertices, and then through coarser grids on @p lattice. The matrices above that one
  /// are smoothed with @p upper_coupling. Collective.
  Multigrid(const SystemMatrix &matrix, std::vector<CoarseSpace> spaces,
            PatchSolver::Coupling upper_coupling, const Lattice &lattice, unsigned dim,
            Smoother::Effort effort = Smoother::Effort::full);

  /// @p b may be a bundle of @p n_loads.
  void apply(const Vector &b, Vector &x, const unsigned n_loads = 1) const
  {
    cycle(0, b, x, true, n_loads);
  }

private:
  /// A level that is smoothed, and the next coarser one.
  struct Level
  {
    Level(const SystemMatrix &fine, PatchSolver::Coupling coupling, Smoother::Effort effort,
          CoarseSpace space);

    Smoother smoother;
    const SystemMatrix &fine;
    Prolongation prolongation;
    SystemMatrix coarse;
    unsigned n_visits = 1;
    mutable Vector coarse_b;
    mutable Vector coarse_x;
  };

  void cycle(unsigned index, const Vector &b, Vector &x, bool from_zero, unsigned n_loads) const;

  std::deque<Level> levels;
  std::optional<PatchSolver> coarsest;
};
} // namespace kerf
