#pragma once

#include <kerf/solver/cholesky.h>
#include <kerf/system/operator.h>

namespace kerf
{
class InverseRows;

/// Nearly the inverse of a matrix on some of its nodes, from solves on tiles of them.
///
/// A tile is solved together with its halo, its neighbours in earlier tiles, and the solve on the
/// halo alone is subtracted. Each such difference is positive semidefinite. Unlike additive Schwarz
/// their sum counts no overlap twice, so iterations do not grow with the tiles or the ranks.
class PatchSolver
{
public:
  enum class Coupling
  {
    full,
    /// One scalar matrix, the mean of the components', serves them all: far less to factor and
    /// read.
    mean_of_components
  };

  /// For max_tile_nodes: tiles of about a cell, with only the strongest neighbours as their halo.
  /// They cost a tenth as much, but miss soft modes that reach further, as in a thin stiff film.
  static constexpr unsigned small_tiles = 0;

  /// On the @p selected nodes, in tiles of at most @p max_tile_nodes before the halo.
  /// Collective.
  PatchSolver(const SystemMatrix &matrix, const Flags &selected, Coupling coupling,
              unsigned max_tile_nodes);

  /// On all nodes, as one tile on the first rank. Collective.
  explicit PatchSolver(const SystemMatrix &matrix);

  /// The selected nodes that this rank owns.
  const std::vector<unsigned> &nodes() const { return owned_nodes; }

  /// Replaces residuals on nodes(), one after the other, by corrections. They may be a bundle of
  /// loads. Collective.
  void solve(Vector &values, unsigned n_loads = 1) const;

private:
  struct Tile
  {
    std::vector<unsigned> places; ///< Of its nodes in the exchanged vector.
    Cholesky factor;
    double sign;
  };

  void set_up(const SystemMatrix &matrix, const Flags &selected, Coupling coupling,
              unsigned max_tile_nodes);

  unsigned block;
  unsigned n_vectors = 1;
  std::vector<unsigned> owned_nodes;
  std::vector<std::size_t> fixed; ///< Among the unknowns of the owned nodes.
  std::size_t n_ghosts = 0;
  Halo halo;
  std::vector<Tile> tiles;
  std::shared_ptr<InverseRows> inverse_rows; ///< In place of the tiles, if they are small.
  mutable Vector residuals;
  mutable Vector local;
};
} // namespace kerf
