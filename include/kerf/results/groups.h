#pragma once

#include <kerf/input/problem.h>
#include <kerf/results/picture.h>
#include <kerf/results/record.h>

/// Deprecated: see geometry/shape_groups.h.
namespace kerf
{
std::vector<Record> with_groups_merged(std::vector<Record> records); ///< The records.

/// The names of the materials.
std::vector<std::string> merge_groups(const Problem &problem, Picture &picture);
} // namespace kerf
