#pragma once

/// What the box of a problem must keep to, whether its corners or an image's voxels set it.
namespace kerf::box_limits
{
/// Beyond these sides, the powers of the cell size in norms and penalties leave a double's range.
inline constexpr double least_side = 1e-30, greatest_side = 1e30;

/// Of a cell or a voxel, relative to its coordinates: rounding then leaves it about six digits.
inline constexpr double least_spacing = 1e-10;

/// Relative to a side: a probe that rounding has put so far outside is moved onto the box.
inline constexpr double probe_slack = 1e-12;
} // namespace kerf::box_limits
