#pragma once

#include <kerf/base/box.h>

#include "bytes.h"

#include <optional>
#include <vector>

/// The formats of images. A reader checks the size that a file claims when it opens it, and
/// decodes little more than the rows that it is asked for; only PNG and PGM are taken whole. All
/// throw an InputError for a faulty file.
namespace kerf::image
{
/// Columns, rows and pages.
using Size = std::array<std::size_t, 3>;

inline constexpr std::size_t most_voxels = std::size_t{1} << 33; ///< 2048^3.

/// What decides between the meanings that a file may have.
struct Purpose
{
  unsigned dimension = 3;
  bool has_channel = false; ///< Whether the user names one.
  bool is_slice = false;    ///< Of a folder, whose files may describe the whole stack.
};

/// How stored values are meant to look.
struct Appearance
{
  bool is_rgb = false;         ///< The channels are red, green and blue.
  std::optional<double> black; ///< Its stored value, if white is stored as 0.
  std::vector<double> palette; ///< The brightness of each stored value, if there is a colour table.
};

class Reader
{
public:
  virtual ~Reader() = default;

  /// The stored values of whole rows of one page, from the top.
  virtual void read(std::size_t page, unsigned channel, std::size_t first_row, std::size_t n_rows,
                    double *values) = 0;

  virtual Appearance appearance(std::size_t /*page*/) { return {}; }

  Size size{};
  unsigned n_channels = 1;            ///< Transparency is none.
  std::optional<Coordinates> spacing; ///< Of the voxels, if the file tells it.
};

/// Of a file, a folder of slices, or FILE.h5:/dataset. @p origin is where it was named.
std::unique_ptr<Reader> open_image(const std::filesystem::path &path, const Purpose &purpose,
                                   const Origin &origin);

/// Tells the format from the first bytes.
std::unique_ptr<Reader> open_image(std::unique_ptr<Bytes> bytes, const Purpose &purpose);

std::unique_ptr<Reader> open_png(std::unique_ptr<Bytes> bytes);
std::unique_ptr<Reader> open_pgm(std::string_view bytes, const std::string &file);
std::unique_ptr<Reader> open_tiff(std::unique_ptr<Bytes> bytes, const Purpose &purpose);
std::unique_ptr<Reader> open_npy(std::unique_ptr<Bytes> bytes, const Purpose &purpose);
std::unique_ptr<Reader> open_meta_image(std::unique_ptr<Bytes> header);
std::unique_ptr<Reader> open_hdf5(const std::string &file, std::string dataset,
                                  const Purpose &purpose);
std::unique_ptr<Reader> open_folder(const std::filesystem::path &folder, const Purpose &purpose,
                                    const Origin &origin);

/// As Reader::read(), but as the image looks: white is the greatest, and a colour counts by its
/// brightness unless a @p channel is named.
void read_grey(Reader &reader, std::size_t page, std::optional<unsigned> channel,
               std::size_t first_row, std::size_t n_rows, double *values);

/// Exact where the three are equal.
inline double brightness(const double red, const double green, const double blue)
{
  return red == green && red == blue ? red : (299 * red + 587 * green + 114 * blue) / 1000;
}

/// Refuses an image that would be empty or beyond most_voxels.
Size checked_size(double width, double height, double n_pages, const std::string &file);

/// Refuses an image whose pixels take @p n_bytes, if a file of @p file_size bytes that is
/// compressed by at most @p ratio cannot hold that many.
void check_claim(const Size &size, double n_bytes, double file_size, double ratio,
                 const std::string &file);
} // namespace kerf::image
