#include <kerf/input/strings.h>

#include "box_limits.h"
#include "read_sections.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

namespace kerf
{
namespace
{
/// People separate the items of a list by either sign.
std::vector<std::string> items_of(const std::string &value)
{
  std::string text = unquote(value);
  std::replace(text.begin(), text.end(), ';', ',');
  std::vector<std::string> items = split(text, ',');
  if (items.size() > 1 && items.back().empty())
    items.pop_back();
  return items;
}

std::uint64_t read_index(const SectionReader &reader, const std::string &name,
                         const std::string &part)
{
  const double value = reader.number(name, part);
  constexpr double greatest_index = 1e9; // Fits an unsigned.
  if (value < 0 || value > greatest_index || value != std::floor(value))
    reader.fail(name, quote(part) + " is out of range. Write a whole number from 0.");
  return static_cast<std::uint64_t>(value);
}

Coordinates read_voxel_size(const SectionReader &reader)
{
  const std::string name = "Voxel size";
  const unsigned dim = reader.context.problem.dimension;
  const std::vector<std::string> lengths = items_of(reader.text(name));
  if (lengths.size() != 1 && lengths.size() != dim)
    reader.fail(name, quote(reader.text(name)) + " has " + counted(lengths.size(), "number") +
                          ". Write one, or " + std::to_string(dim) + " separated by commas.");
  constexpr double greatest_voxel = 1e24; // A million make box_limits::greatest_side.
  Coordinates size{};
  for (unsigned axis = 0; axis < dim; ++axis)
  {
    size[axis] = reader.number(name, lengths[axis % lengths.size()]);
    if (size[axis] < box_limits::least_side || size[axis] > greatest_voxel)
      reader.fail(name,
                  exact_text(size[axis]) +
                      " is out of range. Choose units in which it is between 1e-30 and 1e24.");
  }
  return size;
}

std::vector<Problem::ImageSettings::Range> read_crop(const SectionReader &reader)
{
  const std::string remedy = " Write a range for the columns, the rows and any pages, from 0 with "
                             "the end left out: 0:128, 0:128, 40:168.";
  std::vector<Problem::ImageSettings::Range> ranges;
  for (const std::string &item : items_of(reader.text("Crop")))
  {
    const std::vector<std::string> ends = split(item, ':');
    if (ends.size() != 2)
      reader.fail("Crop", quote(item) + " is not a range." + remedy);
    ranges.push_back({ends[0].empty() ? 0 : read_index(reader, "Crop", ends[0]),
                      ends[1].empty() ? Problem::ImageSettings::to_the_end
                                      : read_index(reader, "Crop", ends[1])});
    if (ranges.back()[0] >= ranges.back()[1])
      reader.fail("Crop", "the range " + quote(item) + " is empty." + remedy);
  }
  if (ranges.size() < 2 || ranges.size() > 3)
    reader.fail("Crop", "it has " + counted(ranges.size(), "range") + "." + remedy);
  return ranges;
}

/// Takes a whole number, or the name of a constant that is one, off the front of @p text.
std::optional<std::int64_t> take_label(std::string &text, const Context &context)
{
  const std::string word = trim(text.substr(0, text.find('-', 1)));
  text = trim(text.substr(std::min(text.size(), text.find('-', 1))));
  constexpr double greatest_label = 1e15; // A double holds whole numbers up to it exactly.
  if (const auto constant = context.constants.find(word); constant != context.constants.end())
    if (const double value = constant->second;
        std::abs(value) < greatest_label && value == std::floor(value))
      return static_cast<std::int64_t>(value);
  std::int64_t label = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), label);
  const std::string rest(end, word.data() + word.size());
  if (error != std::errc() || !(rest.empty() || rest == "." || rest == ".0"))
    return {};
  return label;
}
} // namespace

Problem::ImageSettings read_image_settings(const ParameterTree &tree, const Context &context)
{
  const SectionReader reader(tree.only("Image"), context);
  reader.check_entries_apply();
  Problem::ImageSettings image;
  image.voxel_size_origin = reader.origin("Voxel size");
  image.crop_origin = reader.origin("Crop");
  image.channel_origin = reader.origin("Channel");
  if (reader.has("Voxel size"))
    image.voxel_size = read_voxel_size(reader);
  if (reader.has("Voxel size") && tree.only("Mesh").find("Upper corner") != nullptr)
    reader.fail("Voxel size",
                "the box is already set by Upper corner in Mesh. Keep one of the two.");
  if (reader.has("Crop"))
    image.crop = read_crop(reader);
  if (reader.has("Channel"))
    image.channel = read_index(reader, "Channel", reader.text("Channel"));
  image.smoothing = reader.number("Smoothing");
  constexpr double widest_smoothing = 100; // The time and the extra slices grow with the width.
  if (image.smoothing < 0 || image.smoothing > widest_smoothing)
    reader.fail("Smoothing", exact_text(image.smoothing) +
                                 " is out of range. Write a width in voxels, from 0 to 100.");

  bool has_image = false, has_threshold = false;
  for (const Section *material : tree.sections("Material"))
  {
    has_image |= material->find("Image file") != nullptr;
    has_threshold |=
        material->find("Image file") != nullptr && material->find("Image labels") == nullptr;
  }
  for (const std::string &name : reader.given({"Voxel size", "Crop", "Channel"}))
    if (!has_image)
      reader.fail(name, "no material has an Image file. Add one, or remove this entry.");
  if (image.smoothing > 0 && !has_threshold)
    reader.fail("Smoothing", "it blurs grey values before a threshold, and no material takes an "
                             "image by one. Labels are never blurred; remove this entry.");
  return image;
}

Region::Labels read_labels(const SectionReader &reader)
{
  const std::string name = "Image labels";
  using Limits = std::numeric_limits<std::int64_t>;
  Region::Labels labels{{}, reader.origin(name)};
  for (const std::string &item : items_of(reader.text(name)))
  {
    if (same_name(item, "all"))
    {
      labels.ranges.push_back({Limits::min(), Limits::max()});
      continue;
    }
    std::string text = item;
    const std::optional<std::int64_t> first = take_label(text, reader.context);
    std::optional<std::int64_t> last = first;
    if (!text.empty())
    {
      text = trim(text.substr(1));
      last = take_label(text, reader.context);
    }
    if (!first || !last || !text.empty() || *last < *first)
      reader.fail(name, quote(item) + " is no label and no rising range of labels. Write whole "
                                      "numbers as in \"3\" or \"1, 4-9\", or \"all\".");
    labels.ranges.push_back({*first, *last});
  }
  return labels;
}
} // namespace kerf
