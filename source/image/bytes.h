#pragma once

#include <kerf/base/errors.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string_view>

namespace kerf::image
{
/// The contents of a file, read only as far as they are asked for.
class Bytes
{
public:
  virtual ~Bytes() = default;

  /// Returns how many of the @p n bytes there are.
  virtual std::size_t read_some(std::uint64_t offset, std::size_t n, void *to) = 0;

  /// Refuses the file if it is too short.
  void read(std::uint64_t offset, std::size_t n, void *to);

  /// At most @p n bytes.
  std::string text(std::uint64_t offset, std::uint64_t n);

  [[noreturn]] void refuse(const std::string &message) const;

  const std::string name; ///< For messages.
  const std::uint64_t size;

protected:
  Bytes(std::string name, const std::uint64_t size) : name(std::move(name)), size(size) {}
};

/// Throws an InputError at @p origin, where the file was named, if it cannot be read.
std::unique_ptr<Bytes> open_bytes(const std::filesystem::path &path, const Origin &origin);

std::unique_ptr<Bytes> bytes_of(std::string contents, const std::string &name);

/// The @p size bytes of the zlib stream at @p offset of @p packed. Quick only if read in order.
std::unique_ptr<Bytes> inflated_bytes(std::unique_ptr<Bytes> packed, std::uint64_t offset,
                                      std::uint64_t size);

/// What deflate can make of one byte, at most.
inline constexpr double deflate_ratio = 1032;

/// How a sample is stored.
struct NumberType
{
  enum class Kind
  {
    natural,
    integer,
    real
  };
  Kind kind = Kind::natural;
  unsigned bits = 8;       ///< Whole numbers that fill no whole bytes are packed from the high bit.
  bool is_swapped = false; ///< Against this machine's byte order.

  bool is_readable() const;

  /// Takes @p n samples, from number @p first of @p data and @p stride samples apart.
  void decode(const unsigned char *data, std::size_t first, std::size_t stride, std::size_t n,
              double *to) const;
};

inline constexpr bool is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
} // namespace kerf::image
