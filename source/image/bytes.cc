#include "bytes.h"

#include <kerf/input/text_file.h>

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>
#include <vector>

namespace kerf::image
{
namespace
{
class FileBytes : public Bytes
{
public:
  FileBytes(const std::filesystem::path &path, std::ifstream stream)
      : Bytes(path.string(), file_size(path)), stream(std::move(stream))
  {
  }

  std::size_t read_some(const std::uint64_t offset, const std::size_t n, void *to) override
  {
    if (offset >= size)
      return 0;
    stream.clear();
    stream.seekg(static_cast<std::streamoff>(offset));
    return stream.read(static_cast<char *>(to), static_cast<std::streamsize>(n)).gcount();
  }

private:
  std::ifstream stream;
};

class MemoryBytes : public Bytes
{
public:
  MemoryBytes(std::string &&contents, const std::string &name)
      : Bytes(name, contents.size()), contents(std::move(contents))
  {
  }

  std::size_t read_some(const std::uint64_t offset, const std::size_t n, void *to) override
  {
    return offset >= size ? 0 : contents.copy(static_cast<char *>(to), n, offset);
  }

private:
  std::string contents;
};

class InflatedBytes : public Bytes
{
public:
  InflatedBytes(std::unique_ptr<Bytes> &&packed, const std::uint64_t start,
                const std::uint64_t size)
      : Bytes(packed->name, size), packed(std::move(packed)), start(start)
  {
    constexpr int zlib_or_gzip = 15 + 32;
    if (inflateInit2(&stream, zlib_or_gzip) != Z_OK)
      throw std::bad_alloc();
  }
  InflatedBytes(const InflatedBytes &) = delete;
  ~InflatedBytes() override { inflateEnd(&stream); }

  std::size_t read_some(const std::uint64_t offset, const std::size_t n, void *to) override
  {
    if (offset < stream.total_out)
    {
      inflateReset(&stream);
      stream.avail_in = 0;
    }
    std::vector<unsigned char> skipped(offset > stream.total_out ? piece : 0);
    while (stream.total_out < offset)
      if (!inflate_into(skipped.data(), offset - stream.total_out))
        return 0;
    while (stream.total_out < offset + n &&
           inflate_into(static_cast<unsigned char *>(to) + (stream.total_out - offset),
                        offset + n - stream.total_out))
      continue;
    const std::size_t n_read = stream.total_out - offset;
    if (unsigned char spare = 0; stream.total_out == size)
      while (inflate_into(&spare, 1)) // Up to the checksum.
        if (stream.total_out > size)
          refuse("the file holds more than its header says. Correct the size or the number type.");
    return n_read;
  }

private:
  static constexpr std::size_t piece = 1 << 16;

  /// Returns whether more may follow.
  bool inflate_into(unsigned char *to, const std::uint64_t n)
  {
    if (stream.avail_in == 0)
    {
      stream.next_in = input.data();
      stream.avail_in = packed->read_some(start + stream.total_in, input.size(), input.data());
    }
    stream.next_out = to;
    stream.avail_out = std::min<std::uint64_t>(n, piece);
    const auto before = stream.total_out;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
      refuse("the compressed data are damaged. Save or copy the file again.");
    return status == Z_OK || stream.total_out > before;
  }

  std::unique_ptr<Bytes> packed;
  std::uint64_t start;
  z_stream stream{};
  std::vector<unsigned char> input = std::vector<unsigned char>(piece);
};

struct HalfFloat
{
  std::uint16_t bits;

  explicit operator double() const
  {
    const int exponent = bits >> 10 & 31, fraction = bits & 1023;
    const double size = exponent == 31  ? NAN
                        : exponent == 0 ? std::ldexp(fraction, -24)
                                        : std::ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 != 0 ? -size : size;
  }
};

template <typename Sample>
void decode_as(const unsigned char *data, const std::size_t stride, const std::size_t n,
               const bool is_swapped, double *to)
{
  for (std::size_t i = 0; i < n; ++i)
  {
    unsigned char bytes[sizeof(Sample)];
    std::memcpy(bytes, data + sizeof(Sample) * stride * i, sizeof(Sample));
    if (is_swapped)
      std::reverse(bytes, bytes + sizeof(Sample));
    Sample sample;
    std::memcpy(&sample, bytes, sizeof(Sample));
    to[i] = static_cast<double>(sample);
  }
}
} // namespace

void Bytes::read(const std::uint64_t offset, const std::size_t n, void *to)
{
  if (read_some(offset, n, to) < n)
    refuse("the file is truncated. Save or copy it again.");
}

std::string Bytes::text(const std::uint64_t offset, const std::uint64_t n)
{
  std::string contents(std::min(n, size - std::min(offset, size)), '\0');
  read(offset, contents.size(), contents.data());
  return contents;
}

void Bytes::refuse(const std::string &message) const
{
  throw InputError({name, 0, ""}, message);
}

std::unique_ptr<Bytes> open_bytes(const std::filesystem::path &path, const Origin &origin)
{
  std::error_code ignored;
  if (is_regular_file(path, ignored))
    if (std::ifstream stream(path, std::ios::binary); stream)
      return std::make_unique<FileBytes>(path, std::move(stream));
  return bytes_of(read_bytes(path, origin), path.string()); // It names the reason.
}

std::unique_ptr<Bytes> bytes_of(std::string contents, const std::string &name)
{
  return std::make_unique<MemoryBytes>(std::move(contents), name);
}

std::unique_ptr<Bytes> inflated_bytes(std::unique_ptr<Bytes> packed, const std::uint64_t offset,
                                      const std::uint64_t size)
{
  return std::make_unique<InflatedBytes>(std::move(packed), offset, size);
}

bool NumberType::is_readable() const
{
  return kind == Kind::real ? bits == 16 || bits == 32 || bits == 64
                            : (bits > 0 && bits <= 32) || bits == 64;
}

void NumberType::decode(const unsigned char *data, const std::size_t first,
                        const std::size_t stride, const std::size_t n, double *to) const
{
  const auto as = [&](auto sample)
  { decode_as<decltype(sample)>(data + sizeof(sample) * first, stride, n, is_swapped, to); };
  const bool has_sign = kind == Kind::integer;
  if (kind == Kind::real)
    return bits == 16 ? as(HalfFloat{}) : bits == 32 ? as(float{}) : as(double{});
  switch (bits)
  {
  case 8:
    return has_sign ? as(std::int8_t{}) : as(std::uint8_t{});
  case 16:
    return has_sign ? as(std::int16_t{}) : as(std::uint16_t{});
  case 32:
    return has_sign ? as(std::int32_t{}) : as(std::uint32_t{});
  case 64:
    return has_sign ? as(std::int64_t{}) : as(std::uint64_t{});
  default:
    break;
  }
  for (std::size_t i = 0; i < n; ++i)
  {
    const std::size_t begin = (first + i * stride) * bits, end = begin + bits;
    std::uint64_t word = 0;
    if (bits == 24 && is_swapped == is_big_endian) // The least byte comes first.
      word = data[begin / 8] | data[begin / 8 + 1] << 8 | data[begin / 8 + 2] << 16;
    else
      for (std::size_t byte = begin / 8; 8 * byte < end; ++byte)
        word = word << 8 | data[byte];
    const std::uint64_t range = std::uint64_t{1} << bits;
    word = word >> (8 - end % 8) % 8 & (range - 1);
    to[i] = static_cast<double>(word) - (has_sign && 2 * word >= range ? range : 0);
  }
}
} // namespace kerf::image
