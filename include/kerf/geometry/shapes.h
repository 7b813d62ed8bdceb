#pragma once

#include <kerf/geometry/level_set.h>

#include <string_view>

namespace kerf::geometry
{
/// The points within `radius` of a segment: a round-ended fibre or, if the ends coincide, a ball.
struct Shape
{
  Coordinates start{};
  Coordinates end{};
  double radius = 0;
};

/// The shapes in a table, at least one. @p text is UTF-8 with LF line ends; @p file is for
/// messages.
std::vector<Shape> parse_shapes(std::string_view text, const std::string &file, unsigned dim);

/// The shapes in the file of @p region.
std::vector<Shape> read_shapes(const Region &region, const Problem &problem);

/// Moves @p shape by whole periods until its middle lies in @p cell.
void move_into(const Box &cell, unsigned dim, Shape &shape);

/// The least of the shapes' signed distances. They wrap round @p periodic_cell, if there is one.
std::unique_ptr<LevelSet> make_shapes_level_set(std::vector<Shape> shapes, unsigned dim,
                                                const std::optional<Box> &periodic_cell,
                                                const Origin &origin);
} // namespace kerf::geometry
