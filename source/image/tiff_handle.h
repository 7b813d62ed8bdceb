#pragma once

#include "bytes.h"

#include <tiffio.h>

#include <vector>

namespace kerf::image
{
/// An open TIFF file. libtiff's messages end here, not on the terminal.
class TiffHandle
{
public:
  explicit TiffHandle(std::unique_ptr<Bytes> file) : bytes(std::move(file))
  {
    // Keeps a damaged tag from claiming all memory.
    constexpr tmsize_t most_bytes_at_once = tmsize_t{1} << 30;
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, most_bytes_at_once);
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_message, &error);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_message, nullptr);
    tiff.reset(TIFFClientOpenExt(
        "", "rmc", this, on_read, [](thandle_t, void *, tmsize_t) { return tmsize_t(-1); }, on_seek,
        [](thandle_t) { return 0; },
        [](thandle_t handle) { return toff_t(self(handle).bytes->size); }, nullptr, nullptr,
        options));
    TIFFOpenOptionsFree(options);
    require(tiff != nullptr);
    error.clear();
  }
  TiffHandle(const TiffHandle &) = delete;

  operator TIFF *() const { return tiff.get(); }

  /// Of the current directory; 0 if it is absent and has no default.
  template <typename Value>
  Value tag(const ttag_t number) const
  {
    Value value{};
    TIFFGetFieldDefaulted(tiff.get(), number, &value);
    return value;
  }

  /// All whole numbers of a tag of the current directory, however many libtiff expects.
  std::vector<double> whole_tag(const ttag_t number) const
  {
    const unsigned word = TIFFIsBigTIFF(tiff.get()) ? 8 : 4, count_size = word == 8 ? 8 : 2;
    const auto numbers_at = [&](const double offset, const unsigned n_bytes, const double n)
    {
      require(offset + n_bytes * n <= bytes->size);
      const std::string data = bytes->text(offset, n_bytes * n);
      std::vector<double> values(n);
      NumberType{NumberType::Kind::natural, 8 * n_bytes, TIFFIsByteSwapped(tiff.get()) != 0}.decode(
          reinterpret_cast<const unsigned char *>(data.data()), 0, 1, values.size(), values.data());
      return values;
    };
    const toff_t directory = TIFFCurrentDirOffset(tiff.get());
    double entry = directory + count_size;
    for (double n = numbers_at(directory, count_size, 1)[0]; n > 0; --n, entry += 4 + 2 * word)
      if (const std::vector<double> head = numbers_at(entry, 2, 2); head[0] == number)
      {
        const unsigned size = head[1] == double(TIFF_SHORT)  ? 2
                              : head[1] == double(TIFF_LONG) ? 4
                                                             : 8;
        const double count = numbers_at(entry + 4, word, 1)[0], place = entry + 4 + word;
        return numbers_at(size * count <= word ? place : numbers_at(place, word, 1)[0], size,
                          count);
      }
    return {};
  }

  void require(const bool success) const
  {
    if (!success)
      bytes->refuse("the TIFF file is truncated or damaged" +
                    (error.empty() ? "" : " (" + error + ")") + ". Save or copy it again.");
  }

  const std::unique_ptr<Bytes> bytes;

private:
  static TiffHandle &self(const thandle_t handle) { return *static_cast<TiffHandle *>(handle); }

  static tmsize_t on_read(const thandle_t handle, void *buffer, const tmsize_t size)
  {
    TiffHandle &file = self(handle);
    const std::size_t n_read = file.bytes->read_some(file.position, size, buffer);
    file.position += n_read;
    return n_read;
  }

  static toff_t on_seek(const thandle_t handle, const toff_t offset, const int whence)
  {
    TiffHandle &file = self(handle);
    const toff_t base = whence == SEEK_SET   ? 0
                        : whence == SEEK_CUR ? file.position
                                             : file.bytes->size;
    return file.position = base + offset;
  }

  static int on_message(TIFF *, void *destination, const char *, const char *format, va_list values)
  {
    char message[200];
    if (destination && std::vsnprintf(message, sizeof message, format, values) > 0)
      *static_cast<std::string *>(destination) = message;
    return 1; // Handled.
  }

  toff_t position = 0;
  std::string error;
  std::unique_ptr<TIFF, void (*)(TIFF *)> tiff{nullptr, TIFFClose};
};
} // namespace kerf::image
