#pragma once

#include <kerf/system/sparse_matrix.h>

namespace kerf
{
/// Nitsche's penalty ties a soft material's node to the far stiffer ones at the same place, its
/// *leaders*. A coarse grid that interpolated it from its own material alone would lock: one soft
/// field cannot match several grains in a cell. So it takes a share of each leader's value.
struct Leader
{
  double share = 0;
  std::uint64_t grain = 0;
  std::array<std::uint64_t, 8> parents{}; ///< The copies at the coarse places, as for the node.
  std::uint64_t node = 0;                 ///< Its global index.
};

/// By falling share. The weakest of any more are dropped, so that the list can be sent.
using Leaders = std::array<Leader, 4>;

/// For each node of @p matrix, whose share is @p entries. @p copies has one for each entry of @p p.
/// Collective.
std::vector<Leaders> find_leaders(const SystemMatrix &matrix, const SparseMatrix &entries,
                                  const Prolongation &p, const std::vector<std::uint64_t> &copies,
                                  const std::vector<std::uint64_t> &grains);
} // namespace kerf
