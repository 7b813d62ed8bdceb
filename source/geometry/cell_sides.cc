#include "cell_sides.h"

#include <kerf/base/log.h>
#include <kerf/geometry/shapes.h>
#include <kerf/geometry/vector.h>
#include <kerf/input/strings.h>

#include "grey_image.h"
#include "label_image.h"

namespace kerf
{
namespace
{
/// Some slices of an image, with the same number wherever the material or the grain is the same.
std::map<std::size_t, std::vector<double>> sample_slices(image::Scan &scan, const Problem &problem,
                                                         const unsigned material)
{
  const Region &region = problem.materials[material].region;
  const auto kind = region.image_labels ? image::Scan::Values::labels : image::Scan::Values::grey;
  // A warning is not worth reading a large scan whole.
  constexpr std::size_t most_voxels = 1 << 20, least_pairs = 4;
  const std::size_t n = scan.n_slices(),
                    n_pairs =
                        std::min(n, std::max(least_pairs, most_voxels / 2 / scan.slice_size()));
  std::map<std::size_t, std::vector<double>> slices;
  geometry::GreySurvey survey;
  for (std::size_t pair = 0; pair <= n_pairs; ++pair)
    for (const std::size_t slice :
         {pair * (n - 1) / n_pairs, std::min(pair * (n - 1) / n_pairs + 1, n - 1)})
      if (slices.count(slice) == 0)
        survey.add(slices[slice] = scan.read(kind, slice, 1), scan.size()[0]);

  const double threshold = region.image_threshold.value_or((survey.least + survey.greatest) / 2);
  const auto claims =
      region.image_labels ? std::optional(geometry::LabelClaims(problem, material)) : std::nullopt;
  for (auto &[slice, values] : slices)
    for (double &value : values)
      if (!claims)
        value = value > threshold;
      else if (const unsigned m = claims->material_of(std::int64_t(value));
               m == claims->unclaimed || problem.materials[m].axes.orientations_file.empty())
        value = m + 0.5;
  return slices;
}

/// For each plane across @p axis, the share of voxels that differ from those of the next; the last
/// plane is followed by the first.
std::vector<double> changes_along(const unsigned axis,
                                  const std::map<std::size_t, std::vector<double>> &slices,
                                  const image::Size &size, const unsigned dim)
{
  const std::size_t n = size[axis], step = axis == 0 ? 1 : size[0];
  std::vector<double> changes(n);
  for (const auto &[slice, values] : slices)
    if (axis + 1 < dim)
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        const std::size_t plane = i / step % n, next = plane + 1 < n ? i + step : i - plane * step;
        changes[plane] += values[i] != values[next] ? 1. * n / values.size() / slices.size() : 0;
      }
    else if (const auto next = slices.find((slice + 1) % n); next != slices.end())
      for (std::size_t i = 0; i < values.size(); ++i)
        changes[slice] += values[i] != next->second[i] ? 1. / values.size() : 0;
  return changes;
}

void warn_of_seams(const Problem &problem, const unsigned material)
{
  const Region &region = problem.materials[material].region;
  image::Scan scan(region, problem);
  const auto slices = sample_slices(scan, problem, material);
  std::vector<std::string> axes;
  double worst = 0;
  for (unsigned axis = 0; axis < problem.dimension; ++axis)
  {
    // Sides that differ throughout are those of layers. A flat surface that happens to lie on a
    // side has its like inside the cell.
    constexpr double least_seam = 0.02, most_seam = 0.999, least_excess = 2;
    const std::vector<double> changes = changes_along(axis, slices, scan.size(), problem.dimension);
    if (const double seam = changes.back();
        least_seam < seam && seam < most_seam &&
        seam > least_excess * *std::max_element(changes.begin(), changes.end() - 1))
    {
      axes.emplace_back(1, "xyz"[axis]);
      worst = std::max(worst, seam);
    }
  }
  if (!axes.empty())
    log::warn(region.file.string() + ": opposite sides of the image do not match along " +
              join(axes, ", ") + ": up to " + log::number(100 * worst, 2) +
              "% of their voxels differ. A periodic cell joins them, which cuts what crosses them. "
              "For a cropped scan, set Sides = mirrored.");
}

void warn_of_shapes_sticking_out(const Problem &problem, const Region &region)
{
  const Box &box = problem.mesh.box;
  const std::vector<geometry::Shape> shapes = geometry::read_shapes(region, problem);
  std::size_t n_crossing = 0;
  for (const geometry::Shape &shape : shapes)
  {
    bool crosses = false;
    for (unsigned d = 0; d < problem.dimension; ++d)
    {
      // A shape whose middle is on a side or beyond it was put there on purpose.
      if (const double middle = (shape.start[d] + shape.end[d]) / 2;
          !(box.lower[d] < middle && middle < box.upper[d]))
        return;
      crosses |= (std::min(shape.start[d], shape.end[d]) - shape.radius < box.lower[d]) !=
                 (std::max(shape.start[d], shape.end[d]) + shape.radius > box.upper[d]);
    }
    n_crossing += crosses;
  }
  constexpr std::size_t least_shapes = 3; // One or two are likely to be placed by hand.
  if (n_crossing > 0 && shapes.size() >= least_shapes)
    log::warn(region.origin.prefix() + std::to_string(n_crossing) +
              " of the shapes stick out of the box, and what lies outside is cut off. "
              "If they are those of a periodic cell, set Wrap shapes = true.");
}
} // namespace

void warn_of_geometry_at_sides(const Problem &problem)
{
  for (unsigned m = 0; m < problem.materials.size() && problem.mesh.file.empty(); ++m)
  {
    const Region &region = problem.materials[m].region;
    const bool is_first = std::none_of(problem.materials.begin(), problem.materials.begin() + m,
                                       [&](const Material &earlier)
                                       { return geometry::share_image(earlier.region, region); });
    if (region.kind == Region::Kind::image && is_first && problem.is_periodic())
      warn_of_seams(problem, m);
    if (region.kind == Region::Kind::shapes && !problem.wraps_regions())
      warn_of_shapes_sticking_out(problem, region);
  }
}
} // namespace kerf
