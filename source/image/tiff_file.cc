#include <kerf/input/strings.h>

#include "tiff_handle.h"
#include "tiff_stack.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace kerf::image
{
namespace
{
/// What one byte can unpack to, at most. Beyond the classic schemes no tight bound is known.
double ratio_of(const std::uint16_t compression)
{
  switch (compression)
  {
  case COMPRESSION_NONE:
    return 1;
  case COMPRESSION_PACKBITS:
    return 64;
  case COMPRESSION_DEFLATE:
  case COMPRESSION_ADOBE_DEFLATE:
    return deflate_ratio;
  case COMPRESSION_LZW:
    return 4096;
  default:
    return 1 << 16;
  }
}

/// How the current directory encodes its pixels. They come in tiles, or in strips, which are tiles
/// as wide as the page.
struct Directory
{
  Directory() = default;
  explicit Directory(const TiffHandle &tiff)
      : size{tiff.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
             tiff.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH),
             tiff.tag<std::uint32_t>(TIFFTAG_IMAGEDEPTH)},
        n_samples(tiff.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
        compression(tiff.tag<std::uint16_t>(TIFFTAG_COMPRESSION)),
        is_planar(tiff.tag<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE),
        is_tiled(TIFFIsTiled(tiff))
  {
    checked_size(size[0], size[1], size[2], tiff.bytes->name);
    if (!TIFFIsCODECConfigured(compression))
      tiff.bytes->refuse("the TIFF file is packed by scheme " + std::to_string(compression) +
                         ", which libtiff lacks. Save it unpacked, or with LZW or deflate.");
    read_pixel_format(tiff);
    tile = {size[0], std::min<std::size_t>(size[1], tiff.tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP)),
            1};
    if (is_tiled)
      tile = {tiff.tag<std::uint32_t>(TIFFTAG_TILEWIDTH),
              tiff.tag<std::uint32_t>(TIFFTAG_TILELENGTH),
              tiff.tag<std::uint32_t>(TIFFTAG_TILEDEPTH)};
    row_bytes = is_tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
    tiff.require(tile[0] > 0 && tile[1] > 0 && tile[2] > 0 && n_samples > 0 &&
                 8. * row_bytes >= 1. * tile[0] * type.bits * (is_planar ? 1 : n_samples));
    check_claim(size, 1. * row_bytes * tile[1] * tile[2], tiff.bytes->size, ratio_of(compression),
                tiff.bytes->name);
  }

  double n_bytes() const { return 1. * size[0] * size[1] * size[2] * n_samples * type.bits / 8; }

  Size size{}; ///< The last is its depth.
  Size tile{};
  std::size_t row_bytes = 0; ///< Of a tile.
  NumberType type;
  unsigned n_samples = 1;
  unsigned n_opaque = 1; ///< The samples that are no transparency.
  std::uint16_t compression = COMPRESSION_NONE;
  bool is_planar = false;
  bool is_tiled = false;
  Appearance look;

private:
  void read_pixel_format(const TiffHandle &tiff)
  {
    std::uint16_t photometric = PHOTOMETRIC_MINISBLACK;
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &photometric);
    if (photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG &&
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB))
      photometric = PHOTOMETRIC_RGB;
    look.is_rgb = photometric == PHOTOMETRIC_RGB;

    // libtiff puts samples of whole bytes into this machine's order.
    const auto format = tiff.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    type = {format == SAMPLEFORMAT_IEEEFP ? NumberType::Kind::real
            : format == SAMPLEFORMAT_INT  ? NumberType::Kind::integer
                                          : NumberType::Kind::natural,
            tiff.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)};
    if (format > SAMPLEFORMAT_VOID || !type.is_readable())
      tiff.bytes->refuse("the TIFF file holds " +
                         std::string(format > SAMPLEFORMAT_VOID ? "complex " : "") + "numbers of " +
                         counted(type.bits, "bit") +
                         ". Save it as integers or reals of 8, 16, 32 or 64 bits.");
    const bool is_natural = type.kind == NumberType::Kind::natural;
    if (photometric > PHOTOMETRIC_PALETTE || (look.is_rgb && n_samples < 3) ||
        (photometric == PHOTOMETRIC_PALETTE && (!is_natural || type.bits > 16)))
      tiff.bytes->refuse(
          "the TIFF file's colours are of a kind that kerf cannot read. Save it in grey or RGB.");

    std::uint16_t n_extra = 0, *extra = nullptr;
    TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &n_extra, &extra);
    const bool has_alpha =
        n_samples > 1 && n_extra > 0 && extra[n_extra - 1] != EXTRASAMPLE_UNSPECIFIED;
    n_opaque = look.is_rgb ? 3 : n_samples - has_alpha;
    if (photometric == PHOTOMETRIC_MINISWHITE && is_natural)
      look.black = std::ldexp(1, type.bits) - 1;
    if (photometric == PHOTOMETRIC_PALETTE)
      read_palette(tiff);
  }

  void read_palette(const TiffHandle &tiff)
  {
    std::array<std::uint16_t *, 3> tables{};
    tiff.require(TIFFGetField(tiff, TIFFTAG_COLORMAP, &tables[0], &tables[1], &tables[2]));
    const std::size_t n = std::size_t{1} << type.bits;
    unsigned shift = 0; // Old writers stored 8 bits where 16 belong.
    for (const std::uint16_t *table : tables)
      if (*std::max_element(table, table + n) > 255)
        shift = 8;
    for (std::size_t i = 0; i < n; ++i)
      look.palette.push_back(
          brightness(tables[0][i] >> shift, tables[1][i] >> shift, tables[2][i] >> shift));
  }
};

