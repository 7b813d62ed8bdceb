#pragma once

#include <kerf/system/discretization.h>
#include <kerf/system/operator.h>

namespace kerf
{
/// A subspace: its nodes, and the finer nodes in terms of them.
struct CoarseSpace
{
  std::shared_ptr<const Numbering> numbering;
  Prolongation prolongation;
  std::shared_ptr<const NodeSets> pieces = {}; ///< See SystemMatrix::pieces.
};

/// P^T A P. A coarse unknown is fixed, or in the band, if it feeds one that is. Collective.
SystemMatrix galerkin_product(const SystemMatrix &fine, const CoarseSpace &space);

/// The spaces of ever lower degrees, down to 1. For one field on nodes. Collective.
template <int dim>
std::vector<CoarseSpace> lower_degrees(const Discretization<dim> &discretization);

/// Makes multilinear fields on ever coarser grids from their nodes' sites alone. So it needs no
/// coarse mesh, and takes hanging nodes and any number of cells.
class GridCoarsener
{
public:
  /// A coarse node has a copy for each grain of @p finest, and for each set of pieces under it that
  /// hang together. So stiff inclusions in one coarse cell keep their separate rigid motions, and
  /// the sides of a slit stay apart. Collective.
  GridCoarsener(const Lattice &lattice, unsigned dim, const SystemMatrix &finest);

  /// The next coarser space, if any, for the nodes of the last one. Collective.
  std::optional<CoarseSpace> coarsen(const Numbering &fine);
  /// If @p fine is a SparseMatrix, soft nodes also follow the stiff ones that they are tied to.
  std::optional<CoarseSpace> coarsen(const SystemMatrix &fine);

  /// The grain of each node of the last space.
  std::vector<std::uint64_t> grains_of(const Numbering &last) const;

private:
  /// A coordinate as a weighted sum of one or two on the coarser grid.
  using Parents = std::array<std::pair<std::int64_t, double>, 2>;

  std::optional<CoarseSpace> coarsen(const Numbering &fine, const SystemMatrix *matrix);
  bool choose_next_grid();
  Parents parents(unsigned axis, std::int64_t position) const;

  Lattice lattice;
  unsigned dim;
  std::vector<std::uint64_t> grains;              ///< Of the last space's nodes.
  std::shared_ptr<const NodeSets> pieces;         ///< Of the last space.
  std::int64_t spacing = Lattice::first_side;     ///< Of the grid, down to the first mesh.
  std::array<std::vector<std::int64_t>, 3> ticks; ///< Of the grid, from there on.
  bool has_ticks = false;
  unsigned first_field = none; ///< Further ones are enrichments, and are left to the smoother.
};
} // namespace kerf
