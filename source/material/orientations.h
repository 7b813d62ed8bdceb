#pragma once

#include <kerf/base/errors.h>

#include "input/voigt.h"

#include <cstdint>
#include <map>
#include <string_view>

namespace kerf
{
/// By label, a grain's axes as rows.
using Orientations = std::map<std::int64_t, voigt::Square<>>;

/// @p text is UTF-8 with LF line ends; @p file is for messages.
Orientations parse_orientations(std::string_view text, const std::string &file, unsigned dim);
} // namespace kerf
