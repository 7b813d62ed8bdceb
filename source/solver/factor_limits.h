#pragma once

/// What the band's factors, which are kept in single precision, have in common.
namespace kerf
{
/// Added to a unit diagonal before the first attempt to factor. Coarse spaces can be dependent, and
/// bodies free, so that rounding alone would decide the sign of a pivot.
inline constexpr double first_shift = 1e-11;

/// The shift grows by this after a pivot that is not positive. Each attempt is a whole
/// factorization, so there are few.
inline constexpr double shift_growth = 1e3;

/// Smaller entries, where the largest are near 1, are stored as 0: denormal numbers would be slow.
inline constexpr double least_stored_entry = 1e-30;
} // namespace kerf
