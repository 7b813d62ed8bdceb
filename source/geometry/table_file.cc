#include "table_file.h"

#include <kerf/base/log.h>
#include <kerf/geometry/words.h>
#include <kerf/input/strings.h>

#include "table_labels.h"

#include <algorithm>
#include <set>

namespace kerf::geometry
{
namespace
{
/// Takes one row off @p text; a quoted cell may hold separators and line ends. A run of spaces is
/// one separator. Returns nothing if a quote is left open.
std::optional<TableRow> take_row(std::string_view &text, const char separator)
{
  TableRow row(1);
  bool in_quotes = false;
  while (!text.empty())
  {
    const char c = text[0];
    text.remove_prefix(1);
    if (in_quotes && c == '"' && text.substr(0, 1) == "\"")
    {
      row.back() += c;
      text.remove_prefix(1);
    }
    else if (c == '"' && (in_quotes || trim(row.back()).empty()))
      in_quotes = !in_quotes;
    else if (!in_quotes && c == '\n')
      break;
    else if (in_quotes || c != separator)
      row.back() += c;
    else if (separator != ' ' || !row.back().empty())
      row.emplace_back();
  }
  if (in_quotes)
    return std::nullopt;
  std::transform(row.begin(), row.end(), row.begin(), trim);
  return row;
}

std::size_t n_found(const TableHeader &header)
{
  return header.names.size() - header.missing.size();
}

bool is_complete(const TableHeader &header)
{
  return !header.names.empty() && header.missing.empty();
}

TableHeader read_as_header(std::string_view line, const unsigned number, const char separator,
                           const TableRow &names, const TableKind &kind)
{
  // NumPy writes its header as a comment.
  line.remove_prefix(std::min(line.find_first_not_of("# "), line.size()));
  TableHeader header{number, separator, take_row(line, separator).value_or(TableRow()), names, {}};
  std::transform(header.cells.begin(), header.cells.end(), header.cells.begin(), kind.canonical);
  const std::set<std::string> typed(header.cells.begin(), header.cells.end());
  for (std::string &cell : header.cells)
  {
    const auto [name, unit] = name_and_unit(cell);
    header.units.push_back(unit);
    if (typed.count(kind.canonical(name)) == 0) // Beside a plain x, "x (px)" is another column.
      cell = kind.canonical(name);
  }
  for (const std::string &name : names)
    if (header.count(name) == 0)
      header.missing.push_back(name);
  return header;
}

/// Reads numbers with decimal points or decimal commas. A file with both may be grouping thousands.
class NumberReader
{
public:
  double operator()(const std::string &cell, const Origin &origin)
  {
    if (cell.empty())
      throw InputError(origin, "the value is missing. Fill it in, or delete the row.");
    std::string plain = cell;
    std::replace(plain.begin(), plain.end(), ',', '.');
    const std::optional<double> value = to_number(plain);
    if (!value)
      throw InputError(origin, quote(cell) + " is not a number. Write one such as 0.25 or 1e-6, "
                                             "without units or thousands separators.");

    if (const std::size_t position = cell.find_first_of(".,"); position != cell.npos)
    {
      if (decimal_mark != 0 && decimal_mark != cell[position])
        throw InputError(origin, quote(cell) + " mixes decimal points and commas with the numbers "
                                               "before it. Use one of the two throughout.");
      decimal_mark = cell[position];
    }
    return *value;
  }

private:
  char decimal_mark = 0;
};

std::size_t column_of(const TableHeader &header, const std::string &name)
{
  return std::find(header.cells.begin(), header.cells.end(), name) - header.cells.begin();
}

/// Whether @p row has only units in the columns needed. Since kerf converts none, they must agree.
bool check_units(TableRow row, const TableHeader &header, const Origin &origin)
{
  row.resize(header.cells.size());
  std::set<std::string> units;
  bool is_blank = true;
  for (const std::string &name : header.names)
  {
    const std::string &cell = row[column_of(header, name)];
    is_blank = is_blank && cell.empty();
    const std::optional<std::string> unit = unit_in(cell);
    if (!unit)
      return false;
    units.insert(*unit);
  }
  units.erase("");
  if (units.size() > 1)
    throw InputError(
        origin, "the columns have different units: " + join({units.begin(), units.end()}, ", ") +
                    ". Convert them to one, as in the parameter file.");
  if (units.count(radians) > 0)
    throw InputError(origin, "the columns are in radians. Convert them to degrees.");
  return !is_blank;
}

struct PlacedRow
{
  TableRow cells;
  unsigned line;

