#pragma once

#include "audit_checks.h"

namespace kerf
{
/// Reads a parameter file with the user's choice of method and options.
using TextReader = std::function<Problem(const std::string &)>;

/// As run_checks(), for a method that declares a Space::Grid. Collective.
void run_grid_checks(const Trial &base, const TextReader &read,
                     const std::function<void(const Finding &)> &report);
} // namespace kerf
