#pragma once

#include <kerf/system/sparse_matrix.h>

namespace kerf
{
/// Factors for rows and columns alike that give a unit diagonal; 0 where fixed. A multiplier, whose
/// diagonal entry is not positive, is scaled by that of its Schur complement, so that no choice of
/// units matters. @p share is the rank's, assembled. Ghosts included. Collective.
Vector unit_scale(const SystemMatrix &matrix, const SparseMatrix &share);
Vector unit_scale(const SystemMatrix &matrix);

/// The same from a given @p diagonal; 0 also where that is not positive.
Vector scale_by_diagonal(const SystemMatrix &matrix, Vector diagonal);

/// All entries of the rank's share. Collective.
SparseMatrix assembled_share(const SystemMatrix &matrix);

/// Calls visit(row, column, entry) with unknowns, not nodes, for a (const) SparseMatrix.
template <typename Sparse, typename Visit>
void for_each_entry(Sparse &share, const Visit &visit)
{
  const std::size_t b = share.block_size;
  for (std::size_t row = 0; row < share.n_nodes; ++row)
    for (std::size_t k = share.start[row]; k < share.start[row + 1]; ++k)
      for (std::size_t i = 0; i < b; ++i)
        for (std::size_t j = 0; j < b; ++j)
          visit(row * b + i, share.columns[k] * b + j, share.values[(k * b + i) * b + j]);
}
} // namespace kerf
