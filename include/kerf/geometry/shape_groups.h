#pragma once

#include <kerf/geometry/shapes.h>

/// Deprecated: separate pieces of a material have separate unknowns, so it is never divided.
namespace kerf
{
std::optional<Problem> with_groups_of_shapes(const Problem &problem); ///< Nothing.
unsigned first_group(const Problem &problem, unsigned material);      ///< The material.
} // namespace kerf
