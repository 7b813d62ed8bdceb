#include "label_image.h"

#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include <algorithm>

namespace kerf::geometry
{
namespace
{
/// "0, 4-9", cut short if it would swamp a message.
std::string label_list(const std::set<std::int64_t> &labels)
{
  constexpr std::size_t most_listed = 10;
  std::vector<std::string> ranges;
  for (auto label = labels.begin(); label != labels.end(); ++label)
  {
    if (ranges.size() == most_listed)
      return join(ranges, ", ") + " and more";
    const std::int64_t first = *label;
    while (labels.count(*label + 1) > 0)
      ++label;
    ranges.push_back(std::to_string(first) + (*label > first ? "-" + std::to_string(*label) : ""));
  }
  return join(ranges, ", ");
}

LabelImage read_label_image(const Problem &problem, const LabelClaims &claims)
{
  image::Scan scan(problem.materials[claims.materials().front()].region, problem);
  LabelImage image{scan.size(), {}, {}};
  image.voxels.reserve(scan.n_slices() * scan.slice_size());
  std::map<std::int64_t, std::uint32_t> order_of_finding;
  scan.for_each_block(
      image::Scan::Values::labels, 0, scan.n_slices(),
      [&](std::size_t, const std::vector<double> &labels)
      {
        for (std::size_t i = 0; i < labels.size(); ++i)
          image.voxels.push_back(
              i > 0 && labels[i] == labels[i - 1]
                  ? image.voxels.back()
                  : order_of_finding.try_emplace(std::int64_t(labels[i]), order_of_finding.size())
                        .first->second);
      });

  std::set<std::int64_t> present;
  std::vector<std::uint32_t> grain_of(order_of_finding.size());
  for (const auto &[label, found] : order_of_finding)
  {
    present.insert(label);
    grain_of[found] = image.grains.size();
    image.grains.push_back({label, claims.material_of(label)});
  }
  for (std::uint32_t &voxel : image.voxels)
    voxel = grain_of[voxel];
  claims.check(present);
  return image;
}
} // namespace

bool share_image(const Region &a, const Region &b)
{
  std::error_code ignored;
  return a.kind == Region::Kind::image && b.kind == Region::Kind::image &&
         (a.file.lexically_normal() == b.file.lexically_normal() ||
          equivalent(a.file, b.file, ignored));
}

LabelClaims::LabelClaims(const Problem &problem, const unsigned index) : problem(problem)
{
  for (unsigned m = 0; m < problem.materials.size(); ++m)
    if (const Region &region = problem.materials[m].region;
        region.image_labels && share_image(region, problem.materials[index].region))
      claimants.push_back(m);
}

unsigned LabelClaims::material_of(const std::int64_t label) const
{
  for (const unsigned m : claimants)
    if (problem.materials[m].region.image_labels->contain(label))
      return m;
  return unclaimed;
}

void LabelClaims::check(const std::set<std::int64_t> &present) const
{
  std::map<unsigned, std::set<std::int64_t>> taken;
  for (const std::int64_t label : present)
    taken[material_of(label)].insert(label);
  // The labels of a later image may fill what this one leaves, and are checked in their turn.
  bool may_be_filled = false;
  for (unsigned m = 0; m < problem.materials.size(); ++m)
  {
    const Region &region = problem.materials[m].region;
    may_be_filled |=
        region.kind == Region::Kind::rest || (m > claimants.back() && region.image_labels);
  }
  if (taken.count(unclaimed) > 0 && !may_be_filled)
    throw InputError(problem.materials[claimants.back()].region.image_labels->origin,
                     "the image also stores " + label_list(taken[unclaimed]) +
                         ", which no material takes. List that too, or add a material with no "
                         "geometry, with Void = true if it is empty.");
  for (const unsigned m : claimants)
    if (taken.count(m) == 0)
      log::warn(problem.materials[m].region.image_labels->origin.prefix() +
                "no voxel is left with one of these labels. The image stores " +
                label_list(present) + ".");
}

std::vector<std::shared_ptr<const LabelImage>> read_label_images(const Problem &problem)
{
  std::vector<std::shared_ptr<const LabelImage>> images(problem.materials.size());
  for (unsigned m = 0; m < images.size(); ++m)
    if (problem.materials[m].region.image_labels && !images[m])
    {
      const LabelClaims claims(problem, m);
      const auto image = std::make_shared<LabelImage>(read_label_image(problem, claims));
      for (const unsigned claimant : claims.materials())
        images[claimant] = image;
    }
  return images;
}
} // namespace kerf::geometry
