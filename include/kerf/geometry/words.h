#pragma once

#include <kerf/base/box.h>

#include <optional>
#include <string>
#include <string_view>

/// What the readers of tables, surfaces and Gmsh meshes share.
namespace kerf::geometry
{
/// Hands out the words of a text, counting lines.
class Words
{
public:
  /// @p comment, if given, begins a comment that lasts to the end of the line.
  explicit Words(std::string_view text, std::optional<char> comment = {});

  /// Empty at the end of the text.
  std::string_view next();
  void skip_line();

  /// The line of the latest word, and the text that follows it.
  unsigned line() const { return line_number; }
  std::string_view rest() const { return text; }

private:
  std::string_view text;
  std::optional<char> comment;
  unsigned line_number = 1;
};

/// Nothing unless all of @p word is a number of a size below maximum_length.
std::optional<double> to_number(std::string_view word);

/// For messages: "(1, 0.5, 2)".
std::string describe(const Coordinates &point);
} // namespace kerf::geometry
