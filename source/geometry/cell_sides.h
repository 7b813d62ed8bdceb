#pragma once

#include <kerf/input/problem.h>

namespace kerf
{
/// Warns of an image whose opposite sides do not match in a periodic cell, and of shapes that look
/// like those of a periodic cell in a box that they do not wrap round. Does not communicate.
void warn_of_geometry_at_sides(const Problem &problem);
} // namespace kerf
