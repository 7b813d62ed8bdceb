#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace kerf
{
/// Does all that run_file() does before it assembles, and so refuses and warns of the same things.
/// Prints what it has found, and writes it to check.html with pictures. Collective.
void check_file(const std::filesystem::path &file, const std::vector<std::string> &overrides);
} // namespace kerf
