#include <kerf/geometry/stl_file.h>
#include <kerf/geometry/words.h>
#include <kerf/input/strings.h>
#include <kerf/input/text_file.h>

#include <cstdint>
#include <cstring>

namespace kerf::geometry
{
namespace
{
constexpr std::size_t header_size = 84, record_size = 50;

std::uint32_t little_endian(const std::string_view bytes, const std::size_t position)
{
  std::uint32_t value = 0;
  for (unsigned i = 0; i < 4; ++i)
    value |= std::uint32_t(static_cast<unsigned char>(bytes[position + i])) << 8 * i;
  return value;
}

std::size_t n_announced(const std::string_view bytes)
{
  return little_endian(bytes, header_size - 4);
}

/// Binary headers may begin with `solid` too. A truncated binary file shows by the top byte of its
/// count, which is zero, as no character of a text is.
bool is_binary(const std::string_view bytes)
{
  if (bytes.size() < header_size)
    return false;
  const std::size_t count = n_announced(bytes);
  if (bytes.size() == header_size + record_size * count)
    return true;
  return bytes[header_size - 1] == 0 &&
         decode_text(std::string(bytes.substr(0, header_size))).find('\0') != std::string::npos;
}

void check_count(const std::size_t n_facets, const std::string &file)
{
  if (n_facets > maximum_facets)
    throw InputError({file, 0, ""}, "the surface has more than the limit of " +
                                        std::to_string(maximum_facets) +
                                        " facets. Export it more coarsely.");
}

Stl parse_binary(const std::string_view bytes, const std::string &file)
{
  const std::size_t count = n_announced(bytes), n_held = (bytes.size() - header_size) / record_size;
  check_count(count, file);
  if (n_held != count)
    throw InputError({file, 0, ""},
                     std::string(n_held < count ? "the file is truncated" : "the count is wrong") +
                         ": as binary STL it announces " + std::to_string(count) +
                         " facets and holds " + std::to_string(n_held) +
                         ". Export or copy it again.");
  Stl stl{file, std::vector<Triangle>(count), {}};
  for (std::size_t f = 0; f < count; ++f)
    for (unsigned i = 0; i < 9; ++i)
    {
      const std::uint32_t bits = little_endian(bytes, header_size + record_size * f + 12 + 4 * i);
      float value;
      std::memcpy(&value, &bits, sizeof value);
      if (!(std::abs(value) < maximum_length))
        throw InputError(stl.origin(f), "a coordinate is not a finite number. Export it again.");
      stl.facets[f][i / 3][i % 3] = value;
    }
  return stl;
}

bool is_keyword(const std::string_view word, const std::string_view keyword)
{
  return word == keyword ||
         (word.size() == keyword.size() && lower_case(std::string(word)) == keyword);
}

class AsciiParser
{
public:
  AsciiParser(const std::string_view text, const std::string &file) : words(text), stl{file, {}, {}}
  {
  }

  Stl parse()
  {
    if (const std::string_view first = words.next(); first.empty())
      fail("the file is empty. Export or copy it again.");
    else if (!is_keyword(first, "solid"))
      fail("this is not an STL file: as text it would begin with `solid`. Export it as STL.");
    for (bool more = true; more;)
    {
      words.skip_line();
      for (std::string_view word = next(); !is_keyword(word, "endsolid"); word = next())
      {
        expect("facet", word);
        read_facet();
      }
      words.skip_line();
      const std::string_view word = words.next();
      more = !word.empty();
      if (more)
        expect("solid", word);
    }
    return std::move(stl);
  }

private:
  void read_facet()
  {
    check_count(stl.facets.size() + 1, stl.file);
    stl.lines.push_back(words.line());
    // The normal goes unread: exporters write all sorts of NaN for degenerate facets.
    std::string_view word = next();
    if (is_keyword(word, "normal"))
      for (unsigned i = 0; i < 4; ++i)
        word = next();
    expect("outer", word);
    expect("loop", next());
    for (Coordinates &vertex : stl.facets.emplace_back())
    {
      expect("vertex", next());
      for (double &coordinate : vertex)
      {
        word = next();
        const std::optional<double> value = to_number(word);
        if (!value)
          fail_at(word, "a number such as 0.25");
        coordinate = *value;
      }
    }
    expect("endloop", next());
    expect("endfacet", next());
  }

  std::string_view next()
  {
    const std::string_view word = words.next();
    if (word.empty())
      fail_truncated();
    return word;
  }

  void expect(const std::string &keyword, const std::string_view word)
  {
    if (!is_keyword(word, keyword))
      fail_at(word, "`" + keyword + "`");
  }

  [[noreturn]] void fail_at(const std::string_view word, const std::string &expected) const
  {
    if (Words(words.rest()).next().empty())
      fail_truncated();
    fail("found " + quote(std::string(word)) + " where STL has " + expected +
         ". Correct it, or export again.");
  }

  [[noreturn]] void fail_truncated() const
  {
    fail("the file is truncated: it ends before `endsolid`. Export or copy it again.");
  }

  [[noreturn]] void fail(const std::string &message) const
  {
    throw InputError({stl.file, words.line(), ""}, message);
  }

  Words words;
  Stl stl;
};
} // namespace

Origin Stl::origin(const std::size_t facet) const
{
  return {file, lines.empty() ? 0 : lines[facet], "facet " + std::to_string(facet + 1)};
}

Stl parse_stl(const std::string_view bytes, const std::string &file)
{
  if (is_binary(bytes))
    return parse_binary(bytes, file);
  const std::string text = decode_text(std::string(bytes));
  return AsciiParser(text, file).parse();
}
} // namespace kerf::geometry
