#include <kerf/geometry/shapes.h>
#include <kerf/input/strings.h>

#include "table_file.h"

#include <algorithm>
#include <cmath>

namespace kerf::geometry
{
namespace
{
/// The columns of one kind of table: the coordinates, then the radius.
TableRow column_names(const unsigned dim, const bool fibres)
{
  TableRow names;
  for (const std::string &end : fibres ? TableRow{"0", "1"} : TableRow{""})
    for (unsigned d = 0; d < dim; ++d)
      names.push_back("xyz"[d] + end);
  names.push_back("r");
  return names;
}

std::string shape_heading(const std::string &typed)
{
  return lower_case(typed) == "radius" ? "r" : lower_case(typed);
}

/// Whether the last of @p shapes is the sum of the others in every column.
bool ends_with_sums(const std::vector<Shape> &shapes)
{
  // A spreadsheet may have rounded it to two digits.
  constexpr double rounding = 0.02;
  const auto is_sum = [&](const auto &column)
  {
    double sum = 0;
    double size = 0;
    for (std::size_t i = 0; i + 1 < shapes.size(); ++i)
    {
      sum += column(shapes[i]);
      size += std::abs(column(shapes[i]));
    }
    return std::abs(column(shapes.back()) - sum) <= rounding * size;
  };
  bool all = shapes.size() > 2 && is_sum([](const Shape &shape) { return shape.radius; });
  for (unsigned d = 0; d < 3; ++d)
    all = all && is_sum([d](const Shape &shape) { return shape.start[d]; }) &&
          is_sum([d](const Shape &shape) { return shape.end[d]; });
  return all;
}
} // namespace

std::vector<Shape> parse_shapes(std::string_view text, const std::string &file, const unsigned dim)
{
  const std::string remedy = "With Dimension = " + std::to_string(dim) + " the header is " +
                             join(column_names(dim, false), ",") +
                             (dim == 2 ? " (discs)" : " (spheres)") + " or " +
                             join(column_names(dim, true), ",") + " (fibres).";
  const TableHeader header = take_header(
      text, file, {{column_names(dim, true), column_names(dim, false)}, shape_heading, remedy});
  if (dim == 2 && header.count("z") + header.count("z0") + header.count("z1") > 0)
    throw InputError({file, header.line, ""}, "the header has a column for z. " + remedy);

  std::vector<Shape> shapes;
  unsigned last_line = 0;
  for_each_row(text, file, header,
               [&](const std::vector<double> &numbers, const Origin &origin)
               {
                 last_line = origin.line;
                 Shape &shape = shapes.emplace_back();
                 std::copy_n(numbers.begin(), dim, shape.start.begin());
                 std::copy_n(numbers.end() - 1 - dim, dim, shape.end.begin());
                 shape.radius = numbers.back();
                 if (shape.radius <= 0)
                   throw InputError({file, origin.line, "column r"},
                                    "the radius must be positive. Correct it, or delete the row.");
               });
  if (shapes.empty())
    throw InputError({file, header.line, ""}, "no shapes follow the header. Add a row for each.");
  if (ends_with_sums(shapes))
    throw InputError({file, last_line, ""}, "the last row holds the sums of those above it. Delete "
                                            "it or, if it is a shape, move it up.");
  return shapes;
}
} // namespace kerf::geometry
