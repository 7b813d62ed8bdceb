#pragma once

#include <kerf/geometry/level_set.h>
#include <kerf/geometry/voxels.h>

#include "image/scan.h"

#include <cmath>

/// Images that a material takes by a threshold. Nothing here communicates.
namespace kerf::geometry
{
/// What the values of an image, or of a part of it, are like.
class GreySurvey
{
public:
  /// Whole rows of @p width values.
  void add(const std::vector<double> &rows, std::size_t width);

  /// Whether the values are labels of phases, which say nothing of where in a voxel a surface lies.
  bool is_segmented() const;

  /// The one that is @p given, or else midway. Throws an InputError if no voxel or all are above.
  double threshold(std::optional<double> given, const Origin &origin) const;

  /// If there are more than two labels, so that a threshold is not the way to part them.
  void warn_of_labels(const std::string &file) const;

  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;

private:
  std::vector<double> first_values; ///< The first few different ones.
  std::size_t n_steps = 0;          ///< Between neighbours in a row.
  std::size_t n_sharp_steps = 0;    ///< With a plateau on both sides.
  double least_step = HUGE_VAL;
  std::size_t n_least_steps = 0;
  bool all_whole = true;
};

/// The depth of a voxel at @p threshold. It is just positive: such voxels are not above it, and a
/// level set must not vanish on a whole area.
double depth_at(double threshold);

/// For @p n slices, @p threshold less the grey value after `Smoothing`: negative in the region, and
/// never 0.
Voxels depth_below(double threshold, image::Scan &scan, std::size_t first_slice, std::size_t n,
                   const Problem &problem);

/// The level set of a region that has an image and no labels.
std::unique_ptr<LevelSet> make_scan_level_set(const Region &region, const Problem &problem);
} // namespace kerf::geometry
