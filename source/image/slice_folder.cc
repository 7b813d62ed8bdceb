#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include "reader.h"

#include <algorithm>
#include <set>

namespace kerf::image
{
namespace
{
struct SliceFile
{
  explicit SliceFile(const std::filesystem::path &path) : path(path)
  {
    bool in_number = false;
    for (const char c : lower_case(path.filename().string()))
    {
      const bool is_digit = '0' <= c && c <= '9';
      if (is_digit && !in_number)
        numbers.push_back(0);
      if (is_digit)
        numbers.back() = 10 * numbers.back() + (c - '0');
      if (!is_digit || !in_number)
        pattern += is_digit ? '0' : c;
      in_number = is_digit;
    }
  }

  std::string name() const { return quote(path.filename().string()); }

  std::filesystem::path path;
  std::string pattern; ///< The name with 0 for each number.
  std::vector<long double> numbers;
};

/// In the order of their numbers.
std::vector<SliceFile> slices_in(const std::filesystem::path &folder, const Origin &origin)
{
  const auto refuse = [&](const std::string &message)
  { throw InputError(origin, "the folder " + folder.string() + " " + message); };
  const std::set<std::string> extensions{".tif", ".tiff", ".png", ".pgm", ".npy"};
  std::vector<SliceFile> slices;
  std::error_code error;
  for (const auto &entry : std::filesystem::directory_iterator(folder, error))
    if (entry.path().filename().string()[0] != '.' &&
        extensions.count(lower_case(entry.path().extension())) > 0)
      slices.emplace_back(entry.path());
  if (error)
    refuse("cannot be read: " + error.message() + ".");
  if (slices.empty())
    refuse("holds no slices. Name one with a TIFF, PNG, PGM or .npy file for each.");
  std::sort(slices.begin(), slices.end(),
            [](const SliceFile &a, const SliceFile &b)
            { return std::tie(a.numbers, a.path) < std::tie(b.numbers, b.path); });

  const SliceFile &first = slices.front();
  for (const SliceFile &slice : slices)
    if (slice.pattern != first.pattern)
      refuse("holds " + first.name() + " and " + slice.name() +
             ", which differ in more than their numbers. Leave only the slices of one scan in it.");
  const std::size_t counter =
      std::mismatch(first.numbers.begin(), first.numbers.end(), slices.back().numbers.begin())
          .first -
      first.numbers.begin();
  const auto step_to = [&](const std::size_t k)
  {
    return counter < first.numbers.size()
               ? slices[k].numbers[counter] - slices[k - 1].numbers[counter]
               : 0;
  };
  for (std::size_t k = 1; k < slices.size(); ++k)
    if (step_to(k) == 0)
      refuse(
          "holds " + slices[k - 1].name() + " and " + slices[k].name() +
          ", which seem to be the same slice. Leave one file for each, of one channel and time.");
  for (std::size_t k = 2; k < slices.size(); ++k)
    if (step_to(k) != step_to(k - 1))
    {
      const std::size_t after = step_to(k) > step_to(k - 1) ? k : k - 1;
      log::warn(origin.prefix() + "the numbers of the slices jump from " +
                slices[after - 1].name() + " to " + slices[after].name() +
                ". They are stacked without a gap.");
      break;
    }
  return slices;
}

class FolderReader : public Reader
{
public:
  FolderReader(const std::filesystem::path &folder, const Purpose &purpose, const Origin &origin)
      : slices(slices_in(folder, origin)), purpose{2, purpose.has_channel, true}, origin(origin)
  {
    const Size first = slice(0).size;
    n_channels = slice(0).n_channels;
    for (std::size_t k = 0; k < slices.size(); ++k)
    {
      if (slice(k).size[2] > 1)
        throw InputError({slices[k].path, 0, ""},
                         "it has " + counted(slice(k).size[2], "page") +
                             ", and a slice of a folder has one. Name this file in place of the "
                             "folder, or move it out.");
      if (slice(k).size != first || slice(k).n_channels != n_channels)
        throw InputError({slices[k].path, 0, ""},
                         "it differs in its size or its channels from " + slices[0].name() +
                             ". Save all slices alike, and move other images out of the folder.");
    }
    size = checked_size(first[0], first[1], slices.size(), folder);
  }

  void read(const std::size_t page, const unsigned channel, const std::size_t first_row,
            const std::size_t n_rows, double *values) override
  {
    slice(page).read(0, channel, first_row, n_rows, values);
  }

  Appearance appearance(const std::size_t page) override { return slice(page).appearance(0); }

private:
  Reader &slice(const std::size_t page)
  {
    if (!current || page != current_page)
      current = open_image(open_bytes(slices[page].path, origin), purpose);
    current_page = page;
    return *current;
  }

  std::vector<SliceFile> slices;
  Purpose purpose;
  Origin origin;
  std::unique_ptr<Reader> current;
  std::size_t current_page = 0;
};
} // namespace

std::unique_ptr<Reader> open_folder(const std::filesystem::path &folder, const Purpose &purpose,
                                    const Origin &origin)
{
  return std::make_unique<FolderReader>(folder, purpose, origin);
}
} // namespace kerf::image
