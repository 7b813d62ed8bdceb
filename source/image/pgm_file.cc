#include <kerf/input/strings.h>

#include "raw_array.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

namespace kerf::image
{
namespace
{
/// Takes spaces, comments and one word off @p text.
std::string_view take_word(std::string_view &text)
{
  const auto take_up_to = [&](const std::size_t end)
  { return std::exchange(text, text.substr(std::min(end, text.size()))).substr(0, end); };
  for (take_up_to(text.find_first_not_of(" \t\n\v\f\r")); text.substr(0, 1) == "#";
       take_up_to(text.find_first_not_of(" \t\n\v\f\r")))
    take_up_to(text.find('\n'));
  return take_up_to(text.find_first_of(" \t\n\v\f\r#"));
}
} // namespace

std::unique_ptr<Reader> open_pgm(const std::string_view bytes, const std::string &file)
{
  std::string_view rest = bytes;
  const auto refusal = [&](const std::string &defect)
  {
    const unsigned line = 1 + std::count(bytes.begin(), bytes.end() - rest.size(), '\n');
    return InputError({file, line, ""}, defect + ". Save or copy the image again.");
  };
  const auto read_integer = [&](const char *meaning, const double greatest)
  {
    const std::string_view word = take_word(rest);
    if (word.empty())
      throw refusal("the file is truncated");
    double value = -1;
    const char *end = word.data() + word.size();
    if (std::from_chars(word.data() + (word[0] == '+'), end, value).ptr != end || value < 0 ||
        value > greatest || value != std::floor(value))
      throw refusal(quote(std::string(word)) + " is not a valid " + meaning);
    return value;
  };

  const bool is_binary = take_word(rest) == "P5";
  constexpr double any_size = 1e18; // checked_size() names the true limit.
  const double width = read_integer("width", any_size), height = read_integer("height", any_size);
  const Size size = checked_size(width, height, 1, file);
  const double white = read_integer("greatest grey value", 65535);
  // As text, a sample takes at least a digit and a space.
  const unsigned sample_size = is_binary && white < 256 ? 1 : 2;
  const std::size_t n_bytes = sample_size * width * height;
  std::string_view raster = rest;
  if (is_binary)
    raster.remove_prefix(raster.size() == n_bytes + 2 && raster.substr(0, 2) == "\r\n"
                             ? 2
                             : std::min<std::size_t>(1, raster.size()));
  if (raster.size() < n_bytes)
    throw refusal("the file is truncated");

  std::string samples(is_binary ? raster.substr(0, n_bytes) : "");
  while (samples.size() < n_bytes)
  {
    const auto grey = static_cast<unsigned>(read_integer("grey value", white));
    samples += {static_cast<char>(grey >> 8), static_cast<char>(grey)};
  }
  raster.remove_prefix(n_bytes);
  if (!take_word(is_binary ? raster : rest).empty())
    throw refusal("the file holds more than its width and height say");
  const NumberType type{NumberType::Kind::natural, 8 * sample_size, !is_big_endian};
  return open_raw(bytes_of(std::move(samples), file), interleaved(type, 0, size, 1));
}
} // namespace kerf::image
