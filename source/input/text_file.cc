#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>
#include <kerf/input/text_file.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <string_view>

namespace kerf
{
namespace
{
constexpr char32_t replacement_character = 0xFFFD;

/// Collects characters as UTF-8, in their plain forms.
class CleanText
{
public:
  void append(const char32_t c)
  {
    if (c != '\n' || previous != '\r')
      append_plain(c);
    previous = c;
  }

  std::string text;

private:
  void append_plain(const char32_t c)
  {
    if (c == '\r' || c == 0x2028 || c == 0x2029)
      text += '\n';
    else if (c < 0x80)
      text += static_cast<char>(c);
    else if (c == 0x2212 || (c >= 0x2010 && c <= 0x2014))
      text += '-';
    else if (c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x3000)
      text += ' ';
    else if (c == 0x2018 || c == 0x2019)
      text += '\'';
    else if (c == 0x201C || c == 0x201D)
      text += '"';
    else if (c != 0xFEFF && c != 0x200B && c != 0x2060 && c != 0xAD) // these have no width
      encode(c > 0x10FFFF || (c >= 0xD800 && c < 0xE000) ? replacement_character : c);
  }

  void encode(const char32_t c)
  {
    const unsigned n_trailing = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
    text += static_cast<char>((0xFF80U >> n_trailing) | (c >> (6 * n_trailing)));
    for (unsigned k = n_trailing; k-- > 0;)
      text += static_cast<char>(0x80 | ((c >> (6 * k)) & 0x3F));
  }

  char32_t previous = 0;
};

struct CodeUnits
{
  unsigned size = 1;
  bool big_endian = false;

  char32_t read(const std::string &bytes, const std::size_t index) const
  {
    char32_t unit = 0;
    for (unsigned k = 0; k < size; ++k)
      unit = unit << 8 |
             static_cast<unsigned char>(bytes[index * size + (big_endian ? k : size - 1 - k)]);
    return unit;
  }
};

/// Without a byte-order mark, wide units show by holding mostly ASCII.
CodeUnits detect_code_units(const std::string &bytes)
{
  constexpr std::size_t most_sampled = 256; // A few lines tell.
  for (const CodeUnits units : {CodeUnits{4, false}, {4, true}, {2, false}, {2, true}})
  {
    const std::size_t n_sampled = std::min<std::size_t>(bytes.size() / units.size, most_sampled);
    std::size_t n_ascii = 0;
    for (std::size_t i = 0; i < n_sampled; ++i)
    {
      const char32_t unit = units.read(bytes, i);
      n_ascii += unit > 0 && unit < 0x80;
    }
    if (n_sampled > 0 && (units.read(bytes, 0) == 0xFEFF || 2 * n_ascii > n_sampled))
      return units;
  }
  return {};
}

char32_t from_windows_1252(const unsigned char byte)
{
  constexpr std::u32string_view beyond_latin_1 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD"
                                                 U"\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  return byte >= 0x80 && byte < 0xA0 ? beyond_latin_1[byte - 0x80] : byte;
}

/// Reads the character at @p position and moves past it. Bytes that are not UTF-8 are taken one
/// by one, because a file that went through two editors may mix encodings.
char32_t next_narrow(const std::string &bytes, std::size_t &position)
{
  const auto lead = static_cast<unsigned char>(bytes[position++]);
  if (lead < 0xC2 || lead > 0xF4)
    return from_windows_1252(lead);
  const unsigned n_trailing = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  char32_t c = lead & (0x3FU >> n_trailing);
  for (unsigned k = 0; k < n_trailing; ++k)
  {
    if (position + k >= bytes.size() || (bytes[position + k] & 0xC0) != 0x80)
      return lead;
    c = c << 6 | (bytes[position + k] & 0x3F);
  }
  position += n_trailing;
  return c;
}

std::string advice_for_missing(const std::filesystem::path &path)
{
  constexpr std::size_t most_neighbours = 1000; // Keeps the refusal quick in a huge folder.
  std::vector<std::string> neighbours;
  std::error_code error;
  std::filesystem::directory_iterator entry(path.has_parent_path() ? path.parent_path() : ".",
                                            error);
  for (; !error && entry != end(entry) && neighbours.size() < most_neighbours;
       entry.increment(error))
    neighbours.push_back(entry->path().filename());
  std::sort(neighbours.begin(), neighbours.end());
  return nearest_name(path.filename(), neighbours) ? suggestion(path.filename(), neighbours)
                                                   : "Check its name and folder.";
}
} // namespace

std::string read_bytes(const std::filesystem::path &path, const Origin &origin,
                       const std::uintmax_t max_bytes)
{
  const auto refusal = [&](const std::string &reason)
  { return InputError(origin, "cannot read \"" + path.string() + "\": " + reason); };

  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw refusal("there is no such file. " + advice_for_missing(path));
  if (error)
    throw refusal(error.message() + ".");
  if (!is_regular_file(status))
    throw refusal(std::string(is_directory(status) ? "it is a folder" : "it is a device or pipe") +
                  ". Name a file.");

  std::ifstream stream(path, std::ios::binary);
  if (!stream)
    throw refusal(std::strerror(errno) + std::string("."));
  const std::uintmax_t size = file_size(path, error);
  if (size > max_bytes)
    throw refusal("it has " + std::to_string(size) + " bytes, and the limit is " +
                  std::to_string(max_bytes) + ". Check that it is the right file.");
  std::string bytes(size, '\0');
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw refusal("it ended early. Check that nothing is writing to it.");
  return bytes;
}

std::string decode_text(const std::string &bytes)
{
  const CodeUnits units = detect_code_units(bytes);
  const std::size_t n_units = bytes.size() / units.size;
  CleanText clean;
  clean.text.reserve(n_units);
  for (std::size_t i = 0; i < n_units;)
  {
    char32_t c = units.size == 1 ? next_narrow(bytes, i) : units.read(bytes, i++);
    if (units.size == 2 && c >> 10 == 0x36 && i < n_units && units.read(bytes, i) >> 10 == 0x37)
      c = 0x10000 + ((c & 0x3FF) << 10 | (units.read(bytes, i++) & 0x3FF)); // a surrogate pair
    clean.append(c);
  }
  if (bytes.size() % units.size != 0)
    clean.append(replacement_character);
  if (!clean.text.empty() && clean.text.back() == '\x1A') // DOS marks the end of a file so
    clean.text.pop_back();
  return std::move(clean.text);
}

std::string read_text_file(const std::filesystem::path &path, const Origin &origin,
                           const std::uintmax_t max_bytes)
{
  std::string text = decode_text(read_bytes(path, origin, max_bytes));
  if (text.find('\0') != std::string::npos)
    throw InputError(origin, '"' + path.string() + "\" is not a text file. Save it as plain text.");
  return text;
}
} // namespace kerf
