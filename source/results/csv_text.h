#pragma once

#include <string>
#include <string_view>

namespace kerf
{
/// @p name as a cell of a CSV file that a spreadsheet shows as text and never runs as a formula.
inline std::string csv_text(const std::string_view name)
{
  const bool is_formula = name.find_first_of("=+-@\t\r") == 0;
  std::string cell = is_formula ? "\"'" : "\"";
  for (const char c : name)
    cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}
} // namespace kerf
