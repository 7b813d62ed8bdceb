#pragma once

#include <kerf/base/errors.h>
#include <kerf/geometry/words.h>
#include <kerf/input/strings.h>

#include <cmath>
#include <cstring>

namespace kerf
{
/// Reads a file's words and numbers. Every read moves on or throws, so no count is trusted.
class GmshScanner
{
public:
  GmshScanner(const std::string &bytes, std::string file) : words(bytes), file(std::move(file)) {}

  [[noreturn]] void fail(const std::string &message) const
  {
    throw InputError({file, has_binary ? 0 : words.line(), {}}, message);
  }

  std::string word() { return std::string(words.next()); }

  std::string rest_of_line()
  {
    const std::string_view rest = words.rest();
    words.skip_line();
    return trim(std::string(rest.substr(0, rest.size() - words.rest().size())));
  }

  /// In a binary file, the numbers are raw from the next line to the end of the section.
  void begin_data()
  {
    if (!has_binary)
      return;
    words.skip_line();
    take(1);
    is_raw = true;
  }

  void end(const std::string &section)
  {
    is_raw = false;
    const std::string found = word();
    if (found != "$End" + section.substr(1))
      damaged(found.empty());
  }

  void skip(const std::string &section)
  {
    const std::string last = "$End" + section.substr(1);
    for (std::string_view found = words.next(); found != last; found = words.next())
      if (found.empty())
        damaged(true);
  }

  /// A number that a binary file stores as a @p T.
  template <typename T>
  T next()
  {
    T value{};
    if (is_raw)
      std::memcpy(&value, take(sizeof(T)), sizeof(T));
    else
    {
      const std::optional<double> number = geometry::to_number(words.next());
      // What fits an int, and what a double holds exactly.
      constexpr double limit = std::is_same_v<T, int> ? 2e9 : 9e15;
      if (!number ||
          (std::is_integral_v<T> && (*number != std::floor(*number) || std::abs(*number) > limit ||
                                     (std::is_unsigned_v<T> && *number < 0))))
        damaged(words.rest().empty());
      value = static_cast<T>(*number);
    }
    constexpr double greatest = 1e100; // Beyond it a volume may overflow; the test also finds NaN.
    if (!(std::abs(static_cast<double>(value)) < greatest))
      damaged(false);
    return value;
  }

  [[noreturn]] void damaged(const bool has_ended) const
  {
    fail(std::string(has_ended ? "the file ends too early." : "the file is damaged.") +
         " Save the mesh from Gmsh again.");
  }

  bool has_binary = false;

private:
  const char *take(const std::size_t n_bytes)
  {
    const std::string_view rest = words.rest();
    if (rest.size() < n_bytes)
      damaged(true);
    words = geometry::Words(rest.substr(n_bytes));
    return rest.data();
  }

  geometry::Words words;
  std::string file;
  bool is_raw = false;
};
} // namespace kerf
