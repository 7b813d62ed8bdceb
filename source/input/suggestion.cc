#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>

#include <algorithm>

namespace kerf
{
namespace
{
/// The fewest insertions, deletions, replacements and swaps of neighbours from @p a to @p b.
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::vector<std::size_t>> d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i)
    for (std::size_t j = 0; j <= b.size(); ++j)
    {
      if (i == 0 || j == 0)
        d[i][j] = i + j;
      else
        d[i][j] = std::min(
            {d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[a.size()][b.size()];
}
} // namespace

std::optional<std::string> nearest_name(const std::string &word,
                                        const std::vector<std::string> &names)
{
  constexpr std::size_t compared_length = 100; // The time grows with its square.
  constexpr std::size_t least_part = 4;        // A shorter word is in many names by chance.
  constexpr std::size_t letters_per_slip = 3;  // With more slips it is another word.
  const std::string typed = lower_case(word.substr(0, compared_length));
  std::optional<std::string> nearest;
  std::size_t least = compared_length + 1;
  for (const std::string &name : names)
  {
    const std::string meant = lower_case(name.substr(0, compared_length));
    const auto [shorter, longer] = std::minmax({typed.size(), meant.size()});
    const std::size_t distance = edit_distance(typed, meant);
    const bool one_holds_other = shorter >= least_part && (meant.find(typed) != std::string::npos ||
                                                           typed.find(meant) != std::string::npos);
    if (distance < least && (distance <= (longer + 1) / letters_per_slip || one_holds_other))
    {
      least = distance;
      nearest = name;
    }
  }
  return nearest;
}

std::string suggestion(const std::string &word, const std::vector<std::string> &names)
{
  if (const auto nearest = nearest_name(word, names))
    return "Did you mean " + quote(*nearest) + "?";
  return names.empty() ? "Remove it." : "Write one of: " + join(names, ", ") + ".";
}
} // namespace kerf
