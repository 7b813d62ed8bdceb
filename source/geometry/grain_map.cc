#include "grain_map.h"

#include <kerf/geometry/image.h>
#include <kerf/geometry/vector.h>

#include "grey_image.h"

#include <algorithm>
#include <map>

namespace kerf::geometry
{
namespace
{
bool tells_grains_apart(const Material &material)
{
  return !material.is_void &&
         (!material.axes.orientations_file.empty() || material.surface.stiffness.given());
}

/// The start and the length of the shortest run of slices that holds all the occupied ones.
std::pair<std::ptrdiff_t, std::ptrdiff_t> occupied_run(const std::vector<bool> &occupied,
                                                       const bool wraps)
{
  const auto n = static_cast<std::ptrdiff_t>(occupied.size());
  const std::ptrdiff_t first = std::find(occupied.begin(), occupied.end(), true) - occupied.begin();
  const std::ptrdiff_t end = occupied.rend() - std::find(occupied.rbegin(), occupied.rend(), true);
  std::pair run(first, end - first);
  for (std::ptrdiff_t i = first, gap = 0; i < end && wraps; gap = occupied[i] ? 0 : gap + 1, ++i)
    if (occupied[i] && n - gap < run.second)
      run = {i, n - gap};
  return run;
}

/// With a grain for each of @p materials that has voxels; null if the image is a grey one.
std::shared_ptr<const LabelImage> label_by_thresholds(const Problem &problem,
                                                      const std::vector<unsigned> &materials)
{
  image::Scan scan(problem.materials[materials.front()].region, problem);
  GreySurvey survey;
  scan.for_each_block(image::Scan::Values::grey, 0, scan.n_slices(),
                      [&](std::size_t, const auto &greys) { survey.add(greys, scan.size()[0]); });
  if (!survey.is_segmented())
    return nullptr;
  std::vector<double> thresholds;
  for (const unsigned m : materials)
    thresholds.push_back(survey.threshold(problem.materials[m].region.image_threshold,
                                          problem.materials[m].region.origin));

  const auto image = std::make_shared<LabelImage>(LabelImage{scan.size(), {}, {}});
  std::map<std::size_t, std::uint32_t> grains;
  const auto add_voxels = [&](std::size_t, const std::vector<double> &greys)
  {
    for (const double grey : greys)
    {
      const std::size_t first =
          std::find_if(thresholds.begin(), thresholds.end(), [&](double t) { return grey > t; }) -
          thresholds.begin();
      const auto [grain, is_new] = grains.try_emplace(first, grains.size());
      if (is_new)
        image->grains.push_back(
            {0, first < materials.size() ? materials[first] : LabelClaims::unclaimed});
      image->voxels.push_back(grain->second);
    }
  };
  scan.for_each_block(image::Scan::Values::grey, 0, scan.n_slices(), add_voxels);
  return image;
}
} // namespace

GrainMap::GrainMap(const LabelImage &image, const Problem &problem)
    : dim(problem.dimension), is_periodic(problem.is_periodic()), image_box(problem.mesh.box),
      voxels(image.voxels)
{
  for (unsigned d = 0; d < 3; ++d)
  {
    size[d] = static_cast<std::ptrdiff_t>(image.size[d]);
    spacing[d] = sides(image_box)[d] / static_cast<double>(size[d]);
  }

  std::vector<unsigned> field_of;
  std::map<unsigned, unsigned> of_material;
  for (const LabelImage::Grain &grain : image.grains)
  {
    const bool is_apart = grain.material != LabelClaims::unclaimed &&
                          tells_grains_apart(problem.materials[grain.material]);
    field_of.push_back(is_apart
                           ? fields.size()
                           : of_material.try_emplace(grain.material, fields.size()).first->second);
    if (field_of.back() == fields.size())
      fields.push_back({grain});
  }

  const std::array<std::vector<bool>, 3> empty{
      std::vector<bool>(size[0]), std::vector<bool>(size[1]), std::vector<bool>(size[2])};
  std::vector occupied(fields.size(), empty);
  auto grain = voxels.begin();
  for (std::ptrdiff_t k = 0; k < size[2]; ++k)
    for (std::ptrdiff_t j = 0; j < size[1]; ++j)
      for (std::ptrdiff_t i = 0; i < size[0]; ++i, ++grain)
      {
        auto &slices = occupied[ *grain = field_of[*grain]];
        slices[0][i] = slices[1][j] = slices[2][k] = true;
      }
  for (unsigned g = 0; g < fields.size(); ++g)
    make_field(g, occupied[g]);
}

void GrainMap::make_field(const unsigned grain, const std::array<std::vector<bool>, 3> &occupied)
{
  Field &field = fields[grain];
  Voxels::Index start{}, extent{1, 1, 1};
  for (unsigned d = 0; d < dim; ++d)
  {
    // Room for the smoothing, in voxels, and for a cell that resolves the grain.
    constexpr std::ptrdiff_t smoothing_reach = 6, cells_per_grain = 8;
    const auto [first, length] = occupied_run(occupied[d], is_periodic);
    const std::ptrdiff_t margin = smoothing_reach + length / cells_per_grain;
    start[d] = is_periodic ? first - margin : std::max<std::ptrdiff_t>(first - margin, 0);
    extent[d] =
        (is_periodic ? first + length + margin : std::min(first + length + margin, size[d])) -
        start[d];
    field.is_cropped[d] = extent[d] < size[d];
    if (!field.is_cropped[d])
      std::tie(start[d], extent[d]) = std::pair(0, size[d]);
    field.window.lower[d] = image_box.lower[d] + static_cast<double>(start[d]) * spacing[d];
    field.window.upper[d] =
        image_box.upper[d] + static_cast<double>(start[d] + extent[d] - size[d]) * spacing[d];
  }
  Voxels signs(extent);
  signs.for_each(
      [&](const Voxels::Index &i) {
        signs[i] = voxel({start[0] + i[0], start[1] + i[1], start[2] + i[2]}) == grain ? -1 : 1;
      });
  if (fields.size() > 1)
    smooth_segmentation(is_periodic, signs);
  field.spline = make_spline_level_set(signs, field.window, dim, is_periodic);
}

unsigned GrainMap::voxel(const Voxels::Index &index) const
{
  std::ptrdiff_t offset = 0;
  for (unsigned d = dim; d-- > 0;)
  {
    std::ptrdiff_t i = index[d];
    if (i < 0 || i >= size[d])
      i = is_periodic ? (i % size[d] + size[d]) % size[d]
                      : std::clamp<std::ptrdiff_t>(i, 0, size[d] - 1);
    offset = offset * size[d] + i;
  }
  return voxels[offset];
}

double GrainMap::enter_window(const Field &field, Coordinates &point) const
{
  double square = 0;
  for (unsigned d = 0; d < dim; ++d)
    if (field.is_cropped[d])
    {
      const double period = sides(image_box)[d];
      const double x =
          point[d] -
          (is_periodic ? period * std::round((point[d] - centre(field.window)[d]) / period) : 0);
      point[d] = std::clamp(x, field.window.lower[d], field.window.upper[d]);
      square += (x - point[d]) / spacing[d] * (x - point[d]) / spacing[d];
    }
  return std::sqrt(square);
}

double GrainMap::value(const unsigned grain, const double *point) const
{
  Coordinates inside = point_at(dim, point, 0);
  const double distance = enter_window(fields[grain], inside);
  double result = 0;
  fields[grain].spline->values(1, inside.data(), &result);
  return result + distance;
}

Bounds GrainMap::bounds(const unsigned grain, const Box &box) const
{
  Box inside = box;
  const bool sticks_out =
      enter_window(fields[grain], inside.lower) + enter_window(fields[grain], inside.upper) > 0;
  for (unsigned d = 0; d < dim; ++d)
    if (fields[grain].is_cropped[d] && is_periodic &&
        (sides(inside)[d] <= 0 || sides(box)[d] > sides(image_box)[d] / 2))
      return {-infinity, infinity}; // Its ends may lie in different periodic copies.
  const Bounds result = fields[grain].spline->bounds(inside);
  return {result.lower, sticks_out ? infinity : result.upper};
}

std::vector<unsigned> GrainMap::grains_near(const Box &box) const
{
  constexpr double reach = 1.5; // In voxels: how far smoothing is taken to move a surface.
  Voxels::Index first{}, last{};
  for (unsigned d = 0; d < dim; ++d)
  {
    first[d] = std::lround(std::floor((box.lower[d] - image_box.lower[d]) / spacing[d] - reach));
    last[d] = std::lround(std::floor((box.upper[d] - image_box.lower[d]) / spacing[d] + reach));
  }
  std::vector<unsigned> grains;
  for (std::ptrdiff_t k = first[2]; k <= last[2]; ++k)
    for (std::ptrdiff_t j = first[1]; j <= last[1]; ++j)
      for (std::ptrdiff_t i = first[0]; i <= last[0]; ++i)
        if (const unsigned grain = voxel({i, j, k}); grains.empty() || grain != grains.back())
          grains.push_back(grain);
  std::sort(grains.begin(), grains.end());
  grains.erase(std::unique(grains.begin(), grains.end()), grains.end());
  return grains;
}

unsigned GrainMap::grain_at(const double *point) const
{
  const Coordinates x = point_at(dim, point, 0);
  const std::vector<unsigned> grains = grains_near({x, x});
  std::pair least(infinity, grains.front());
  for (unsigned i = 0; i < grains.size() && grains.size() > 1; ++i)
    least = std::min(least, std::pair(value(grains[i], point), grains[i]));
  return least.second;
}

std::vector<unsigned> GrainMap::grains_in(const Box &box) const
{
  std::vector<unsigned> near = grains_near(box);
  if (near.size() == 1)
    return near;
  std::vector<double> lowers;
  double least_upper = infinity;
  for (const unsigned grain : near)
  {
    const Bounds range = bounds(grain, box);
    lowers.push_back(range.lower);
    least_upper = std::min(least_upper, range.upper);
  }
  std::vector<unsigned> grains;
  for (unsigned i = 0; i < near.size(); ++i)
    if (lowers[i] <= least_upper)
      grains.push_back(near[i]);
  return grains;
}

GrainMap::Contest GrainMap::contest(const Box &box, Outline &outline) const
{
  constexpr std::size_t most_grains = 10; // Their pairs are far more than a box can be cut by.
  Contest result{grains_in(box), {}};
  std::vector<unsigned> &grains = result.grains;
  if (grains.size() > most_grains)
  {
    outline.is_crowded = true;
    const Coordinates middle = centre(box);
    std::nth_element(grains.begin(), grains.begin() + most_grains, grains.end(),
                     [&](unsigned a, unsigned b)
                     { return value(a, middle.data()) < value(b, middle.data()); });
    grains.resize(most_grains);
    std::sort(grains.begin(), grains.end());
  }
  result.sheets.resize(grains.size());
  for (unsigned i = 0; i < grains.size(); ++i)
    for (unsigned j = 0; j < i; ++j)
    {
      const auto values = [this, a = grains[i], b = grains[j]](
                              const std::size_t n, const double *points, double *differences)
      {
        for (std::size_t q = 0; q < n; ++q)
          differences[q] = value(a, points + q * dim) - value(b, points + q * dim);
      };
      const auto range = [this, a = grains[i],
                          b = grains[j]](const Box &part) -> std::optional<Bounds>
      {
        const Bounds of_a = bounds(a, part), of_b = bounds(b, part);
        if (!std::isfinite(of_a.upper + of_b.upper))
          return {}; // One of the two is too far off to hide anything.
        return Bounds{of_a.lower - of_b.upper, of_a.upper - of_b.lower};
      };
      result.sheets[i].push_back(outline.add({values, range, 0b111, Outline::misfit_of_data}));
    }
  return result;
}

Outline::Node GrainMap::Contest::describe(const std::function<Outline::Node(unsigned)> &node_of,
                                          Outline &outline) const
{
  // Entry j: how it goes on if grain j is the best of those before the challenger.
  std::vector<Outline::Node> nodes(grains.size());
  std::transform(grains.begin(), grains.end(), nodes.begin(), node_of);
  for (std::size_t challenger = grains.size() - 1; challenger > 0; --challenger)
    for (std::size_t j = 0; j < challenger; ++j)
      nodes[j] = outline.test(sheets[challenger][j], nodes[challenger], nodes[j]);
  return nodes.front();
}

class GrainMap::MaterialLevelSet : public LevelSet
{
public:
  MaterialLevelSet(const GrainMap &map, const unsigned material) : map(map), material(material) {}