class TiffReader : public Reader
{
public:
  TiffReader(std::unique_ptr<Bytes> file, const Purpose &purpose) : tiff(std::move(file))
  {
    list_directories();
    select(0);
    const char *description = tiff.tag<const char *>(TIFFTAG_IMAGEDESCRIPTION);
    depth = current.size[2];
    stack = read_tiff_stack(
        description != nullptr ? description : "",
        {offsets.size(), current.size[0] * current.size[1] * depth, current.n_samples}, purpose,
        tiff.bytes->name);
    // tifffile marks an array of three or four pages as red, green and blue.
    planes_are_pages = current.is_planar && current.n_samples > 1 &&
                       (stack.is_array || !current.look.is_rgb) && stack.n_images == 1 &&
                       depth == 1 && purpose.dimension == 3 && !purpose.has_channel;
    if (stack.n_channels > 1 && current.n_opaque > 1)
      tiff.bytes->refuse("each of its channels has several samples. Save one channel, in grey.");
    n_channels = planes_are_pages ? 1 : stack.n_channels * current.n_opaque;
    size = checked_size(current.size[0], current.size[1],
                        planes_are_pages ? (stack.is_array ? current.n_samples : current.n_opaque)
                                         : 1. * stack.n_pages * depth,
                        tiff.bytes->name);
    check_claim(size, least_file_size, tiff.bytes->size, 1, tiff.bytes->name);
    if (stack.n_images > offsets.size())
      prepare_bare_images();
    read_spacing();
  }

  void read(const std::size_t page, const unsigned channel, const std::size_t first_row,
            const std::size_t n_rows, double *values) override
  {
    const std::size_t image = image_of(page, channel);
    const unsigned sample = planes_are_pages ? page : stack.n_channels > 1 ? 0 : channel;
    if (stack.n_images > offsets.size())
      return read_bare(image, sample, first_row, n_rows, values);
    select(image);
    const Size &tile = current.tile;
    const std::size_t z = page % depth;
    for (std::size_t y = first_row; y < first_row + n_rows; ++y)
      for (std::size_t x = 0; x < size[0]; x += tile[0])
      {
        const unsigned char *data = decoded(x, y, z, current.is_planar ? sample : 0);
        current.type.decode(data + (z % tile[2] * tile[1] + y % tile[1]) * current.row_bytes,
                            current.is_planar ? 0 : sample,
                            current.is_planar ? 1 : current.n_samples,
                            std::min(tile[0], size[0] - x), values + (y - first_row) * size[0] + x);
      }
  }

