#include "raw_array.h"

#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include <algorithm>
#include <cstring>

namespace kerf::image
{
namespace
{
class RawReader : public Reader
{
public:
  RawReader(std::unique_ptr<Bytes> bytes, const RawLayout &layout)
      : bytes(std::move(bytes)), layout(layout), sample_size(layout.type.bits / 8)
  {
    size = layout.size;
    n_channels = layout.n_channels;
  }

  void read(const std::size_t page, const unsigned channel, const std::size_t first_row,
            const std::size_t n_rows, double *values) override
  {
    const auto &[column_stride, row_stride, page_stride, channel_stride] = layout.strides;
    if (size[0] > 1 && column_stride > std::min(size[1] > 1 ? row_stride : column_stride,
                                                size[2] > 1 ? page_stride : column_stride))
      return read_transposed(page, channel, first_row, n_rows, values);
    for (std::size_t j = 0; j < n_rows; ++j)
    {
      load(page * page_stride + channel * channel_stride + (first_row + j) * row_stride,
           (size[0] - 1) * column_stride + 1);
      layout.type.decode(buffer.data(), 0, column_stride, size[0], values + j * size[0]);
    }
  }

private:
  void load(const std::uint64_t first, const std::size_t n)
  {
    buffer.resize(n * sample_size);
    bytes->read(layout.offset + first * sample_size, buffer.size(), buffer.data());
  }

  /// In Fortran's order each page is spread over the whole file, so many are gathered in one pass.
  void read_transposed(const std::size_t page, const unsigned channel, const std::size_t first_row,
                       const std::size_t n_rows, double *values)
  {
    const auto &[column_stride, row_stride, page_stride, channel_stride] = layout.strides;
    const std::size_t page_bytes = size[0] * size[1] * sample_size;
    if (page < first_gathered || page >= first_gathered + gathered.size() / page_bytes ||
        channel != gathered_channel)
    {
      constexpr std::size_t most_bytes = 64 << 20; // Trades memory for passes.
      const std::size_t n_pages =
          std::clamp<std::size_t>(most_bytes / page_bytes, 1, size[2] - page);
      gathered.resize(n_pages * page_bytes);
      first_gathered = page;
      gathered_channel = channel;
      for (std::size_t i = 0; i < size[0]; ++i)
      {
        load(page * page_stride + channel * channel_stride + i * column_stride,
             (size[1] - 1) * row_stride + (n_pages - 1) * page_stride + 1);
        for (std::size_t j = 0; j < size[1]; ++j)
          for (std::size_t k = 0; k < n_pages; ++k)
            std::memcpy(&gathered[k * page_bytes + (j * size[0] + i) * sample_size],
                        &buffer[(j * row_stride + k * page_stride) * sample_size], sample_size);
      }
    }
    layout.type.decode(&gathered[(page - first_gathered) * page_bytes], first_row * size[0], 1,
                       n_rows * size[0], values);
  }

  std::unique_ptr<Bytes> bytes;
  RawLayout layout;
  std::size_t sample_size;
  std::vector<unsigned char> buffer, gathered;
  std::size_t first_gathered = 0;
  unsigned gathered_channel = 0;
};
} // namespace

ArrayAxes::ArrayAxes(const std::vector<std::uint64_t> &shape, const Purpose &purpose,
                     const std::string &file)
{
  std::vector<unsigned> axes;
  std::vector<std::string> lengths;
  for (const std::uint64_t length : shape)
  {
    axes.push_back(axes.size());
    lengths.push_back(std::to_string(length));
  }
  const auto refuse = [&](const std::string &remedy)
  {
    throw InputError({file, 0, ""},
                     "the array has the shape (" + join(lengths, ", ") + "). " + remedy);
  };
  if (std::count(shape.begin(), shape.end(), 0) > 0)
    refuse("Save one that is not empty.");

  // Programs add axes of length 1 for the time, in front, and for the channel, behind.
  const unsigned dim = purpose.is_slice ? 2 : purpose.dimension;
  while (axes.size() > dim && shape[axes.front()] == 1 &&
         (axes.size() != 4 || shape[axes.back()] != 1))
    axes.erase(axes.begin());
  if (axes.size() > dim && shape[axes.back()] == 1)
    axes.pop_back();
  if (axes.size() == 4 || (axes.size() == dim + 1 && purpose.has_channel))
  {
    if (shape[axes.back()] >= shape[axes.front()] || shape[axes.back()] > most_channels)
      refuse("It is not clear which axis holds the channels. Save one channel, indexed by page, "
             "row and column.");
    axis[3] = axes.back();
    n_channels = shape[axes.back()];
    axes.pop_back();
  }
  if (axes.size() < 2 || axes.size() > 3)
    refuse("Save one that is indexed by row and column, or by page, row and column.");
  std::copy(axes.rbegin(), axes.rend(), axis.begin());
  size = checked_size(shape[*axis[0]], shape[*axis[1]], axis[2] ? shape[*axis[2]] : 1, file);
}

RawLayout interleaved(const NumberType &type, const std::uint64_t offset, const Size &size,
                      const unsigned n_channels)
{
  const std::uint64_t row = size[0] * n_channels;
  return {type, offset, size, n_channels, {n_channels, row, row * size[1], 1}};
}

std::unique_ptr<Reader> open_raw(std::unique_ptr<Bytes> bytes, const RawLayout &layout)
{
  const double n_left = bytes->size - std::min(layout.offset, bytes->size);
  check_claim(layout.size, layout.n_bytes(), n_left, 1, bytes->name);
  if (n_left > layout.n_bytes())
    bytes->refuse("the file holds more than its header says: " + log::number(n_left, 15) +
                  " bytes of data, for " + log::number(layout.n_bytes(), 15) +
                  ". Correct the size or the number type.");
  return std::make_unique<RawReader>(std::move(bytes), layout);
}
} // namespace kerf::image
