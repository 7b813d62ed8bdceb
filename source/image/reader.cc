#include "reader.h"

#include <kerf/base/log.h>
#include <kerf/input/strings.h>
#include <kerf/input/text_file.h>

#include <algorithm>

namespace kerf::image
{
namespace
{
bool begins_with(const std::string &text, const std::string_view start)
{
  return text.compare(0, start.size(), start) == 0;
}

/// Its signature follows a user's block, such as MATLAB's, if there is one.
bool is_hdf5(Bytes &bytes)
{
  for (std::uint64_t offset = 0; offset < bytes.size;
       offset = std::max<std::uint64_t>(512, 2 * offset))
    if (bytes.text(offset, 8) == "\x89HDF\r\n\x1A\n")
      return true;
  return false;
}

std::string size_text(const double width, const double height, const double n_pages)
{
  return log::number(width, 10) + " x " + log::number(height, 10) + " x " +
         log::number(n_pages, 10) + " voxels";
}
} // namespace

std::unique_ptr<Reader> open_image(const std::filesystem::path &path, const Purpose &purpose,
                                   const Origin &origin)
{
  std::error_code ignored;
  if (is_directory(path, ignored))
    return open_folder(path, purpose, origin);
  const std::string name = path.string();
  const std::size_t colon = exists(path, ignored) ? name.npos : name.rfind(':');
  const bool names_dataset = colon != name.npos && colon > name.rfind('.', colon);
  std::unique_ptr<Bytes> bytes = open_bytes(names_dataset ? name.substr(0, colon) : name, origin);
  if (is_hdf5(*bytes))
    return open_hdf5(bytes->name, names_dataset ? name.substr(colon + 1) : "", purpose);
  if (names_dataset)
    bytes->refuse(
        "this is no HDF5 file, so it has no datasets. Leave out the \":\" and what follows.");
  return open_image(std::move(bytes), purpose);
}

std::unique_ptr<Reader> open_image(std::unique_ptr<Bytes> bytes, const Purpose &purpose)
{
  constexpr std::size_t n_telling_bytes = 4096; // A MetaImage has no signature, only its keys.
  const std::string start = bytes->text(0, n_telling_bytes);
  if (begins_with(start, "\x89P"))
    return open_png(std::move(bytes));
  if (begins_with(start, "P5"))
    return open_pgm(bytes->text(0, bytes->size), bytes->name);
  if (begins_with(start, "II") || begins_with(start, "MM"))
    return open_tiff(std::move(bytes), purpose);
  if (begins_with(start, "\x93NUMPY"))
    return open_npy(std::move(bytes), purpose);
  if (begins_with(decode_text(start.substr(0, 16)), "P2"))
    return open_pgm(decode_text(bytes->text(0, bytes->size)), bytes->name);
  if (lower_case(decode_text(start)).find("ndims") != std::string::npos)
    return open_meta_image(std::move(bytes));
  if (begins_with(start, "PK"))
    bytes->refuse(
        "this is a ZIP archive, as .npz files are. Unpack it, or save one array with numpy.save.");
  bytes->refuse(
      "this is not a PNG, PGM or TIFF image, nor a NumPy, MetaImage or HDF5 file. Save it "
      "as one of them; for raw data, name an .mhd header that describes them.");
}

void read_grey(Reader &reader, const std::size_t page, const std::optional<unsigned> channel,
               const std::size_t first_row, const std::size_t n_rows, double *values)
{
  const std::size_t n = n_rows * reader.size[0];
  const Appearance look = reader.appearance(page);
  reader.read(page, channel.value_or(0), first_row, n_rows, values);
  if (look.is_rgb && !channel)
  {
    std::vector<double> green(n), blue(n);
    reader.read(page, 1, first_row, n_rows, green.data());
    reader.read(page, 2, first_row, n_rows, blue.data());
    for (std::size_t i = 0; i < n; ++i)
      values[i] = brightness(values[i], green[i], blue[i]);
  }
  for (std::size_t i = 0; look.black && i < n; ++i)
    values[i] = *look.black - values[i];
  for (std::size_t i = 0; !look.palette.empty() && i < n; ++i)
    values[i] = values[i] < look.palette.size() ? look.palette[std::size_t(values[i])] : 0;
}

Size checked_size(const double width, const double height, const double n_pages,
                  const std::string &file)
{
  if (!(std::min({width, height, n_pages}) >= 1))
    throw InputError({file, 0, ""}, "the image is empty. Save it again.");
  if (width * height * n_pages > most_voxels)
    throw InputError({file, 0, ""}, "the image has " + size_text(width, height, n_pages) +
                                        ", and the limit is " + std::to_string(most_voxels) +
                                        " (2048^3). Save a part of it, or scale it down.");
  return {std::size_t(width), std::size_t(height), std::size_t(n_pages)};
}

void check_claim(const Size &size, const double n_bytes, const double file_size, const double ratio,
                 const std::string &file)
{
  if (n_bytes > ratio * file_size)
    throw InputError({file, 0, ""},
                     "the image claims " + size_text(size[0], size[1], size[2]) +
                         ", beyond the limit of what " + counted(file_size, "byte") +
                         " can hold, so the file is truncated or damaged. Save or copy it again.");
}
} // namespace kerf::image