  bool has(bool (*is_label)(const std::string &)) const
  {
    return std::any_of(cells.begin(), cells.end(), is_label);
  }
};

/// Those that are not empty.
std::vector<PlacedRow> rows_in(std::string_view text, Origin origin, const char separator)
{
  std::vector<PlacedRow> rows;
  while (!text.empty())
  {
    const char *start = text.data();
    std::optional<TableRow> row = take_row(text, separator);
    if (!row)
      throw InputError(origin, "a quotation mark is never closed. Close or delete it.");
    while (!row->empty() && row->back().empty())
      row->pop_back();
    if (!row->empty())
      rows.push_back({std::move(*row), origin.line});
    origin.line += std::count(start, text.data(), '\n');
  }
  return rows;
}

/// Where the averages and the like begin that close the table. If rows among the others bear such
/// names too, they are all just names.
std::size_t start_of_statistics(const std::vector<PlacedRow> &rows)
{
  const auto is_summary = [](const PlacedRow &row)
  { return row.has(names_statistic) || row.has(names_total); };
  const auto start = std::find_if_not(rows.rbegin(), rows.rend(), is_summary).base();
  const bool are_names = start == rows.begin() ||
                         std::any_of(rows.begin(), start,
                                     [](const PlacedRow &row) { return row.has(names_statistic); });
  return are_names ? rows.size() : start - rows.begin();
}

std::vector<double> numbers_in(TableRow row, const TableHeader &header, Origin origin,
                               NumberReader &read_number)
{
  if (row.size() > header.cells.size())
    throw InputError(origin, "the row has " + std::to_string(row.size()) +
                                 " cells, but the header has " +
                                 std::to_string(header.cells.size()) +
                                 ". With decimal commas, separate cells by semicolons.");
  row.resize(header.cells.size());
  std::vector<double> numbers;
  for (const std::string &name : header.names)
  {
    origin.entry = "column " + name;
    numbers.push_back(read_number(row[column_of(header, name)], origin));
  }
  return numbers;
}
} // namespace

std::size_t TableHeader::count(const std::string &name) const
{
  return std::count(cells.begin(), cells.end(), name);
}

TableHeader take_header(std::string_view &text, const std::string &file, const TableKind &kind)
{
  constexpr unsigned longest_title = 100; // In lines, so that a file with no header fails quickly.
  TableHeader best;
  for (unsigned number = 1; number <= longest_title && !text.empty() && !is_complete(best);
       ++number)
  {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    for (const char separator : {',', ';', '\t', ' '})
      for (const TableRow &names : kind.layouts)
      {
        const TableHeader header = read_as_header(line, number, separator, names, kind);
        // A title in prose may well mention x, y and r.
        if (separator == ' ' && header.cells.size() + 2 > 2 * n_found(header) &&
            header.cells.size() > n_found(header))
          continue;
        if (!is_complete(best) && (is_complete(header) || n_found(header) > n_found(best)))
          best = header;
      }
  }

  const Origin origin{file, best.line, ""};
  if (n_found(best) < 2)
    throw InputError({file, 1, ""}, "no header names the columns. " + kind.remedy);
  if (!is_complete(best))
    throw InputError(origin,
                     "the header has no column " + join(best.missing, ",") + ". " + kind.remedy);
  for (const std::string &name : best.names)
    if (best.count(name) > 1)
      throw InputError(origin, "the header has two columns " + name + ". Rename or delete one.");
  return best;
}

void for_each_row(std::string_view text, const std::string &file, const TableHeader &header,
                  const std::function<void(const std::vector<double> &, const Origin &)> &take)
{
  check_units(header.units, header, {file, header.line, ""});
  std::vector<PlacedRow> rows = rows_in(text, {file, header.line + 1, ""}, header.separator);
  if (!rows.empty() && check_units(rows.front().cells, header, {file, rows.front().line, ""}))
    rows.erase(rows.begin());

  NumberReader read_number;
  const std::size_t n_plain = start_of_statistics(rows);
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (const Origin origin{file, rows[i].line, ""}; i >= n_plain || rows[i].has(names_total))
      log::warn(origin.prefix() +
                "this row is labelled as a summary of the others, and is left out.");
    else
      take(numbers_in(std::move(rows[i].cells), header, origin, read_number), origin);
}
} // namespace kerf::geometry
