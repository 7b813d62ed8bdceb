#pragma once

#include <kerf/input/problem.h>

/// What follows from the headers of a problem's images. Nothing here communicates.
namespace kerf
{
/// Completes the box if `Voxel size` sets it, and warns of images that will surprise in it. A
/// second call changes nothing.
void fit_box_to_image(Problem &problem);

/// Cut cells keep every image whole on each rank. Throws an InputError if that takes more than
/// @p bytes_per_rank.
void check_whole_images_fit(const Problem &problem, double bytes_per_rank);
} // namespace kerf
