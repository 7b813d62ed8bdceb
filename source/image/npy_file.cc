#include <kerf/input/strings.h>

#include "raw_array.h"

#include <charconv>

namespace kerf::image
{
namespace
{
/// The header is a Python dictionary. Returns what follows the colon after @p key.
std::string npy_entry(const std::string &header, const std::string &key, const Bytes &bytes)
{
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string::npos)
    bytes.refuse("the NumPy header has no " + key + ". Save the array again with numpy.save.");
  return trim(header.substr(colon + 1));
}

NumberType npy_type(const std::string &entry, const Bytes &bytes)
{
  const std::string code = entry.empty() ? "" : entry.substr(1, entry.find(entry[0], 1) - 1);
  NumberType type;
  if (code.size() == 3 && std::string("<>|=").find(code[0]) != std::string::npos &&
      std::string("buif").find(code[1]) != std::string::npos &&
      std::string("1248").find(code[2]) != std::string::npos)
  {
    type.kind = code[1] == 'f'   ? NumberType::Kind::real
                : code[1] == 'i' ? NumberType::Kind::integer
                                 : NumberType::Kind::natural;
    type.bits = 8 * (code[2] - '0');
    type.is_swapped = code[0] == (is_big_endian ? '<' : '>');
    if (type.is_readable())
      return type;
  }
  bytes.refuse("the array's type " + quote(code) +
               " is no plain number. Save it as Booleans, integers or reals of up to 64 bits.");
}

std::vector<std::uint64_t> npy_shape(const std::string &entry, const Bytes &bytes)
{
  const std::size_t end = entry.find(')');
  bool is_valid = end != std::string::npos && entry[0] == '(';
  std::vector<std::uint64_t> shape;
  for (const std::string &word : split(is_valid ? entry.substr(1, end - 1) : "", ','))
    if (!word.empty())
      is_valid &=
          std::from_chars(word.data(), word.data() + word.size(), shape.emplace_back()).ec ==
          std::errc();
  if (!is_valid)
    bytes.refuse("the NumPy header's shape is damaged. Save the array again with numpy.save.");
  return shape;
}
} // namespace

std::unique_ptr<Reader> open_npy(std::unique_ptr<Bytes> bytes, const Purpose &purpose)
{
  unsigned char start[12];
  bytes->read(0, sizeof start, start);
  const unsigned n_length_bytes = start[6] == 1 ? 2 : 4;
  std::uint64_t length = 0;
  for (unsigned i = n_length_bytes; i-- > 0;)
    length = length << 8 | start[8 + i];
  const std::string header = bytes->text(8 + n_length_bytes, length);

  const NumberType type = npy_type(npy_entry(header, "descr", *bytes), *bytes);
  const std::vector<std::uint64_t> shape = npy_shape(npy_entry(header, "shape", *bytes), *bytes);
  const bool is_fortran = npy_entry(header, "fortran_order", *bytes).rfind("True", 0) == 0;
  const ArrayAxes axes(shape, purpose, bytes->name);
  RawLayout layout{type, 8 + n_length_bytes + length, axes.size, axes.n_channels, {}};
  for (unsigned role = 0; role < 4; ++role)
  {
    layout.strides[role] = 1;
    for (unsigned a = 0; axes.axis[role] && a < shape.size(); ++a)
      if (is_fortran ? a < *axes.axis[role] : a > *axes.axis[role])
        layout.strides[role] *= shape[a];
  }
  return open_raw(std::move(bytes), layout);
}
} // namespace kerf::image