  void values(const std::size_t n_points, const double *points, double *values) const override
  {
    constexpr double far = 4; // In voxels; no grain that is near has a greater value.
    for (std::size_t q = 0; q < n_points; ++q)
    {
      const auto [own, other] = contenders(points + q * map.dim);
      values[q] = std::min(own.first, far) - std::min(other.first, far);
      if (own < other)
        values[q] = std::min(values[q], -std::numeric_limits<double>::min());
    }
  }

  /// What earlier materials take does not count, so that nothing seems to be left between two.
  Bounds bounds(const Box &box) const override
  {
    Bounds result{0, -std::numeric_limits<double>::min()};
    for (const unsigned grain : map.grains_in(box))
      if (map[grain].material == material)
        result.lower = -infinity;
      else if (map[grain].material > material)
        result.upper = infinity;
    if (result.lower == 0)
      result.upper = infinity;
    return result;
  }

  void curvatures(const std::size_t n_points, const double *points, double *values) const override
  {
    for (std::size_t q = 0; q < n_points; ++q)
    {
      const Field &field = map.fields[contenders(points + q * map.dim)[0].second];
      Coordinates point = point_at(map.dim, points, q);
      map.enter_window(field, point);
      field.spline->curvatures(1, point.data(), values + q);
    }
  }

private:
  /// The least value and its grain, within the material and outside it.
  std::array<std::pair<double, unsigned>, 2> contenders(const double *point) const
  {
    const Coordinates x = point_at(map.dim, point, 0);
    std::array<std::pair<double, unsigned>, 2> least{{{infinity, 0}, {infinity, 0}}};
    for (const unsigned grain : map.grains_near({x, x}))
    {
      auto &best = least[map[grain].material == material ? 0 : 1];
      best = std::min(best, std::pair(map.value(grain, point), grain));
    }
    return least;
  }

