#include <kerf/base/parallel.h>
#include <kerf/base/point_text.h>
#include <kerf/cut/missed_geometry.h>

#include "missed_films.h"

namespace kerf
{
namespace
{
/// Of a cell's size: distances below this are rounding.
constexpr double least_distance = 1e-9;

/// For the given points of @p rule: about how far along the normal the true labels are those of its
/// two sides. Unlike a secant, this needs no slope.
template <int dim>
double displaced_by_labels(const CutMesh<dim> &cuts, const Cell<dim> &cell, const Rule<dim> &rule,
                           std::vector<unsigned> open, const std::array<unsigned, 2> &labels)
{
  constexpr double ratio = 3;
  const unsigned rest = cuts.regions.rest(cuts.mesh.region_name(cell.index));
  const double size = cell.diameter();
  double volume = 0;
  double nearer = 0;
  for (double offset = least_distance * size; !open.empty(); nearer = offset, offset *= ratio)
  {
    Points<dim> points;
    for (const unsigned q : open)
      for (const double sign : {-1, 1})
        points.push_back(cell.to_real(rule.points[q]) + sign * offset * rule.normals[q]);
    const std::vector<unsigned> found = cuts.regions.labels_at(std::move(points), rest);
    std::vector<unsigned> left;
    for (std::size_t i = 0; i < open.size(); ++i)
      if ((found[2 * i] == labels[0] && found[2 * i + 1] == labels[1]) || offset * ratio > size)
        volume += rule.weights[open[i]] * std::sqrt(nearer * offset);
      else
        left.push_back(open[i]);
    open = std::move(left);
  }
  return volume;
}

/// The volume between a patch and the true surface: by a secant step along the normal where the
/// level set is smooth and has a slope.
template <int dim>
double displaced_volume(const CutMesh<dim> &cuts, const Cell<dim> &cell, const unsigned index)
{
  const CutCell<dim> &cut = cuts[cell.index];
  const Patch<dim> &patch = cut.patches[index];
  const Rule<dim> &rule = patch.rule;
  const Box domain = cuts.mesh.bounding_box(); // A level set need not be defined beyond it.
  const double size = cell.diameter();
  // The step is short for a level set that the mesh resolves, and long for rounding. Over it, a
  // smooth one bends by less than this share of its rise.
  constexpr double relative_step = 1e-3, most_bend = 0.05;
  const double step = relative_step * size;
  const auto values_at = [&](const double offset)
  {
    Points<dim> points = cell.to_real(rule.points);
    for (unsigned q = 0; q < rule.size(); ++q)
      for (unsigned d = 0; d < dim; ++d)
        points[q][d] = std::clamp(points[q][d] + offset * rule.normals[q][d], domain.lower[d],
                                  domain.upper[d]);
    return cuts.regions.values(patch.inside, points);
  };
  if (cuts.regions.problem.materials[patch.inside].region.kind == Region::Kind::rest)
    return 0; // Between the regions of a mesh file.
  const std::vector<double> behind = values_at(-step);
  const std::vector<double> here = values_at(0);
  const std::vector<double> ahead = values_at(step);
  double volume = 0;
  std::vector<unsigned> rough;
  for (unsigned q = 0; q < rule.size(); ++q)
    if (const double rise = ahead[q] - behind[q];
        std::abs(ahead[q] + behind[q] - 2 * here[q]) < most_bend * std::abs(rise))
      volume += rule.weights[q] * std::min(2 * step * std::abs(here[q] / rise), size);
    else
      rough.push_back(q);
  const auto [inside, outside] = cut.sides[index];
  volume += displaced_by_labels(cuts, cell, rule, std::move(rough),
                                {cut.pieces[inside].label, cut.pieces[outside].label});
  return std::min(volume, cell.measure());
}

template <int dim>
Point<dim> center_of(const Box &box)
{
  return (to_point<dim>(box.lower) + to_point<dim>(box.upper)) / 2;
}

template <int dim>
bool may_overlap(const Cell<dim> &cell, const Box &box)
{
  if (!cell.is_simplex)
    return true;
  constexpr double nearly_all = 0.999; // A box that only touches a face is outside.
  const Point<dim> center = center_of<dim>(box);
  for (unsigned face = 0; face <= dim; ++face)
  {
    const Tensor<1, dim> normal = cell.normal(face);
    double reach = 0;
    for (unsigned d = 0; d < dim; ++d)
      reach += std::abs(normal[d]) * (center[d] - box.lower[d]);
    if ((center - cell.vertices[(face + 1) % (dim + 1)]) * normal > nearly_all * reach)
      return false;
  }
  return true;
}

template <int dim>
Box child_of(Box box, const unsigned child)
{
  for (unsigned d = 0; d < dim; ++d)
    ((child >> d & 1U) != 0 ? box.lower : box.upper)[d] = (box.lower[d] + box.upper[d]) / 2;
  return box;
}

/// Whether the bounds allow a material in @p box that is not @p known.
bool may_hold_other(const Regions &regions, const Box &box, const unsigned rest,
                    const std::vector<bool> &known)
{
  if (std::find(known.begin(), known.end(), false) == known.end())
    return false;
  for (const unsigned material : regions.shaped())
  {
    const Bounds bounds = regions.level_set(material).bounds(box);
    if (!(bounds.lower >= 0) && (!known[material] || bounds.upper < 0))
      return !known[material];
  }
  return !known[rest];
}

/// Bisects where the bounds allow a material that is not @p known, until it finds a point of one.
template <int dim>
std::optional<Miss> search(const Regions &regions, const Cell<dim> &cell, const Box &start,
                           const std::string &region_name, const std::vector<bool> &known)
{
  constexpr unsigned max_depth = 14;
  constexpr std::size_t max_boxes = 64;
  const unsigned rest = regions.rest(region_name);
  double volume = 1; // That each box stands for.
  for (unsigned d = 0; d < dim; ++d)
    volume *= start.upper[d] - start.lower[d];

  std::vector<Box> boxes{start};
  for (unsigned depth = 0; depth < max_depth && !boxes.empty(); ++depth)
  {
    volume /= 1U << dim;
    Miss miss{cell.index, none, 0, true};
    std::vector<Box> open;
    for (std::size_t i = 0; i < boxes.size() << dim; ++i)
    {
      const Box box = child_of<dim>(boxes[i >> dim], i % (1U << dim));
      if (!may_overlap(cell, box) || !may_hold_other(regions, box, rest, known))
        continue;
      open.push_back(box);
      const Point<dim> center = center_of<dim>(box);
      if (!cell.contains(cell.to_unit(center), least_distance))
        continue;
      if (const unsigned found = regions.material_at(to_coordinates(center), region_name);
          !known[found])
        miss = {cell.index, found, std::min(miss.volume + volume, cell.measure()),
                true,       1,     to_coordinates(center)};
    }
    if (miss.material != none)
      return miss;

    // A sample is enough to follow a layer or a fibre down to its thickness.
    const std::size_t stride = 1 + open.size() / max_boxes;
    volume *= static_cast<double>(stride);
    boxes.clear();
    for (std::size_t i = 0; i < open.size(); i += stride)
      boxes.push_back(open[i]);
  }
  return {};
}

template <int dim>
void add_misses(const CutMesh<dim> &cuts, const Cell<dim> &cell, std::vector<Miss> &misses)
{
  const Regions &regions = cuts.regions;
  const CutCell<dim> &cut = cuts[cell.index];
  for (unsigned p = 0; p < cut.patches.size(); ++p)
  {
    const Patch<dim> &patch = cut.patches[p];
    const double volume = displaced_volume(cuts, cell, p);
    const double full_depth = std::pow(patch.rule.measure(), dim / (dim - 1.));
    const double steepness = volume < full_depth ? volume / full_depth : 1;
    for (const unsigned material : {patch.inside, patch.outside})
      misses.push_back({cell.index, material, volume, false, steepness});
  }

  // Shrunk, so that a surface that lies on a face starts no search.
  constexpr double inset = 1e-6;
  Box box = cell.bounding_box();
  double shortest = box.upper[0] - box.lower[0];
  for (unsigned d = 1; d < dim; ++d)
    shortest = std::min(shortest, box.upper[d] - box.lower[d]);
  box = inflated(box, dim, -inset * shortest);
  const std::string region_name = cuts.mesh.region_name(cell.index);
  const unsigned rest = regions.rest(region_name);
  if (cell.is_simplex && regions.material_of(box, rest) == none)
    if (const std::optional<Miss> film = cut::find_missed_film(cuts, cell))
      return misses.push_back(*film);
  std::vector<bool> known(regions.problem.materials.size());
  for (const Piece<dim> &piece : cut.pieces)
    known[piece.material] = true;
  if (!may_hold_other(regions, box, rest, known))
    return;

  // A material that bulges in from a cut neighbour counts as displaced there.
  for (const unsigned other : cuts.mesh.touching(cell.index))
    for (const Piece<dim> &piece : cuts[other].pieces)
      known[piece.material] = true;
  if (may_hold_other(regions, box, rest, known))
    if (const std::optional<Miss> miss = search(regions, cell, box, region_name, known))
      misses.push_back(*miss);
}
} // namespace

template <int dim>
std::vector<Miss> find_missed_geometry(const CutMesh<dim> &cuts)
{
  if (cuts.misses)
    return *cuts.misses;
  std::vector<Miss> misses;
  parallel::together(
      [&]
      {
        if (!cuts.regions.shaped().empty())
          for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
            add_misses(cuts, cuts.mesh.cell(c), misses);
        for (const auto &[c, unit, share] : cuts.hidden)
        {
          const Cell<dim> cell = cuts.mesh.cell(c);
          const Coordinates point = to_coordinates(cell.to_real(unit));
          misses.push_back(
              {c, cuts.regions.material_at(point), share * cell.measure(), true, 1, point});
        }
      });
  cuts.misses = std::make_shared<std::vector<Miss>>(misses);
  return misses;
}

template <int dim>
std::vector<std::string> warnings_of_misses(const CutMesh<dim> &cuts,
                                            const std::vector<Miss> &misses)
{
  const std::vector<Material> &materials = cuts.regions.problem.materials;
  std::vector<double> n_cells(materials.size());
  std::vector<Miss> firsts;
  for (const Miss &miss : misses)
    if (miss.is_unseen && n_cells[miss.material]++ == 0)
      firsts.push_back(miss);
  parallel::sum(n_cells);
  std::vector<std::string> warnings;
  for (const Miss &first : parallel::gather(firsts))
    if (const double n = std::exchange(n_cells[first.material], 0); n > 0)
      warnings.push_back("a mesh of " + std::to_string(cuts.n_global_cells()) +
                         " cells misses a film or a speck of material \"" +
                         materials[first.material].name + "\" near " +
                         text_of(to_point<dim>(first.point)) + ", in " + log::number(n, 12) +
                         " cells in all. Refine it there, as Strategy = adaptive does.");
  return warnings;
}

template std::vector<std::string> warnings_of_misses(const CutMesh<2> &, const std::vector<Miss> &);
template std::vector<std::string> warnings_of_misses(const CutMesh<3> &, const std::vector<Miss> &);
template std::vector<Miss> find_missed_geometry(const CutMesh<2> &);
template std::vector<Miss> find_missed_geometry(const CutMesh<3> &);
} // namespace kerf
