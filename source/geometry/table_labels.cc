#include "table_labels.h"

#include <kerf/input/strings.h>

#include <algorithm>
#include <array>
#include <string_view>

namespace kerf::geometry
{
namespace
{
/// Whether @p list, whose items each end with a bar, has @p item.
bool lists(const std::string_view list, const std::string &item)
{
  return item.find('|') == std::string::npos &&
         ("|" + std::string(list)).find('|' + item + '|') != std::string::npos;
}

bool is_bracketed(const std::string &text)
{
  return text.size() >= 2 && ((text.front() == '[' && text.back() == ']') ||
                              (text.front() == '(' && text.back() == ')'));
}

std::string label_in(const std::string &cell)
{
  const std::size_t first = cell.find_first_not_of("#*= ");
  const std::size_t last = cell.find_last_not_of(":.*= ");
  return first > last || last == cell.npos ? "" : lower_case(cell.substr(first, last + 1 - first));
}
} // namespace

std::optional<std::string> unit_in(const std::string &cell)
{
  constexpr std::array<std::string_view, 13> spellings{
      "m|meter|meters|metre|metres|",
      "cm|",
      "mm|millimeter|millimeters|millimetre|millimetres|",
      "µm|μm|um|micron|microns|micrometer|micrometers|micrometre|micrometres|",
      "nm|",
      "å|angstrom|",
      "km|",
      "in|inch|inches|",
      "ft|",
      "mil|",
      "px|pixel|pixels|voxel|voxels|",
      "deg|°|degree|degrees|grad|",
      "rad|radian|radians|"};
  const std::string unit =
      lower_case(trim(is_bracketed(cell) ? cell.substr(1, cell.size() - 2) : cell));
  if (unit.empty() || unit == "-")
    return "";
  for (const std::string_view names : spellings)
    if (lists(names, unit))
      return std::string(names.substr(0, names.find('|')));
  return is_bracketed(cell) && unit.find_first_of("0123456789") != 0 ? std::optional(unit)
                                                                     : std::nullopt;
}

std::pair<std::string, std::string> name_and_unit(const std::string &heading)
{
  const std::size_t start = std::min(heading.find_first_of("[("), heading.size());
  if (!is_bracketed(heading.substr(start)))
    return {heading, ""};
  return {trim(heading.substr(0, start)), heading.substr(start)};
}

bool names_total(const std::string &cell)
{
  return lists("total|totals|grand total|subtotal|sum|sums|Σ|∑|summe|gesamt|gesamtsumme|ergebnis|"
               "gesamtergebnis|somme|total général|totale|totaal|suma|soma|summa|Итого|итого|"
               "合計|合计|总计|",
               label_in(cell));
}

bool names_statistic(const std::string &cell)
{
  return lists("average|avg|mean|median|min|minimum|max|maximum|sd|std|stdev|standard deviation|"
               "count|mittelwert|durchschnitt|moyenne|media|promedio|平均|",
               label_in(cell));
}
} // namespace kerf::geometry
