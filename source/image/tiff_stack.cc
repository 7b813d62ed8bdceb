#include "tiff_stack.h"

#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace kerf::image
{
namespace
{
/// An axis of the stack: Z, C for channels, T for time, or another letter if that is unknown.
struct StackAxis
{
  char letter;
  double length;
};

/// The fastest first.
using StackAxes = std::vector<StackAxis>;

/// What follows the first @p key in @p text, after any quotes and spaces.
std::string text_after(const std::string &text, const std::string &key)
{
  const std::size_t start = text.find(key);
  return start == text.npos ? ""
                            : text.substr(std::min(
                                  text.find_first_not_of("\"' ", start + key.size()), text.size()));
}

std::optional<double> positive_after(const std::string &text, const std::string &key)
{
  const double value = std::strtod(text_after(text, key).c_str(), nullptr);
  return value > 0 && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

StackAxes imagej_axes(const std::string &description, TiffStack &stack)
{
  const auto count = [&](const char *key) { return positive_after(description, key).value_or(1); };
  stack.spacing[2] = positive_after(description, "\nspacing=");
  StackAxes axes{{'C', count("\nchannels=")}, {'Z', count("\nslices=")}, {'T', count("\nframes=")}};
  if (axes[0].length * axes[1].length * axes[2].length == 1)
    axes[1].length = count("\nimages=");
  return axes;
}

StackAxes ome_axes(const std::string &description, const TiffContents &contents, TiffStack &stack)
{
  std::string pixels = text_after(description, "Pixels ");
  pixels = ' ' + pixels.substr(0, pixels.find('>'));
  std::replace_if(
      pixels.begin(), pixels.end(), [](const char c) { return c == '\n' || c == '\t'; }, ' ');
  for (unsigned d = 0; d < 3; ++d)
    stack.spacing[d] = positive_after(pixels, std::string("PhysicalSize") + "XYZ"[d] + '=');
  StackAxes axes;
  for (const char letter : text_after(pixels, "DimensionOrder=").substr(0, 5))
    if (letter != 'X' && letter != 'Y')
    {
      const double length = positive_after(pixels, std::string(" Size") + letter + '=').value_or(1);
      axes.push_back({letter, letter == 'C' ? std::ceil(length / contents.n_samples) : length});
    }
  return axes;
}

/// tifffile notes the whole array's shape. The axes that fill a directory come last.
StackAxes shaped_axes(const std::string &description, const TiffContents &contents)
{
  const std::string list = text_after(text_after(description, "\"shape\":"), "[");
  const std::vector<std::string> lengths = split(list.substr(0, list.find(']')), ',');
  const std::string letters = text_after(description, "\"axes\":");
  const bool has_letters = letters.find('"') == lengths.size();
  StackAxes axes;
  double n_inner = 1;
  for (std::size_t a = lengths.size(); a-- > 0;)
    if (const double length = std::strtod(lengths[a].c_str(), nullptr);
        n_inner < 1. * contents.n_pixels * contents.n_samples)
      n_inner *= length;
    else
      axes.push_back({has_letters ? letters[a] : 'Q', length});
  return axes;
}

std::string axis_text(const StackAxis &axis)
{
  return log::number(axis.length, 12) + (axis.letter == 'C'   ? " channels"
                                         : axis.letter == 'T' ? " frames in time"
                                         : axis.letter == 'Z' ? " slices"
                                                              : " images");
}
} // namespace

TiffStack read_tiff_stack(const std::string &description, const TiffContents &contents,
                          const Purpose &purpose, const std::string &file)
{
  const Origin origin{file, 0, ""};
  TiffStack stack;
  stack.n_images = stack.n_pages = contents.n_directories;
  const bool is_shaped = stack.is_array =
      description.rfind('{', 0) == 0 && description.find("\"shape\":") != description.npos;
  StackAxes axes = is_shaped                              ? shaped_axes(description, contents)
                   : description.rfind("ImageJ=", 0) == 0 ? imagej_axes(description, stack)
                   : description.find("OME") != description.npos
                       ? ome_axes(description, contents, stack)
                       : StackAxes{};
  axes.erase(std::remove_if(axes.begin(), axes.end(),
                            [](const StackAxis &axis) { return !(axis.length >= 2); }),
             axes.end());
  double n_images = 1;
  std::vector<std::string> words;
  for (StackAxis &axis : axes)
  {
    axis.length = std::floor(axis.length);
    n_images *= axis.length;
    words.push_back(axis_text(axis));
  }
  // A stack that was written page by page, or spread over a folder, describes something else.
  if (axes.empty() ||
      (contents.n_directories == 1 && purpose.is_slice && !is_shaped && axes.size() == 1 &&
       axes[0].letter != 'C') ||
      (is_shaped && axes.size() == 1 && n_images < contents.n_directories))
    return stack;
  if (n_images > most_voxels || (n_images != contents.n_directories && contents.n_directories > 1))
    throw InputError(origin, "its description says " + join(words, " of ") + ", and it holds " +
                                 counted(contents.n_directories, "image") +
                                 ". Save the whole stack, and nothing else, in one file.");

  // Programs that are given a plain stack may call its slices channels.
  if (axes.size() == 1 && purpose.dimension == 3 && !purpose.has_channel && axes[0].letter == 'C')
    axes[0].letter = 'c';
  stack.n_images = n_images;
  stack.n_pages = 1;
  std::size_t step = 1;
  for (const StackAxis &axis : axes)
  {
    if (axis.letter == 'C' && stack.n_channels == 1 && axis.length <= 0xFFFF)
      std::tie(stack.n_channels, stack.channel_step) = std::pair(unsigned(axis.length), step);
    else if (stack.n_pages == 1)
      std::tie(stack.n_pages, stack.page_step) = std::pair(std::size_t(axis.length), step);
    else
      throw InputError(origin,
                       "it is a hyperstack of " + join(words, " by ") +
                           ", and it is not clear which to take. Save one stack of slices.");
    step *= std::size_t(axis.length);
  }
  for (std::size_t a = 0; a < axes.size(); ++a)
    if (purpose.dimension == 3 && (axes[a].letter == 'c' || axes[a].letter == 'T'))
      log::warn(origin.prefix() + "its description speaks of " + words[a] +
                " and no slices. They are taken as slices" +
                (axes[a].letter == 'c' ? "; to take one of them, set Channel in subsection Image."
                                       : "."));
  return stack;
}
} // namespace kerf::image
