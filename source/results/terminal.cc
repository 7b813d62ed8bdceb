#include <kerf/results/tables.h>
#include <kerf/results/terminal.h>

#include "check_tables.h"

#include <algorithm>

namespace kerf
{
namespace
{
/// The characters in UTF-8 text: its bytes, less those that continue a character.
std::size_t width_of(const std::string &text)
{
  return std::count_if(text.begin(), text.end(),
                       [](const unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

std::string line_of(const TextTable::Row &row, const std::vector<std::size_t> &widths)
{
  std::string line;
  for (unsigned c = 0; c < row.size(); ++c)
  {
    const std::string padding(widths[c] - width_of(row[c]), ' ');
    line += "  " + (c == 0 ? row[c] + padding : padding + row[c]);
  }
  return line.erase(line.find_last_not_of(' ') + 1);
}

std::string text_of(const std::vector<TextTable> &tables)
{
  std::string text;
  for (const TextTable &table : tables)
  {
    std::vector<TextTable::Row> rows = table.rows;
    rows.insert(rows.begin(), table.headings);
    std::vector<std::size_t> widths(table.headings.size());
    for (const TextTable::Row &row : rows)
      for (unsigned c = 0; c < row.size(); ++c)
        widths.at(c) = std::max(widths.at(c), width_of(row[c]));

    text += (text.empty() ? "" : "\n\n") + table.title;
    for (const TextTable::Row &row : rows)
      text += '\n' + line_of(row, widths);
  }
  return text;
}
} // namespace

std::string table_of(const Problem &problem, const std::vector<Record> &records)
{
  return text_of(run_tables(problem, records));
}

std::string check_text(const Problem &problem, const std::vector<Record> &records)
{
  return text_of(check_tables(problem, records));
}

std::string summary_of(const Problem &problem, const std::vector<Record> &records)
{
  const std::vector<Series> methods = by_method(records);
  std::vector<TextTable> tables;
  for (const Series &series : methods)
    for (TextTable &table : detail_tables(problem, *series.back()))
    {
      if (methods.size() > 1)
        table.title += " by " + series.back()->method;
      tables.push_back(std::move(table));
    }
  return text_of(tables);
}
} // namespace kerf
