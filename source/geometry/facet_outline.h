#pragma once

#include <kerf/geometry/level_set.h>
#include <kerf/geometry/triangle.h>

#include "outline.h"

namespace kerf::geometry
{
/// Facets that hang together in a box without a sharp edge between them.
using FacetGroup = std::vector<Triangle>;

/// LevelSet::describe() for a @p body whose surface in @p box is several @p groups. Each becomes a
/// sheet that goes on beyond its edges. Nothing if the sheets' signs do not tell inside from
/// outside.
std::optional<Outline::Node> describe_facets(const LevelSet &body,
                                             const std::vector<FacetGroup> &groups, const Box &box,
                                             Outline::Node inside, Outline::Node outside,
                                             Outline &outline);
} // namespace kerf::geometry
