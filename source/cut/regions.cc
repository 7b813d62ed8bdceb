#include <kerf/cut/regions.h>
#include <kerf/geometry/formula_level_set.h>

#include "geometry/grain_map.h"
#include "geometry/periodic_region.h"

namespace kerf
{
Regions::Regions(const Problem &problem)
    : problem(problem), grain_maps(geometry::make_grain_maps(problem)),
      level_sets(grain_maps.size()), copy_shifts(grain_maps.size())
{
  for (unsigned m = 0; m < level_sets.size(); ++m)
  {
    const Region &region = problem.materials[m].region;
    (region.kind == Region::Kind::rest ? without_level_set : with_level_set).push_back(m);
    if (region.kind == Region::Kind::level_set && problem.wraps_regions())
    {
      const geometry::PeriodicRegion wrapped(region.level_set, problem.mesh.box, problem.dimension);
      level_sets[m] = geometry::make_formula_level_set(wrapped.level_set, problem.dimension);
      copy_shifts[m] = wrapped.shifts;
    }
    else if (grain_maps[m])
      level_sets[m] = grain_maps[m]->level_set_of(m);
    else if (region.kind != Region::Kind::rest)
      level_sets[m] = make_level_set(region, problem);
  }
}

unsigned Regions::rest(const std::string &region_name) const
{
  if (without_level_set.empty()) // Labels fill the box.
    return with_level_set.back();
  if (without_level_set.size() == 1)
    return without_level_set.front();
  for (const unsigned m : without_level_set)
    if (problem.materials[m].name == region_name)
      return m;
  throw InputError(problem.mesh.origin,
                   "the mesh has cells in the region \"" + region_name +
                       "\", which is no material. Name each material without a geometry after a "
                       "physical region, or leave just one to fill the rest.");
}

unsigned Regions::material_at(const Coordinates &point, const std::string &region_name) const
{
  for (const unsigned m : with_level_set)
  {
    double value = 0;
    level_sets[m]->values(1, point.data(), &value);
    if (value < 0)
      return m;
  }
  return rest(region_name);
}

unsigned Regions::material_of(const Box &box, const unsigned rest) const
{
  const unsigned label = label_of(box, rest);
  return label == none ? none : material_of(label);
}

unsigned Regions::label_of(const Box &box, const unsigned rest) const
{
  for (const unsigned m : with_level_set)
    if (grain_maps[m])
    {
      const std::vector<unsigned> grains = grain_maps[m]->grains_in(box);
      for (const unsigned grain : grains)
        if ((*grain_maps[m])[grain].material == m)
          return grains.size() == 1 ? label_of(m, grain) : none;
    }
    else if (const Bounds bounds = level_sets[m]->bounds(box); !(bounds.lower >= 0))
      return bounds.upper < 0 ? m : none;
  return rest;
}

unsigned Regions::label_of(const unsigned material, const unsigned grain) const
{
  return material + grain * level_sets.size();
}

std::int64_t Regions::image_label(const unsigned label) const
{
  const auto &map = grain_maps[material_of(label)];
  return map ? (*map)[grain_of(label)].label : 0;
}

template <int dim>
std::vector<unsigned> Regions::labels_at(Points<dim> points, const unsigned rest) const
{
  const auto &[lower, upper] = problem.mesh.box;
  for (Point<dim> &point : points)
    for (unsigned d = 0; d < dim && problem.mesh.file.empty(); ++d)
    {
      if (problem.is_periodic())
        point[d] -=
            std::floor((point[d] - lower[d]) / (upper[d] - lower[d])) * (upper[d] - lower[d]);
      point[d] = std::clamp(point[d], lower[d], upper[d]);
    }
  std::vector<unsigned> labels(points.size(), rest);
  for (auto m = with_level_set.rbegin(); m != with_level_set.rend(); ++m)
    if (const auto &map = grain_maps[*m])
      for (std::size_t q = 0; q < points.size(); ++q)
      {
        const unsigned grain = map->grain_at(&points[q][0]);
        labels[q] = (*map)[grain].material == *m ? label_of(*m, grain) : labels[q];
      }
    else
    {
      const std::vector<double> levels = values(*m, points);
      for (std::size_t q = 0; q < points.size(); ++q)
        labels[q] = levels[q] < 0 ? *m : labels[q];
    }
  return labels;
}

bool Regions::is_inside_of(const unsigned label, const unsigned other) const
{
  // The materials of one image do not overlap, so the one with an Interface section goes first.
  const auto &map = grain_maps[material_of(label)];
  const bool share_image = problem.materials[material_of(label)].region.image_labels &&
                           map == grain_maps[material_of(other)];
  const auto order = [&](const unsigned l)
  {
    const unsigned m = material_of(l);
    const Material &material = problem.materials[m];
    const bool has_section = material.surface.origin.entry != material.origin.entry;
    return std::tuple(share_image ? !has_section : level_sets[m] == nullptr, m, l);
  };
  return order(label) < order(other);
}

void Regions::describe(const Box &box, Outline &outline) const
{
  std::vector<unsigned> candidates;
  // Which of several fills the rest is for a mesh file to say.
  unsigned last = without_level_set.empty() ? rest() : without_level_set.front();
  std::map<const geometry::GrainMap *, geometry::GrainMap::Contest> contests;
  for (const unsigned m : with_level_set)
    if (const auto &map = grain_maps[m])
    {
      if (contests.count(map.get()) == 0)
        contests[map.get()] = map->contest(box, outline);
      candidates.push_back(m);
    }
    else if (const Bounds bounds = level_sets[m]->bounds(box); bounds.upper < 0)
    {
      last = m;
      break;
    }
    else if (!(bounds.lower >= 0))
      candidates.push_back(m);
  outline.root = Outline::leaf(last);
  for (auto m = candidates.rbegin(); m != candidates.rend(); ++m)
  {
    const auto &map = grain_maps[*m];
    const auto node_of = [&](const unsigned grain)
    { return (*map)[grain].material == *m ? Outline::leaf(label_of(*m, grain)) : outline.root; };
    outline.root = map ? contests[map.get()].describe(node_of, outline)
                       : level_sets[*m]->describe(box, Outline::leaf(*m), outline.root, outline);
  }
}

template <int dim>
void Regions::unwrap(const unsigned material, Points<dim> &points) const
{
  const Formula &shift = copy_shifts[material];
  if (shift.is_zero())
    return;
  std::vector<double> shifts(dim * points.size());
  shift.evaluate(dim, points.size(), numbers_of(points), nullptr, shifts.data());
  for (std::size_t i = 0; i < shifts.size(); ++i)
    points[i / dim][i % dim] -= shifts[i];
}

template std::vector<unsigned> Regions::labels_at(Points<2>, unsigned) const;
template std::vector<unsigned> Regions::labels_at(Points<3>, unsigned) const;
template void Regions::unwrap(unsigned, Points<2> &) const;
template void Regions::unwrap(unsigned, Points<3> &) const;

double position_tolerance(const Box &domain)
{
  // Some hundred roundings of a coordinate. No round numbers, so that no offset that anyone types
  // falls on the threshold itself.
  constexpr double of_size = 0.73e-12, of_reach = 0.73e-13;
  double tolerance = 0;
  for (unsigned d = 0; d < 3; ++d)
  {
    const double reach = std::max(std::abs(domain.lower[d]), std::abs(domain.upper[d]));
    tolerance =
        std::max({tolerance, of_size * (domain.upper[d] - domain.lower[d]), of_reach * reach});
  }
  return tolerance;
}

Box inflated(Box box, const unsigned dim, const double margin)
{
  for (unsigned d = 0; d < dim; ++d)
  {
    box.lower[d] -= margin;
    box.upper[d] += margin;
  }
  return box;
}
} // namespace kerf
