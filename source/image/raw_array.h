#pragma once

#include "reader.h"

namespace kerf::image
{
/// A longer axis is surely one of space, or a slip.
inline constexpr unsigned most_channels = 1000;

/// Which axes of an array, whose shape is as NumPy prints it, are an image's.
struct ArrayAxes
{
  /// Refuses a shape that is no image, or more than one kind of image.
  ArrayAxes(const std::vector<std::uint64_t> &shape, const Purpose &purpose,
            const std::string &file);

  /// Of the columns, the rows, the pages and the channels. Nothing where there is just one.
  std::array<std::optional<unsigned>, 4> axis;
  Size size{};
  unsigned n_channels = 1;
};

/// Numbers of one type in one block of a file.
struct RawLayout
{
  NumberType type; ///< Of whole bytes.
  std::uint64_t offset = 0;
  Size size{};
  unsigned n_channels = 1;
  /// In samples: from one column, row, page and channel to the next.
  std::array<std::uint64_t, 4> strides{};

  double n_bytes() const { return 1. * size[0] * size[1] * size[2] * n_channels * type.bits / 8; }
};

/// With the channels running fastest, then the columns.
RawLayout interleaved(const NumberType &type, std::uint64_t offset, const Size &size,
                      unsigned n_channels);

/// Refuses @p bytes unless they end where the array does.
std::unique_ptr<Reader> open_raw(std::unique_ptr<Bytes> bytes, const RawLayout &layout);
} // namespace kerf::image
