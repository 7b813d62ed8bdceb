#include <kerf/geometry/shapes.h>
#include <kerf/input/strings.h>

#include "table_file.h"

#include <algorithm>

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
  for_each_row(text, file, header,
               [&](const std::vector<double> &numbers, const Origin &origin)
               {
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
  return shapes;
}
} // namespace kerf::geometry
