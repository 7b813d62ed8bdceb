#include "phase_map.h"

#include <kerf/base/parallel.h>

#include "geometry/grey_image.h"

namespace kerf::grid
{
PhaseMap::PhaseMap(const Problem &problem)
    : problem(problem), level_sets(problem.materials.size()), laws(problem.materials.size()),
      rest(problem.materials.size())
{
  parallel::together(
      [&]
      {
        for (unsigned m = 0; m < problem.materials.size(); ++m)
        {
          const Material &material = problem.materials[m];
          phases.push_back({m, 0});
          if (!material.is_void)
            laws[m].emplace(problem, m);
          if (material.region.kind == Region::Kind::rest)
            rest = m;
          else if (material.region.kind == Region::Kind::image)
            open_image(m);
          else
            level_sets[m] = make_level_set(material.region, problem);
        }
        if (rest == phases.size()) // Voxels that nothing takes are refused by check_labels().
          phases.push_back({0, 0});
      });
  for (Image &image : images)
    if (!image.claims)
      find_threshold(image);
}

void PhaseMap::open_image(const unsigned material)
{
  const Region &region = problem.materials[material].region;
  std::optional<geometry::LabelClaims> claims;
  if (region.image_labels && claims.emplace(problem, material).materials().front() != material)
    return;
  images.push_back({image::Scan(region, problem), material, claims});
  image_size = images.front().scan.size();
  if (images.back().scan.size() != image_size)
    throw InputError(region.origin,
                     "this image differs in size from an earlier one, and a method on a grid "
                     "takes its images voxel by voxel. Save them alike.");
}

void PhaseMap::find_threshold(Image &image) const
{
  const Region &region = problem.materials[image.material].region;
  const std::size_t n = image.scan.n_slices(), rank = parallel::rank(),
                    n_ranks = parallel::n_ranks();
  geometry::GreySurvey survey;
  parallel::together(
      [&]
      {
        image.scan.for_each_block(image::Scan::Values::grey, (n * rank + n_ranks - 1) / n_ranks,
                                  (n * (rank + 1) + n_ranks - 1) / n_ranks,
                                  [&](std::size_t, const auto &greys)
                                  { survey.add(greys, image_size[0]); });
      });
  survey.least = parallel::min(survey.least);
  survey.greatest = parallel::max(survey.greatest);
  image.threshold = survey.threshold(region.image_threshold, region.origin);
  survey.warn_of_labels(region.file);
}

std::uint32_t PhaseMap::phase_of(Image &image, const std::int64_t label)
{
  const auto [known, is_new] = image.phase_of_label.try_emplace(label, rest);
  if (const unsigned material = is_new ? image.claims->material_of(label) : image.claims->unclaimed;
      material != image.claims->unclaimed)
  {
    const bool has_grains = laws[material] && laws[material]->has_grains();
    known->second = has_grains ? phases.size() : material;
    if (has_grains)
      phases.push_back({material, label});
  }
  return known->second;
}

void PhaseMap::read_block(const std::size_t first)
{
  // A blur reads three widths beyond each end of a block, which should not be most of the work.
  constexpr double slices_per_width = 12;
  constexpr std::size_t least_voxels = 1 << 16; // Small slices are read several at a time.
  const std::size_t slice_size = images.front().scan.slice_size();
  const std::size_t wanted = std::max<std::size_t>(
      {1, least_voxels / slice_size, std::size_t(slices_per_width * problem.image.smoothing)});
  const std::size_t n = std::min(wanted, images.front().scan.n_slices() - first);
  std::vector<std::uint32_t> block(n * slice_size, rest);
  const auto claim = [&](const std::size_t voxel, const std::uint32_t phase)
  {
    if (phase != rest && precedes(phases[phase].material, block[voxel]))
      block[voxel] = phase;
  };
  for (Image &image : images)
    if (image.claims)
    {
      const std::vector<double> labels = image.scan.read(image::Scan::Values::labels, first, n);
      std::uint32_t phase = rest;
      for (std::size_t i = 0; i < block.size(); ++i)
      {
        if (i == 0 || labels[i] != labels[i - 1])
          phase = phase_of(image, static_cast<std::int64_t>(labels[i]));
        claim(i, phase);
      }
    }
    else
    {
      const geometry::Voxels depths =
          geometry::depth_below(image.threshold, image.scan, first, n, problem);
      for (std::size_t i = 0; i < block.size(); ++i)
        claim(i, depths.data[i] < 0 ? image.material : rest);
    }
  for (std::size_t k = 0; k < n; ++k)
    slices.try_emplace(first + k, block.begin() + k * slice_size,
                       block.begin() + (k + 1) * slice_size);
}

const std::uint32_t *PhaseMap::slice(const std::size_t number)
{
  if (images.empty())
    return &rest;
  if (slices.count(number) == 0)
    read_block(number);
  return slices.at(number).data();
}

void PhaseMap::forget_slices_before(const std::size_t number)
{
  slices.erase(slices.begin(), slices.lower_bound(number));
}

void PhaseMap::check_labels()
{
  for (const Image &image : images)
    if (image.claims)
    {
      std::vector<std::int64_t> labels;
      for (const auto &[label, phase] : image.phase_of_label)
        labels.push_back(label);
      labels = parallel::gather(labels);
      image.claims->check({labels.begin(), labels.end()});
    }
}
} // namespace kerf::grid
