#include <kerf/base/log.h>
#include <kerf/input/strings.h>
#include <kerf/input/text_file.h>

#include "raw_array.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>
#include <utility>

namespace kerf::image
{
namespace
{
/// Of voxels along an axis, or of bytes: a double holds it exactly.
constexpr double greatest_count = 1e15;

/// The `Key = value` lines of a MetaImage. Its data follow them, or lie in a file of their own.
class MetaHeader
{
public:
  explicit MetaHeader(Bytes &bytes) : file(bytes.name)
  {
    constexpr std::size_t longest = 1 << 20; // In bytes, so that the data are not read as text.
    const std::string start = bytes.text(0, longest);
    const std::size_t last_line = start.find("ElementDataFile");
    end = std::min(start.find('\n', last_line), start.size() - 1) + 1;
    const bool has_data =
        start.substr(std::min(last_line, end), end - last_line).find("LOCAL") != start.npos;
    std::istringstream lines(decode_text(has_data ? start.substr(0, end) : start));
    unsigned number = 1;
    for (std::string line; std::getline(lines, line); ++number)
      if (const std::size_t sign = line.find('='); sign != line.npos)
        entries[lower_case(trim(line.substr(0, sign)))] = {trim(line.substr(sign + 1)), number};
  }

  bool has(const std::string &key) const { return entries.count(lower_case(key)) > 0; }

  const std::string &text(const std::string &key) const
  {
    if (!has(key))
      throw InputError({file, 0, ""}, "the MetaImage header has no " + key + ". Add it.");
    return entries.at(lower_case(key)).first;
  }

  bool flag(const std::string &key) const
  {
    return has(key) && (same_name(text(key), "true") || text(key) == "1");
  }

  std::vector<double> numbers(const std::string &key, const std::size_t n) const
  {
    std::istringstream words(text(key));
    std::vector<double> values(n);
    for (double &value : values)
      words >> value;
    if (std::string rest; !words || words >> rest)
      refuse(key, "write " + counted(n, "number") + ", with spaces between them.");
    return values;
  }

  std::vector<double> whole_numbers(const std::string &key, const std::size_t n, const double least,
                                    const double most) const
  {
    std::vector<double> values = numbers(key, n);
    for (const double value : values)
      if (value < least || value > most || value != std::floor(value))
        refuse(key, exact_text(value) + " is out of range. Write a whole number from " +
                        exact_text(least) + " to " + exact_text(most) + ".");
    return values;
  }

  [[noreturn]] void refuse(const std::string &key, const std::string &message) const
  {
    throw InputError({file, entries.at(lower_case(key)).second, key}, message);
  }

  std::string file;
  std::size_t end = 0; ///< Of the line that names the data.

private:
  std::map<std::string, std::pair<std::string, unsigned>> entries; ///< With their lines.
};

NumberType element_type(const MetaHeader &header)
{
  using Kind = NumberType::Kind;
  static const std::map<std::string, NumberType> types{
      {"met_uchar", {Kind::natural, 8}},       {"met_char", {Kind::integer, 8}},
      {"met_ushort", {Kind::natural, 16}},     {"met_short", {Kind::integer, 16}},
      {"met_uint", {Kind::natural, 32}},       {"met_int", {Kind::integer, 32}},
      {"met_ulong", {Kind::natural, 32}},      {"met_long", {Kind::integer, 32}},
      {"met_ulong_long", {Kind::natural, 64}}, {"met_long_long", {Kind::integer, 64}},
      {"met_float", {Kind::real, 32}},         {"met_double", {Kind::real, 64}}};
  const std::string name = lower_case(header.text("ElementType"));
  const auto found = types.find(name.substr(0, name.find("_array")));
  if (found == types.end())
    header.refuse(
        "ElementType",
        quote(header.text("ElementType")) +
            " is no type of number. Write one such as MET_UCHAR, MET_SHORT or MET_FLOAT.");
  NumberType type = found->second;
  type.is_swapped = (header.flag("BinaryDataByteOrderMSB") || header.flag("ElementByteOrderMSB")) !=
                    is_big_endian;
  return type;
}

void warn_of_turned_axes(const MetaHeader &header, const unsigned dim)
{
  if (!header.has("TransformMatrix"))
    return;
  const std::vector<double> matrix = header.numbers("TransformMatrix", std::size_t{dim} * dim);
  constexpr double most_rounding = 1e-3; // A turn by less than this, in radians, does not show.
  for (unsigned k = 0; k < matrix.size(); ++k)
    if (std::abs(matrix[k] - (k % (dim + 1) == 0 ? 1 : 0)) > most_rounding)
      log::warn(header.file + ": its TransformMatrix is ignored. The box's axes are those of the "
                              "columns, the rows and the pages.");
}
} // namespace

std::unique_ptr<Reader> open_meta_image(std::unique_ptr<Bytes> header)
{
  const MetaHeader entries(*header);
  const unsigned dim = entries.whole_numbers("NDims", 1, 2, 3).front();
  std::vector<double> lengths = entries.whole_numbers("DimSize", dim, 1, greatest_count);
  lengths.resize(3, 1);
  const std::string channels = "ElementNumberOfChannels";
  RawLayout layout = interleaved(
      element_type(entries), 0, checked_size(lengths[0], lengths[1], lengths[2], entries.file),
      entries.has(channels) ? entries.whole_numbers(channels, 1, 1, most_channels).front() : 1);
  if (entries.has("BinaryData") && !entries.flag("BinaryData"))
    entries.refuse("BinaryData", "kerf reads only binary data. Save the image with them.");
  warn_of_turned_axes(entries, dim);

  std::string name = unquote(entries.text("ElementDataFile"));
  std::replace(name.begin(), name.end(), '\\', '/');
  if (first_word_and_rest(name).first == "LIST" || name.find('%') != name.npos)
    entries.refuse("ElementDataFile",
                   "the data are spread over several files. Join them into one, and name that.");
  std::unique_ptr<Bytes> data = std::move(header);
  if (name == "LOCAL")
    layout.offset = entries.end;
  else
    data = open_bytes(std::filesystem::path(entries.file).parent_path() / name,
                      {entries.file, 0, "ElementDataFile"});

  const bool is_packed = entries.flag("CompressedData");
  check_claim(layout.size, layout.n_bytes(), data->size, is_packed ? deflate_ratio : 1, data->name);
  if (entries.has("HeaderSize"))
  {
    const double skipped =
        entries.whole_numbers("HeaderSize", 1, is_packed ? 0 : -1, greatest_count).front();
    if (skipped != 0) // -1 says that the data end the file.
      layout.offset = skipped < 0 ? data->size - layout.n_bytes() : skipped;
  }
  if (is_packed)
    data = inflated_bytes(std::move(data), std::exchange(layout.offset, 0), layout.n_bytes());

  std::unique_ptr<Reader> reader = open_raw(std::move(data), layout);
  if (entries.has("ElementSpacing"))
  {
    const std::vector<double> spacing = entries.numbers("ElementSpacing", dim);
    reader->spacing = {spacing[0], spacing[1], spacing.back()};
  }
  return reader;
}
} // namespace kerf::image
