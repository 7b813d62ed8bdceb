#pragma once

#include <kerf/base/errors.h>

#include <functional>
#include <string_view>
#include <vector>

/// Tables of numbers, as people, spreadsheets and NumPy write them. Texts are UTF-8 with LF line
/// ends.
namespace kerf::geometry
{
using TableRow = std::vector<std::string>;

struct TableHeader
{
  unsigned line = 0;
  char separator = ',';
  TableRow cells;   ///< In their canonical spelling.
  TableRow names;   ///< The columns needed.
  TableRow missing; ///< Those of them that are not among the cells.
  TableRow units{}; ///< For each cell, the brackets that follow its name.

  std::size_t count(const std::string &name) const;
};

struct TableKind
{
  std::vector<TableRow> layouts;                 ///< The columns that will do; the best first.
  std::string (*canonical)(const std::string &); ///< A heading's spelling in `layouts`.
  std::string remedy;                            ///< Ends a refusal of the header.
};

/// Takes the header, and any title above it, off @p text. Throws an InputError if there is none.
TableHeader take_header(std::string_view &text, const std::string &file, const TableKind &kind);

/// Calls @p take with each row's numbers in the order of TableHeader::names, and its place. A
/// row of units is skipped, and one that is labelled as a total or an average with a warning.
void for_each_row(std::string_view text, const std::string &file, const TableHeader &header,
                  const std::function<void(const std::vector<double> &, const Origin &)> &take);
} // namespace kerf::geometry
