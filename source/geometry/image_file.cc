#include <kerf/geometry/image_file.h>
#include <kerf/geometry/vector.h>

#include "image/reader.h"

namespace kerf::geometry
{
static_assert(maximum_voxels == image::most_voxels);

namespace
{
Voxels all_grey_values(image::Reader &reader, const std::string &file)
{
  if (reader.n_channels > 1 && !reader.appearance(0).is_rgb)
    throw InputError({file, 0, ""}, "the image has " + std::to_string(reader.n_channels) +
                                        " channels. Save one of them.");
  const auto [width, height, n_pages] = reader.size;
  Voxels voxels({std::ptrdiff_t(width), std::ptrdiff_t(height), std::ptrdiff_t(n_pages)});
  std::vector<double> page(width * height);
  for (std::size_t k = 0; k < n_pages; ++k)
  {
    read_grey(reader, k, {}, 0, height, page.data());
    for (const double grey : page)
      if (!(std::abs(grey) < maximum_length))
        throw InputError(
            {file, 0, ""},
            "a grey value is not a finite number. Replace such values by the background's.");
    std::copy(page.begin(), page.end(), &voxels.data[k * page.size()]);
  }
  return voxels;
}
} // namespace

Voxels parse_image(const std::string_view bytes, const std::string &file)
{
  return all_grey_values(*image::open_image(image::bytes_of(std::string(bytes), file), {}), file);
}

Voxels parse_png(const std::string_view bytes, const std::string &file)
{
  return all_grey_values(*image::open_png(image::bytes_of(std::string(bytes), file)), file);
}

Voxels parse_pgm(const std::string_view bytes, const std::string &file)
{
  return all_grey_values(*image::open_pgm(bytes, file), file);
}

Voxels parse_tiff(const std::string_view bytes, const std::string &file)
{
  return all_grey_values(*image::open_tiff(image::bytes_of(std::string(bytes), file), {}), file);
}

void check_image_size(const double width, const double height, const double n_pages,
                      const std::string &file)
{
  image::checked_size(width, height, n_pages, file);
}
} // namespace kerf::geometry
