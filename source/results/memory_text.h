#pragma once

#include <kerf/base/log.h>

namespace kerf
{
inline constexpr double bytes_per_mb = 1 << 20; ///< The unit of Record::peak_memory_mb.

/// @p bytes in GB: two digits, or from 100 up more, which would else take an exponent.
inline std::string gigabytes_text(const double bytes)
{
  const double gigabytes = bytes / 1e9;
  return log::number(gigabytes, gigabytes < 100 ? 2 : 4);
}
} // namespace kerf
