#pragma once

#include <kerf/geometry/shapes.h>

namespace kerf::geometry
{
/// A fibre is endless if its axis runs on into that of a periodic copy, as in a ply. This returns
/// the shift to the first such copy, and gives @p shape the length that spans @p cell from within
/// half a shift of its middle. Otherwise it changes nothing.
std::optional<Coordinates> fit_endless_fibre(const Box &cell, unsigned dim, Shape &shape);

/// All copies along an endless fibre have one surface, which a cut must be told of once. This picks
/// the copy for @p box; where two are equally near, both.
bool is_nearest_copy(const Shape &fibre, const Coordinates &shift, const Box &box);
} // namespace kerf::geometry
