#include "scan.h"

#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include <algorithm>
#include <cmath>

namespace kerf::image
{
Scan::Scan(const Region &region, const Problem &problem)
    : region(region), settings(problem.image), dim(problem.dimension),
      reader(open_image(region.file, {dim, settings.channel.has_value()}, region.origin)),
      extent(reader->size)
{
  const std::string channels = "the image has " + counted(reader->n_channels, "channel");
  if (settings.channel && *settings.channel >= reader->n_channels)
    throw InputError(settings.channel_origin, channels + ", which count from 0. Write at most " +
                                                  std::to_string(reader->n_channels - 1) + ".");
  if (!settings.channel && reader->n_channels > 1 && !reader->appearance(0).is_rgb)
    throw InputError(region.origin,
                     channels + ". Choose one by Channel in subsection Image, from 0.");

  for (unsigned d = 0; d < settings.crop.size(); ++d)
  {
    constexpr const char *nouns[] = {"column", "row", "page"};
    const auto [first, given_end] = settings.crop[d];
    const std::uint64_t end = given_end == settings.to_the_end ? extent[d] : given_end;
    if (end > extent[d] || first >= end)
      throw InputError(settings.crop_origin, "the image has " + counted(extent[d], nouns[d]) +
                                                 ". Keep range " + std::to_string(d + 1) +
                                                 " within 0:" + std::to_string(extent[d]) +
                                                 "; the order is columns, rows, pages.");
    start[d] = first;
    extent[d] = end - first;
  }
  if (dim == 2 && extent[2] > 1)
    throw InputError(region.origin,
                     "the image has " + counted(extent[2], "page") +
                         ". Set Dimension = 3, or take one page by Crop in subsection Image.");
}

void Scan::read_rows(const Values kind, const std::size_t page, const std::size_t first_row,
                     const std::size_t n_rows, std::vector<double> &rows)
{
  rows.resize(n_rows * reader->size[0]);
  if (kind == Values::grey)
    return read_grey(*reader, page, settings.channel, first_row, n_rows, rows.data());
  reader->read(page, settings.channel.value_or(0), first_row, n_rows, rows.data());
  for (unsigned channel = 1; channel < reader->n_channels && !settings.channel; ++channel)
  {
    std::vector<double> other(rows.size());
    reader->read(page, channel, first_row, n_rows, other.data());
    if (other != rows)
      throw InputError(region.origin,
                       "the image stores colours, and labels go by one stored value. Save "
                       "it with a label a voxel, or choose a Channel in subsection Image.");
  }
}

std::vector<double> Scan::read(const Values kind, const std::size_t first_slice,
                               const std::size_t n)
{
  const std::size_t first_y = dim == 2 ? first_slice : 0, n_rows = dim == 2 ? n : extent[1];
  const std::size_t first_z = dim == 3 ? first_slice : 0, n_pages = dim == 3 ? n : 1;
  std::vector<double> values, rows;
  values.reserve(n * slice_size());
  for (std::size_t k = 0; k < n_pages; ++k)
  {
    read_rows(kind, start[2] + first_z + k, start[1] + extent[1] - first_y - n_rows, n_rows, rows);
    for (std::size_t j = n_rows; j-- > 0;)
    {
      const double *row = &rows[j * reader->size[0] + start[0]];
      values.insert(values.end(), row, row + extent[0]);
    }
  }

  // Greys are kept in single precision, and labels must be exact in double.
  const double limit = kind == Values::grey ? 1e30 : 0x1p53;
  for (const double value : values)
    if (kind == Values::grey && !(std::abs(value) < limit))
      throw InputError({region.file, 0, ""}, "a grey value is not a finite number below 1e30. "
                                             "Replace such values by the background's.");
    else if (kind == Values::labels &&
             !(std::abs(value) < limit &&
               value == static_cast<double>(static_cast<std::int64_t>(value))))
      throw InputError(region.origin,
                       "the image stores " + log::number(value, 17) +
                           ", and a label is a whole number of at most 15 digits. For grey values, "
                           "set Image threshold in place of Image labels.");
  return values;
}

bool Scan::looks_as_stored()
{
  const Appearance look = reader->appearance(start[2]);
  for (std::size_t i = 0; i < look.palette.size(); ++i)
    if (look.palette[i] != i)
      return false;
  return !look.black && !(look.is_rgb && !settings.channel);
}

void Scan::warn_of_stretching(const Box &box) const
{
  const Coordinates spacing = reader->spacing.value_or(Coordinates{1, 1, 1});
  double least = HUGE_VAL, greatest = 0;
  for (unsigned d = 0; d < dim; ++d)
    if (extent[d] > 1 && spacing[d] > 0)
    {
      const double stretch = (box.upper[d] - box.lower[d]) / extent[d] / spacing[d];
      least = std::min(least, stretch);
      greatest = std::max(greatest, stretch);
    }
  // A box that is typed with three digits is off by less.
  constexpr double most_rounding = 1.01;
  if (greatest > most_rounding * least)
    log::warn(region.origin.prefix() + "the image fills the box, which stretches its " +
              (dim == 2 ? "pixels " : "voxels ") + log::number(greatest / least, 3) + " to 1" +
              (spacing[0] != spacing[1] || spacing[0] != spacing[2]
                   ? " against the spacing in the file"
                   : "") +
              ". To give them their true shape, set Voxel size in subsection Image in place of "
              "Upper corner.");
}

void Scan::warn_of_surprises(const Box &box)
{
  if (dim == 3 && reader->size[2] == 1)
    log::warn(region.origin.prefix() +
              "the image has one page, which is extruded along z. For a stack, name a file with "
              "all pages, or the folder of the slices.");
  if (!settings.voxel_size)
    warn_of_stretching(box);
  if (region.image_labels || looks_as_stored())
    return;
  const Appearance look = reader->appearance(start[2]);
  const std::string remedy = " To go by stored values, set Image labels in place of a threshold.";
  if (look.black)
    log::warn(region.origin.prefix() +
              "the file stores white as 0, as masks of ImageJ and Boolean arrays do. The "
              "region is what looks brighter than the threshold, so the LOW stored values." +
              remedy);
  else if (!look.palette.empty())
    log::warn(
        region.origin.prefix() +
        "the file has a colour table, and the threshold goes by the brightness of its colours." +
        remedy);
}
} // namespace kerf::image
