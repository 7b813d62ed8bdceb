#include "grey_image.h"

#include <kerf/base/log.h>

#include <algorithm>

namespace kerf::geometry
{
namespace
{
/// So few values are labels, however they lie.
constexpr std::size_t few_values = 8;
} // namespace

void GreySurvey::add(const std::vector<double> &rows, const std::size_t width)
{
  for (const double *row = rows.data(); row < rows.data() + rows.size(); row += width)
    for (std::size_t i = 0; i < width; ++i)
    {
      if (i > 0 && row[i] == row[i - 1])
        continue;
      least = std::min(least, row[i]);
      greatest = std::max(greatest, row[i]);
      all_whole = all_whole && row[i] == std::floor(row[i]);
      if (first_values.size() <= few_values &&
          std::count(first_values.begin(), first_values.end(), row[i]) == 0)
        first_values.push_back(row[i]);
      if (i < 2 || i + 1 == width)
        continue;
      ++n_steps;
      n_sharp_steps += row[i - 2] == row[i - 1] && row[i] == row[i + 1];
      const double step = std::abs(row[i] - row[i - 1]);
      n_least_steps = step < least_step ? 1 : n_least_steps + (step == least_step);
      least_step = std::min(least_step, step);
    }
}

bool GreySurvey::is_segmented() const
{
  // Grey edges take several voxels, and a gentle slope rises by one level at a time.
  constexpr double least_sharp_share = 0.5, most_gentle_share = 0.75;
  return first_values.size() <= few_values ||
         (all_whole && n_sharp_steps > least_sharp_share * n_steps &&
          n_least_steps < most_gentle_share * n_steps);
}

double GreySurvey::threshold(const std::optional<double> given, const Origin &origin) const
{
  if (least == greatest)
    throw InputError(origin, "every voxel has the grey value " + log::number(least, 6) +
                                 ". Save the phases as different greys, not as transparency.");
  if (given && !(least <= *given && *given < greatest))
    throw InputError(origin, std::string(*given < least ? "every" : "no") +
                                 " voxel is above Image threshold = " + log::number(*given, 6) +
                                 ". Choose one between the image's grey values " +
                                 log::number(least, 6) + " and " + log::number(greatest, 6) + ".");
  return given.value_or(0.5 * (least + greatest));
}

void GreySurvey::warn_of_labels(const std::string &file) const
{
  if (first_values.size() > 2 && is_segmented())
    log::warn(file +
              ": the values of the image look like labels, and a threshold takes all above it "
              "as one region. Set Image labels to take each for itself.");
}

double depth_at(const double threshold)
{
  constexpr double share = 1e-6;       // A few steps of single precision.
  constexpr double least_scale = 1e-6; // For a threshold of 0.
  return share * std::max(least_scale, std::abs(threshold));
}

Voxels depth_below(const double threshold, image::Scan &scan, const std::size_t first_slice,
                   const std::size_t n, const Problem &problem)
{
  const double width = problem.image.smoothing;
  const std::ptrdiff_t n_slices = scan.n_slices();
  const std::ptrdiff_t halo = width > 0 && n < scan.n_slices() ? blur_radius(width) : 0;
  Voxels::Index size{std::ptrdiff_t(scan.size()[0]), std::ptrdiff_t(scan.size()[1]), 1};
  size[problem.dimension - 1] = n + 2 * halo;
  Voxels depths(size);
  const auto fill = [&](std::size_t place, const std::vector<double> &greys)
  {
    for (std::size_t i = 0; i < greys.size(); ++i)
      depths.data[place * scan.slice_size() + i] = threshold - greys[i];
  };
  scan.for_each_block(image::Scan::Values::grey, first_slice, first_slice + n,
                      [&](const std::size_t slice, const auto &greys)
                      { fill(slice - first_slice + halo, greys); });
  for (std::ptrdiff_t k = 0; k < 2 * halo; ++k)
  {
    const std::ptrdiff_t place = k < halo ? k : k + n;
    const std::ptrdiff_t period = problem.is_periodic() ? n_slices : 2 * n_slices;
    const std::ptrdiff_t slice =
        ((std::ptrdiff_t(first_slice) - halo + place) % period + period) % period;
    fill(place,
         scan.read(image::Scan::Values::grey, slice < n_slices ? slice : period - 1 - slice, 1));
  }
  if (width > 0)
    blur(width, problem.is_periodic() ? Extension::periodic : Extension::mirrored, depths);
  depths.size[problem.dimension - 1] = n;
  depths.data.erase(depths.data.begin(), depths.data.begin() + halo * scan.slice_size());
  depths.data.resize(n * scan.slice_size());

  std::replace(depths.data.begin(), depths.data.end(), 0.F, float(depth_at(threshold)));
  return depths;
}
} // namespace kerf::geometry