  const GrainMap &map;
  unsigned material;
};

std::unique_ptr<LevelSet> GrainMap::level_set_of(const unsigned material) const
{
  return std::make_unique<MaterialLevelSet>(*this, material);
}

std::vector<std::shared_ptr<const GrainMap>> make_grain_maps(const Problem &problem)
{
  auto images = read_label_images(problem);
  std::vector<std::shared_ptr<const GrainMap>> maps(images.size());
  for (unsigned m = 0; m < maps.size(); ++m)
  {
    std::vector<unsigned> with_thresholds;
    for (unsigned other = 0; other < maps.size(); ++other)
      if (const Region &region = problem.materials[other].region;
          !region.image_labels && share_image(region, problem.materials[m].region))
        with_thresholds.push_back(other);
    if (with_thresholds.size() > 1 && with_thresholds.front() == m &&
        problem.image.smoothing == 0 && problem.mesh.file.empty())
    {
      const auto image = label_by_thresholds(problem, with_thresholds);
      for (const unsigned other : with_thresholds)
        images[other] = image;
    }
    const std::size_t first = std::find(images.begin(), images.end(), images[m]) - images.begin();
    if (images[m])
      maps[m] = first < m ? maps[first] : std::make_shared<GrainMap>(*images[m], problem);
  }
  return maps;
}
} // namespace kerf::geometry
