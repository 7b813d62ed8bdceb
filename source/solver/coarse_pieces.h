#pragma once

#include <kerf/system/operator.h>

/// Keeps apart on coarse grids what the finest one separates.
namespace kerf
{
/// SystemMatrix::pieces, or what stands in for them.
std::shared_ptr<const NodeSets> pieces_of(const SystemMatrix &matrix);

/// For each entry of @p p, whose `nodes` are so far only coarse places: a name for the connected
/// set of @p pieces under that place that holds the entry's fine node. Collective.
std::vector<std::uint64_t> name_sets_under(const Prolongation &p, const NodeSets &pieces,
                                           const Numbering &fine);

/// The distinct sets of the parents of each of the @p pieces.
std::shared_ptr<const NodeSets> coarse_pieces(const Prolongation &p, const NodeSets &pieces);
} // namespace kerf
