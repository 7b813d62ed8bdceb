#pragma once

#include <kerf/solver/dissection.h>

namespace kerf
{
/// A factored sparse approximate inverse, G^T G, whose rows come in dense blocks. The rows of a
/// tile's core are those of the inverse Cholesky factor of the matrix on its halo and then its core
/// (Kolotilina and Yeremin, 1993). It is positive definite for any choice of halos.
class InverseRows
{
public:
  /// @p matrix is positive semidefinite, on the nodes at @p places, of which the last @p n_core are
  /// the core. Unknowns with no diagonal entry are always 0.
  void add_tile(const BlockRows &matrix, const std::vector<unsigned> &places, unsigned n_core);

  /// corrections += G^T G residuals, for @p n_vectors whose entries alternate.
  void apply(const double *residuals, double *corrections, unsigned n_vectors) const;

private:
  struct Tile
  {
    std::vector<unsigned> columns;
    std::vector<float> entries; ///< In panels of some rows, each in chunks of one register a row.
    unsigned n_rows;
    double unit; ///< Of the entries, so that single precision has the range.
  };

  template <typename Lanes, unsigned n_vectors>
  static void apply(const Tile &tile, const double *in, double *out);

  std::vector<Tile> tiles;
};
} // namespace kerf
