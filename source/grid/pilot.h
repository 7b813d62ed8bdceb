#pragma once

#include "medium.h"

namespace kerf::grid
{
/// Gives the mixed cells of @p medium the method's laws. Where solids share cells, it first solves
/// roughly under each unit strain, with periodic or else mirrored sides. Collective.
void mix_cells(Medium &medium, const Space::Grid &method);
} // namespace kerf::grid
