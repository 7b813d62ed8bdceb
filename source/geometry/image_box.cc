#include "image_box.h"

#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include "image/scan.h"
#include "input/box_limits.h"

#include <algorithm>

namespace kerf
{
namespace
{
void set_box(const image::Size &size, Problem &problem)
{
  Box &box = problem.mesh.box;
  for (unsigned d = 0; d < problem.dimension; ++d)
  {
    const double voxel = (*problem.image.voxel_size)[d];
    if (voxel < box_limits::least_spacing * std::abs(box.lower[d]))
      throw InputError(
          problem.image.voxel_size_origin,
          "rounding would blur such voxels at Lower corner. Move that nearer the origin.");
    box.upper[d] = box.lower[d] + voxel * static_cast<double>(size[d]);
    const auto keep_inside = [&](Coordinates &probe, const Origin &origin)
    {
      const double inside = std::clamp(probe[d], box.lower[d], box.upper[d]);
      if (std::abs(probe[d] - inside) > box_limits::probe_slack * (box.upper[d] - box.lower[d]))
        throw InputError(origin, std::string("a point is outside the box. Keep ") + "xyz"[d] +
                                     " between " + log::number(box.lower[d], 12) + " and " +
                                     log::number(box.upper[d], 12) + ".");
      probe[d] = inside;
    };
    for (Coordinates &probe : problem.output.probes)
      keep_inside(probe, problem.output.probes_origin);
    for (auto &line : problem.output.lines)
      for (Coordinates &end : line)
        keep_inside(end, problem.output.lines_origin);
  }
  if (problem.conduction)
  {
    auto heat = std::make_shared<Problem>(*problem.conduction);
    heat->mesh = problem.mesh;
    heat->output = problem.output;
    problem.conduction = heat;
  }
}
} // namespace

void fit_box_to_image(Problem &problem)
{
  std::optional<image::Size> first_size;
  std::vector<std::pair<std::filesystem::path, bool>> seen;
  for (const Material &material : problem.materials)
  {
    const Region &region = material.region;
    const std::pair use(region.file, region.image_labels.has_value());
    if (region.kind != Region::Kind::image || !problem.mesh.file.empty() ||
        std::count(seen.begin(), seen.end(), use) > 0)
      continue;
    seen.push_back(use);
    image::Scan scan(region, problem);
    if (problem.image.voxel_size && first_size.value_or(scan.size()) != scan.size())
      throw InputError(
          region.origin,
          "this image differs in size from an earlier one, so one Voxel size cannot hold for both. "
          "Give the box by its corners, or Crop them alike.");
    if (problem.image.voxel_size && !first_size)
      set_box(scan.size(), problem);
    first_size = scan.size();
    scan.warn_of_surprises(problem.mesh.box);
  }
}

void check_whole_images_fit(const Problem &problem, const double bytes_per_rank)
{
  // A level set keeps one single-precision number a voxel, and needs three copies while it is made.
  constexpr double bytes_per_voxel = 12;
  for (const Material &material : problem.materials)
    if (material.region.kind == Region::Kind::image && problem.mesh.file.empty())
    {
      const image::Size size = image::Scan(material.region, problem).size();
      const double needed = bytes_per_voxel * size[0] * size[1] * size[2];
      if (needed > bytes_per_rank)
        throw InputError(material.region.origin,
                         "cut cells keep the whole image on every rank. That needs at least " +
                             log::number(needed / 1e9, 3) +
                             " GB on each, and the limit within reach is " +
                             log::number(bytes_per_rank / 1e9, 3) +
                             " GB. Take a part by Crop in subsection Image, or a method on a grid "
                             "from kerf --list-methods.");
    }
}
} // namespace kerf
