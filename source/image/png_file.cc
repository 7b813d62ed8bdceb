#include "reader.h"

#include <png.h>

#include <new>

namespace kerf::image
{
namespace
{
class PngReader : public Reader
{
public:
  explicit PngReader(std::unique_ptr<Bytes> file) : bytes(std::move(file))
  {
    png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error,
                                 [](png_structp, const char *) {});
    if (!png)
      throw std::bad_alloc();
    info = png_create_info_struct(png);
    png_set_read_fn(png, this, on_read);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  }

  PngReader(const PngReader &) = delete;
  PngReader &operator=(const PngReader &) = delete;
  ~PngReader() override { png_destroy_read_struct(&png, &info, nullptr); }

  void read_header()
  {
    guarded([&] { png_read_info(png, info); });
    size = checked_size(png_get_image_width(png, info), png_get_image_height(png, info), 1,
                        bytes->name);
    row_size = png_get_rowbytes(png, info);
    check_claim(size, 1. * row_size * size[1], bytes->size, deflate_ratio, bytes->name);
    type = {NumberType::Kind::natural, png_get_bit_depth(png, info), !is_big_endian};
    n_samples = png_get_channels(png, info);
    look.is_rgb = n_samples >= 3;
    n_channels = look.is_rgb ? 3 : 1;

    png_colorp colours = nullptr;
    int n_colours = 0;
    if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE)
      png_get_PLTE(png, info, &colours, &n_colours);
    for (int c = 0; c < n_colours; ++c)
      look.palette.push_back(brightness(colours[c].red, colours[c].green, colours[c].blue));
  }

  void read(std::size_t, const unsigned channel, const std::size_t first_row,
            const std::size_t n_rows, double *values) override
  {
    if (raster.empty())
      decode();
    for (std::size_t j = 0; j < n_rows; ++j)
      type.decode(&raster[row_size * (first_row + j)], channel, n_samples, size[0],
                  values + j * size[0]);
  }

  Appearance appearance(std::size_t) override { return look; }

private:
  void decode()
  {
    raster.resize(row_size * size[1]);
    std::vector<png_bytep> rows(size[1]);
    for (std::size_t j = 0; j < rows.size(); ++j)
      rows[j] = &raster[row_size * j];
    guarded([&] { png_read_image(png, rows.data()); });
  }

  /// libpng reports errors by a long jump, so @p step must not own anything with a destructor.
  template <typename Step>
  void guarded(const Step &step)
  {
    if (setjmp(png_jmpbuf(png)))
      bytes->refuse("the PNG file is damaged (" + error + "). Save or copy it again.");
    step();
  }

  static void on_error(const png_structp png, const char *message)
  {
    static_cast<PngReader *>(png_get_error_ptr(png))->error = message;
    png_longjmp(png, 1);
  }

  static void on_read(const png_structp png, const png_bytep buffer, const std::size_t n)
  {
    PngReader &reader = *static_cast<PngReader *>(png_get_io_ptr(png));
    if (reader.bytes->read_some(reader.position, n, buffer) < n)
      png_error(png, "truncated");
    reader.position += n;
  }

  std::unique_ptr<Bytes> bytes;
  std::uint64_t position = 0;
  std::string error;
  png_structp png = nullptr;
  png_infop info = nullptr;
  NumberType type;
  Appearance look;
  unsigned n_samples = 1;
  std::size_t row_size = 0;
  std::vector<png_byte> raster;
};
} // namespace

std::unique_ptr<Reader> open_png(std::unique_ptr<Bytes> bytes)
{
  auto reader = std::make_unique<PngReader>(std::move(bytes));
  reader->read_header();
  return reader;
}
} // namespace kerf::image
