#include <kerf/input/strings.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace kerf
{
std::string trim(const std::string &text)
{
  const char *const blanks = " \t\n\r\f\v";
  const auto first = text.find_first_not_of(blanks);
  if (first == std::string::npos)
    return "";
  return text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

std::string lower_case(std::string text)
{
  unsigned char previous = 0;
  for (char &c : text)
  {
    const auto byte = static_cast<unsigned char>(c);
    const bool accented_capital = previous == 0xC3 && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if ((byte >= 'A' && byte <= 'Z') || accented_capital)
      c = static_cast<char>(byte + 0x20);
    previous = byte;
  }
  return text;
}

bool same_name(const std::string &a, const std::string &b)
{
  const auto canonical = [](const std::string &name)
  {
    std::string text = lower_case(trim(name));
    std::replace(text.begin(), text.end(), '\t', ' ');
    const auto both_blank = [](const char c, const char d) { return c == ' ' && d == ' '; };
    text.erase(std::unique(text.begin(), text.end(), both_blank), text.end());
    return text;
  };
  return canonical(a) == canonical(b);
}

std::vector<std::string> split(const std::string &text, const char separator)
{
  std::vector<std::string> parts(1);
  int n_open = 0;
  for (const char c : text)
  {
    n_open += int(c == '(') - int(c == ')');
    if (c == separator && n_open <= 0)
      parts.emplace_back();
    else
      parts.back() += c;
  }
  std::transform(parts.begin(), parts.end(), parts.begin(), trim);
  return parts;
}

std::pair<std::string, std::string> first_word_and_rest(const std::string &text)
{
  const std::string words = trim(text);
  const std::size_t blank = std::min(words.find_first_of(" \t"), words.size());
  return {words.substr(0, blank), trim(words.substr(blank))};
}

std::string join(const std::vector<std::string> &parts, const std::string &separator)
{
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i)
    text += (i > 0 ? separator : "") + parts[i];
  return text;
}

std::string quote(const std::string &text)
{
  constexpr std::size_t longest = 120; // In bytes: about a line of a terminal.
  std::size_t length = longest;
  if (text.size() <= length)
    return '"' + text + '"';
  while (length > 0 && (text[length] & 0xC0) == 0x80) // not within a UTF-8 character
    --length;
  return '"' + text.substr(0, length) + "...\"";
}

std::string unquote(const std::string &text)
{
  const bool quoted = text.size() >= 2 && text.front() == text.back() &&
                      (text.front() == '"' || text.front() == '\'');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

std::string exact_text(const double value)
{
  if (std::isnan(value))
    return "NaN";
  std::array<char, 32> digits;
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

std::string counted(const std::uint64_t n, const std::string &noun)
{
  return std::to_string(n) + " " + noun + (n == 1 ? "" : "s");
}
} // namespace kerf
