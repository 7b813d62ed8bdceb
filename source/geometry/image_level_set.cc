#include <kerf/geometry/image.h>

#include "grey_image.h"

#include <algorithm>

namespace kerf::geometry
{
namespace
{
void turn_upside_down(Voxels &image)
{
  const auto [width, height, n_pages] = image.size;
  for (std::ptrdiff_t k = 0; k < n_pages; ++k)
    for (std::ptrdiff_t j = 0; j < height / 2; ++j)
    {
      float *row = &image[{0, j, k}];
      std::swap_ranges(row, row + width, &image[{0, height - 1 - j, k}]);
    }
}

std::unique_ptr<LevelSet> level_set_of(Voxels depths, const bool is_segmented, const Box &box,
                                       const unsigned dim, const bool periodic)
{
  if (is_segmented)
    smooth_segmentation(periodic, depths);
  else // Undoes the spline's own blur, so that it reproduces quadratic functions.
    convolve({-0.125, 1.25, -0.125}, periodic ? Extension::periodic : Extension::sloped, depths);
  return make_spline_level_set(depths, box, dim, periodic);
}
} // namespace

std::unique_ptr<LevelSet> make_image_level_set(Voxels image, const std::optional<double> threshold,
                                               const Box &box, const unsigned dim,
                                               const bool periodic, const Origin &origin)
{
  if (dim == 2 && image.size[2] > 1)
    throw InputError(origin, "the image has " + std::to_string(image.size[2]) +
                                 " pages. Set Dimension = 3, or save one page.");
  GreySurvey survey;
  for (auto row = image.data.begin(); row != image.data.end(); row += image.size[0])
    survey.add({row, row + image.size[0]}, image.size[0]);
  const double level = survey.threshold(threshold, origin);
  turn_upside_down(image);
  for (float &value : image.data)
    value = value == level ? depth_at(level) : level - value;
  return level_set_of(std::move(image), survey.is_segmented(), box, dim, periodic);
}

std::unique_ptr<LevelSet> make_scan_level_set(const Region &region, const Problem &problem)
{
  if (region.image_labels)
    throw InputError(region.image_labels->origin, "labels have no single level set.");
  image::Scan scan(region, problem);
  GreySurvey survey;
  scan.for_each_block(image::Scan::Values::grey, 0, scan.n_slices(),
                      [&](std::size_t, const auto &greys) { survey.add(greys, scan.size()[0]); });
  const double threshold = survey.threshold(region.image_threshold, region.origin);
  survey.warn_of_labels(region.file);
  return level_set_of(depth_below(threshold, scan, 0, scan.n_slices(), problem),
                      survey.is_segmented() && problem.image.smoothing == 0, problem.mesh.box,
                      problem.dimension, problem.is_periodic());
}
} // namespace kerf::geometry
