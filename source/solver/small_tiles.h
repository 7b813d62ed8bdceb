#pragma once

#include <kerf/solver/tiling.h>

namespace kerf
{
/// As make_tiles(), with cores of about one cell. A halo is only those neighbours of the core that
/// couple to it most strongly. Collective.
std::vector<TileNodes> make_small_tiles(const SystemMatrix &matrix, const Flags &selected,
                                        CompleteRows &rows);
} // namespace kerf
