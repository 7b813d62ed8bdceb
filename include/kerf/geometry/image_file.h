#pragma once

#include <kerf/geometry/voxels.h>

#include <string>
#include <string_view>

/// Whole images in memory, for other programs: kerf itself reads them slice by slice.
///
/// The readers return grey values as the file counts them (0 to 255 at 8 bits, with white the
/// greatest), the top row first and one page for each z. In each, @p file is for messages.
namespace kerf::geometry
{
constexpr std::size_t maximum_voxels = std::size_t(1) << 33;

/// Tells the format from the first bytes.
Voxels parse_image(std::string_view bytes, const std::string &file);

Voxels parse_png(std::string_view bytes, const std::string &file);
Voxels parse_pgm(std::string_view bytes, const std::string &file);
Voxels parse_tiff(std::string_view bytes, const std::string &file);

/// Throws an InputError if an image of this size would be empty or beyond maximum_voxels.
void check_image_size(double width, double height, double n_pages, const std::string &file);

/// Exact where the three are equal.
inline float luminance(const double red, const double green, const double blue)
{
  return (299 * red + 587 * green + 114 * blue) / 1000;
}
} // namespace kerf::geometry
