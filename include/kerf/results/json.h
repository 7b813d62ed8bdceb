#pragma once

#include <kerf/results/record.h>

namespace kerf
{
struct Problem;

/// The contents of results.json, as doc/results.md describes them. Throws a RunError that names
/// the key if a number is not finite. Does not communicate.
std::string results_json(const Problem &problem, const std::vector<Record> &records,
                         bool finished = true);
} // namespace kerf
