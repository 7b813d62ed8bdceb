#pragma once

#include <optional>
#include <string>

/// The words that people put into a table of numbers.
namespace kerf::geometry
{
/// The unit that @p cell states, in one spelling for all of its names: "mm", "[MM]", "(microns)".
/// Any text in brackets is one. Empty for a blank or a dash, and nothing for any other cell.
std::optional<std::string> unit_in(const std::string &cell);

inline constexpr const char *radians = "rad";

/// "x [mm]" and "x (mm)" as "x" and "[mm]" or "(mm)"; without brackets the second is empty.
std::pair<std::string, std::string> name_and_unit(const std::string &heading);

/// "Total", "Sum:", "Gesamtergebnis" and the like.
bool names_total(const std::string &cell);

/// "Average", "Max" and the like, which could also be the name of a shape.
bool names_statistic(const std::string &cell);
} // namespace kerf::geometry