  Appearance appearance(const std::size_t page) override
  {
    select(stack.n_images > offsets.size() ? 0 : image_of(page, 0));
    return {current.look.is_rgb && !planes_are_pages, current.look.black, current.look.palette};
  }

private:
  /// Leaves out thumbnails.
  void list_directories()
  {
    Directory first;
    for (;; tiff.require(TIFFReadDirectory(tiff)))
    {
      if ((tiff.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0)
      {
        const Directory directory(tiff);
        if (offsets.empty())
          first = directory;
        offsets.push_back(TIFFCurrentDirOffset(tiff));
        if (directory.size != first.size || directory.n_opaque != first.n_opaque)
          tiff.bytes->refuse(
              "page " + std::to_string(offsets.size()) +
              " differs in size or colours from page 1. Crop and save all pages alike.");
        least_file_size += directory.n_bytes() / ratio_of(directory.compression);
      }
      if (TIFFLastDirectory(tiff))
        break;
    }
    checked_size(1, 1, offsets.size(), tiff.bytes->name);
  }

  void select(const std::size_t image)
  {
    if (selected == image)
      return;
    tiff.require(TIFFSetSubDirectory(tiff, offsets[image]));
    current = Directory(tiff);
    selected = image;
    band.clear();
    if (current.size[2] > 1)
    {
      tile_offsets = tiff.whole_tag(current.is_tiled ? TIFFTAG_TILEOFFSETS : TIFFTAG_STRIPOFFSETS);
      tile_sizes =
          tiff.whole_tag(current.is_tiled ? TIFFTAG_TILEBYTECOUNTS : TIFFTAG_STRIPBYTECOUNTS);
    }
  }

  std::size_t image_of(const std::size_t page, const unsigned channel) const
  {
    return planes_are_pages ? 0 : page / depth * stack.page_step + channel * stack.channel_step;
  }

  /// The tile that holds a pixel. The tiles beside it are kept, since the next row needs them too.
  const unsigned char *decoded(const std::size_t x, const std::size_t y, const std::size_t z,
                               const unsigned plane)
  {
    const Size &tile = current.tile;
    const auto n_tiles = [&](const unsigned d)
    { return (current.size[d] + tile[d] - 1) / tile[d]; };
    const std::size_t row = (plane * n_tiles(2) + z / tile[2]) * n_tiles(1) + y / tile[1];
    if (std::exchange(band_row, row) != row)
      band.clear();
    std::vector<unsigned char> &data = band[x];
    if (!data.empty())
      return data.data();

    const std::size_t n_rows =
        current.is_tiled ? tile[1] * tile[2] : std::min(tile[1], size[1] - y / tile[1] * tile[1]);
    data.resize(n_rows * current.row_bytes);
    const auto n_bytes = static_cast<tmsize_t>(data.size());
    const std::size_t number = row * n_tiles(0) + x / tile[0];
    if (depth == 1)
      tiff.require((current.is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
                       tiff, number, data.data(), n_bytes) == n_bytes);
    else // libtiff can decode these, but finds and measures them as if there were no depth.
    {
      // Given no bytes, libtiff would read as many as its first strip has.
      tiff.require(number < std::min(tile_offsets.size(), tile_sizes.size()) &&
                   tile_sizes[number] >= 1 &&
                   tile_offsets[number] + tile_sizes[number] <= tiff.bytes->size);
      std::string packed = tiff.bytes->text(tile_offsets[number], tile_sizes[number]);
      tiff.require(
          TIFFReadFromUserBuffer(tiff, 0, packed.data(), packed.size(), data.data(), n_bytes));
    }
    return data.data();
  }

  /// In large files of ImageJ, the images after the first follow it with no directory.
  void prepare_bare_images()
  {
    if (current.compression != COMPRESSION_NONE || current.is_tiled || depth > 1 ||
        (current.is_planar && current.n_samples > 1) || current.type.bits % 8 != 0)
      tiff.bytes->refuse("its description says " + counted(stack.n_images, "image") +
                         ", and it holds one. Save the whole stack in one file, or name the folder "
                         "of its slices.");
    bare_offset = TIFFGetStrileOffset(tiff, 0);
    check_claim(size, current.n_bytes() * stack.n_images,
                tiff.bytes->size - std::min(tiff.bytes->size, bare_offset), 1, tiff.bytes->name);
  }

  void read_bare(const std::size_t image, const unsigned sample, const std::size_t first_row,
                 const std::size_t n_rows, double *values)
  {
    std::vector<unsigned char> data(n_rows * current.row_bytes);
    tiff.bytes->read(bare_offset + (image * size[1] + first_row) * current.row_bytes, data.size(),
                     data.data());
    NumberType type = current.type;
    type.is_swapped = TIFFIsByteSwapped(tiff);
    type.decode(data.data(), sample, current.n_samples, n_rows * size[0], values);
  }

  /// ImageJ keeps the spacing within a page in the tags, and that of the pages in its description.
  void read_spacing()
  {
    const float x = tiff.tag<float>(TIFFTAG_XRESOLUTION), y = tiff.tag<float>(TIFFTAG_YRESOLUTION);
    if (!stack.spacing[0] && x > 0 && y > 0)
      stack.spacing = {1 / x, 1 / y, stack.spacing[2]};
    if (const std::optional<double> along_x = stack.spacing[0])
      spacing = {*along_x, stack.spacing[1].value_or(*along_x),
                 stack.spacing[2].value_or(*along_x)};
  }

  TiffHandle tiff;
  std::vector<toff_t> offsets; ///< Of the directories.
  double least_file_size = 0;
  TiffStack stack;
  std::size_t depth = 1;
  bool planes_are_pages = false;
  std::uint64_t bare_offset = 0;

  std::optional<std::size_t> selected;
  Directory current;
  std::vector<double> tile_offsets, tile_sizes; ///< If it has a depth.
  std::size_t band_row = 0;
  std::map<std::size_t, std::vector<unsigned char>> band; ///< By first column.
};
} // namespace

std::unique_ptr<Reader> open_tiff(std::unique_ptr<Bytes> bytes, const Purpose &purpose)
{
  return std::make_unique<TiffReader>(std::move(bytes), purpose);
}
} // namespace kerf::image
