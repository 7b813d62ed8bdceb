#include "surface_sections.h"

#include <kerf/base/log.h>
#include <kerf/base/parallel.h>
#include <kerf/input/strings.h>

namespace kerf
{
namespace
{
/// A margin in a condition, as in `z < 1e-6`, takes in a strip of the next face. Less than this
/// share of a patch is taken for such a strip.
constexpr double negligible_overlap = 2e-3;

template <int dim>
std::uint64_t key_of(const Cell<dim> &cell, const cut::SurfaceOfPiece<dim> &surface)
{
  return std::uint64_t{cell.index} << 32U |
         (surface.face == none ? 8 * surface.patch + 7 : 8 * surface.piece + surface.face);
}

/// How far the cut may put a faceted surface from its facets.
template <int dim>
double slack_in(const Cell<dim> &cell)
{
  constexpr double share_of_cell = 0.02; // By which it rounds off a gentle edge.
  return share_of_cell * cell.diameter();
}

bool does_something(const Condition &condition)
{
  return condition.value.given() || !condition.load.is_zero() || condition.total.given() ||
         condition.convection.given();
}
} // namespace

template <int dim>
SurfaceSections<dim>::SurfaceSections(const CutMesh<dim> &cuts, const Problem &problem,
                                      std::vector<const Condition *> of_sides)
    : names(cuts.mesh.boundary_names()), conditions(std::move(of_sides)), cuts(cuts),
      problem(problem), first_wall(names.size()), first_patch(first_wall + problem.materials.size())
{
  for (const Material &material : problem.materials)
  {
    names.push_back(material.name);
    conditions.push_back(&material.surface.wall);
  }
  for (const SurfacePatch &patch : problem.patches)
  {
    names.push_back(patch.name);
    conditions.push_back(&patch.condition);
  }
  walls_differ =
      !cuts.settings.simplices &&
      std::count_if(problem.materials.begin(), problem.materials.end(),
                    std::mem_fn(&Material::is_void)) > 1 &&
      std::any_of(problem.materials.begin(), problem.materials.end(),
                  [](const Material &material) { return does_something(material.surface.wall); });
  if (!walls_differ && problem.patches.empty() &&
      std::none_of(conditions.begin(), conditions.end(),
                   [](auto *each) { return each->total.given(); }))
    return;

  Overlaps overlaps;
  const Box domain = cuts.mesh.bounding_box();
  parallel::together(
      [&]
      {
        for (const SurfacePatch &patch : problem.patches)
          selectors.emplace_back(patch, dim, domain);
        for (unsigned c = 0; c < cuts.mesh.n_owned_cells() && (walls_differ || !selectors.empty());
             ++c)
        {
          const Cell<dim> cell = cuts.mesh.cell(c);
          for_each_surface(cell, [&](const Surface &surface) { divide(cell, surface, overlaps); });
        }
      });
  const std::vector<double> areas = measure_areas();
  check_patches(areas, overlaps);
  spread_totals(areas);
}

template <int dim>
void SurfaceSections<dim>::for_each_surface(const Cell<dim> &cell,
                                            const std::function<void(const Surface &)> &visit) const
{
  const CutCell<dim> &cut = cuts[cell.index];
  const auto is_solid = [&](const unsigned piece)
  { return !problem.materials[cut.pieces[piece].material].is_void; };
  for (unsigned face = 0; face < cell.n_faces(); ++face)
    if (cuts.mesh.boundary(cell.index, face) != none)
      for (unsigned piece = 0; piece < cut.pieces.size(); ++piece)
        if (is_solid(piece))
          visit({piece, face, none, cut.pieces[piece].faces[face]});

  for (unsigned p = 0; p < cut.patches.size(); ++p)
    if (const auto [inside, outside] = cut.sides[p]; is_solid(inside) && !is_solid(outside))
      visit({inside, none, p, cut.patches[p].rule});
    else if (!is_solid(inside) && is_solid(outside))
    {
      Rule<dim> reversed = cut.patches[p].rule;
      for (Tensor<1, dim> &normal : reversed.normals)
        normal = -normal;
      visit({outside, none, p, reversed});
    }
}

template <int dim>
unsigned SurfaceSections<dim>::section_under(const Cell<dim> &cell, const Surface &surface) const
{
  return surface.face != none ? cuts.mesh.boundary(cell.index, surface.face)
                              : first_wall + cuts[cell.index].patches[surface.patch].inside;
}

template <int dim>
bool SurfaceSections<dim>::has_rival_voids(const Cell<dim> &cell, const Surface &surface) const
{
  if (!walls_differ || surface.face != none)
    return false;
  std::set<unsigned> voids;
  for (const Piece<dim> &piece : cuts[cell.index].pieces)
    if (problem.materials[piece.material].is_void)
      voids.insert(piece.material);
  return voids.size() > 1;
}

/// Where two surfaces nearly coincide, as a pin's and that of its faceted bore, the cut may have
/// them in the wrong order. The true geometry tells which void meets the solid.
template <int dim>
unsigned SurfaceSections<dim>::wall_at(const Cell<dim> &cell, const Surface &surface,
                                       const Coordinates &point, const Coordinates &normal) const
{
  using namespace geometry;
  const Regions &regions = cuts.regions;
  const unsigned solid = cuts[cell.index].pieces[surface.piece].material;
  const auto material_at = [&](const double height)
  { return regions.material_at(point + height * normal); };
  double below = -slack_in(cell), above = slack_in(cell);
  unsigned met = material_at(above);
  if (material_at(below) != solid || met == solid)
    return section_under(cell, surface);
  constexpr unsigned n_halvings = 14; // A void thinner than 1e-4 of the slack may be passed over.
  for (unsigned step = 0; step < n_halvings; ++step)
    if (const unsigned found = material_at((below + above) / 2); found == solid)
      below = (below + above) / 2;
    else
      std::tie(above, met) = std::pair((below + above) / 2, found);
  if (!problem.materials[met].is_void)
    return section_under(cell, surface);
  return first_wall + (regions.is_inside_of(solid, met) ? solid : met);
}

template <int dim>
void SurfaceSections<dim>::divide(const Cell<dim> &cell, const Surface &surface, Overlaps &overlaps)
{
  using Verdict = geometry::PatchSelector::Verdict;
  using Colour = cut::Colouring::Colour;
  Box box = cell.bounding_box();
  if (const unsigned axis = surface.face / 2; surface.face != none)
    box.lower[axis] = box.upper[axis] = (surface.face % 2 == 0 ? box.lower : box.upper)[axis];
  const double slack = slack_in(cell);
  std::vector<unsigned> near;
  for (unsigned p = 0; p < selectors.size(); ++p)
    if (selectors[p].verdict(box, slack) != Verdict::outside)
      near.push_back(p);
  const bool is_contested = has_rival_voids(cell, surface);
  if ((near.empty() && !is_contested) || !(surface.rule.measure() > 0))
    return;

  // A colour is the first two sections that claim a point.
  const unsigned under = section_under(cell, surface);
  cut::Colouring colouring{
      [&](const Coordinates &point, const Coordinates &normal)
      {
        const unsigned last = is_contested ? wall_at(cell, surface, point, normal) : under;
        Colour colour{last, last};
        for (unsigned i = 0, n_found = 0; i < near.size() && n_found < 2; ++i)
          if (selectors[near[i]].holds(point, normal, slack))
            colour[n_found++] = first_patch + near[i];
        return colour;
      },
      [&](const Box &part)
      {
        return std::any_of(near.begin(), near.end(),
                           [&](const unsigned p)
                           { return selectors[p].verdict(part, slack) == Verdict::unsure; });
      }};
  std::map<Colour, Rule<dim>> coloured;
  if (!colouring.may_change_in(box))
    colouring.may_change_in = nullptr;
  if (colouring.may_change_in || is_contested)
    coloured = cut::split_surface(cuts, cell, surface, colouring);
  else
    coloured[colouring.at(to_coordinates(cell.to_real(surface.rule.points[0])),
                          to_coordinates(Point<dim>(surface.rule.normals[0])))];

  std::map<unsigned, Rule<dim>> shares;
  for (const auto &[colour, rule] : coloured)
  {
    Rule<dim> &share = shares[colour[0]];
    share.points.insert(share.points.end(), rule.points.begin(), rule.points.end());
    share.weights.insert(share.weights.end(), rule.weights.begin(), rule.weights.end());
    share.normals.insert(share.normals.end(), rule.normals.begin(), rule.normals.end());
    if (colour[0] != colour[1])
      overlaps[colour] += (rule.empty() ? surface.rule : rule).measure();
  }
  if (shares.size() == 1)
    shares.begin()->second = {};
  if (shares.size() > 1 || shares.count(under) == 0)
    divided[key_of(cell, surface)] = std::move(shares);
}

template <int dim>
void SurfaceSections<dim>::for_each_share(const Cell<dim> &cell,
                                          const std::function<void(const Share &)> &visit) const
{
  const auto visit_shares = [&](const Surface &surface)
  {
    const auto found = divided.find(key_of(cell, surface));
    // The parent's nodes, which stand in for hanging ones, may lie on a patch.
    if (found == divided.end())
      return visit({surface, surface.rule, section_under(cell, surface),
                    !selectors.empty() && cell.hanging.any()});
    for (const auto &[section, rule] : found->second)
      visit({surface, rule.empty() ? surface.rule : rule, section, true});
  };
  for_each_surface(cell, std::ref(visit_shares));
}

template <int dim>
unsigned SurfaceSections<dim>::section_at(const Cell<dim> &cell, const Surface &whole,
                                          const Coordinates &point, const Coordinates &normal) const
{
  if (const auto found = divided.find(key_of(cell, whole)); found != divided.end())
    for (const auto &[section, rule] : found->second)
      if (rule.empty() || (is_patch(section) &&
                           selectors[section - first_patch].holds(point, normal, slack_in(cell))))
        return section;
  return has_rival_voids(cell, whole) ? wall_at(cell, whole, point, normal)
                                      : section_under(cell, whole);
}

template <int dim>
std::vector<double> SurfaceSections<dim>::measure_areas() const
{
  std::vector<double> areas(size());
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
    for_each_share(cuts.mesh.cell(c),
                   [&](const Share &share) { areas[share.section] += share.rule.measure(); });
  parallel::sum(areas);
  return areas;
}

template <int dim>
void SurfaceSections<dim>::check_patches(const std::vector<double> &areas,
                                         const Overlaps &overlaps) const
{
  struct Overlap
  {
    std::array<unsigned, 2> sections;
    double area;
  };
  std::vector<Overlap> own;
  for (const auto &[sections, area] : overlaps)
    own.push_back({sections, area});
  Overlaps all;
  for (const auto &[sections, area] : parallel::gather(own))
    all[sections] += area;

  const auto title = [&](const unsigned section)
  {
    return (section >= first_wall && !is_patch(section) ? "Interface " : "Boundary ") +
           quote(names[section]);
  };
  std::vector<double> chosen = areas;
  for (const auto &[sections, area] : all)
  {
    const auto [first, hidden] = sections;
    chosen[hidden] += area;
    if (is_patch(hidden) && areas[hidden] < negligible_overlap * area)
      throw InputError(
          problem.patches[hidden - first_patch].origin,
          title(hidden) + " overlaps " + title(first) +
              ", which comes first and leaves it no surface. Choose parts that differ, "
              "or write both conditions in one section.");
    const bool has_own_section =
        hidden >= first_wall || problem.boundaries.count(names[hidden]) > 0;
    if (area > negligible_overlap * std::min(areas[first], areas[hidden] + area) &&
        (is_patch(hidden) || (has_own_section && does_something(*conditions[hidden]))))
      log::warn(problem.patches[first - first_patch].origin.prefix() + title(first) + " and " +
                title(hidden) + " overlap on an area of " + log::number(area, 2) + ". Only " +
                quote(names[first]) + " holds there.");
  }

  for (unsigned p = 0; p < selectors.size(); ++p)
  {
    const SurfacePatch &patch = problem.patches[p];
    if (areas[first_patch + p] == 0)
      throw InputError(patch.origin,
                       title(first_patch + p) +
                           " selects no part of the body's surface, which is the box's sides and "
                           "the walls of voids. " +
                           (patch.file.empty()
                                ? "Check the units, and leave a margin, as in z > 9.99 for z = 10."
                                : "Export the patch in the body's units and place."));
    constexpr double area_tolerance = 0.05; // Leaves room for the error of the cut at its border.
    if (const double share = chosen[first_patch + p] / selectors[p].area_of_file();
        dim == 3 && !patch.where.given() && std::abs(share - 1) > area_tolerance)
      log::warn(patch.origin.prefix() + title(first_patch + p) + " selects " +
                log::number(100 * share, 2) +
                "% of this file's area. Check that it lies on the body, or refine the mesh.");
  }
}

template <int dim>
void SurfaceSections<dim>::spread_totals(const std::vector<double> &areas)
{
  // The section `all` stands for several sides.
  std::map<const Condition *, double> area_of;
  for (unsigned s = 0; s < size(); ++s)
    area_of[conditions[s]] += areas[s];
  for (const Condition *&condition : conditions)
  {
    const Formula &total = condition->total;
    if (!total.given())
      continue;
    if (area_of[condition] == 0)
      throw InputError(total.origin(), "no solid has a surface here, so nothing can carry this "
                                       "total. Put it on a section that the body reaches.");
    std::vector<Expression> load;
    for (unsigned c = 0; c < total.n_components(); ++c)
      load.push_back((condition->load.given() ? condition->load[c] : 0) +
                     total[c] / area_of[condition]);
    spread.emplace_back(*condition).load =
        Formula(load, (condition->load.given() ? condition->load : total).origin());
    condition = &spread.back();
  }
}

template class SurfaceSections<2>;
template class SurfaceSections<3>;
} // namespace kerf
