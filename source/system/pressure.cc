#include <kerf/system/bodies.h>
#include <kerf/system/components.h>
#include <kerf/system/mixed.h>
#include <kerf/system/pressure.h>

#include "embedding.h"

#include <set>

namespace kerf
{
namespace
{
template <int dim>
bool is_opening(const Boundary<dim> &boundary)
{
  constexpr double rounded_zero = 1e-9; // So that a flat side that only slides is closed.
  for (const Tensor<1, dim> &normal : boundary.rule.normals)
    for (unsigned c = 0; c < dim; ++c)
      if (!boundary.is_fixed(c) && std::abs(normal[c]) > rounded_zero)
        return true;
  return false;
}

/// A spring lets the materials part.
template <int dim>
bool is_opening(const Interface<dim> &interface)
{
  if (!interface.inside.material().surface.stiffness.given())
    return false;
  const auto springs = interface.stiffness(interface.rule);
  return std::any_of(springs.begin(), springs.end(), [](auto &k) { return std::isfinite(k[0]); });
}

template <int dim>
bool is_enclosed(const Discretization<dim> &discretization)
{
  bool is_open = false;
  const auto look_at = [&](const auto &surface) { is_open = is_open || is_opening(surface); };
  discretization.for_each_cell(
      [&](const Cell<dim> &cell, const Element<dim> &element)
      {
        discretization.for_each_boundary(cell, element, look_at);
        for_each_interface(element, look_at);
      });
  return !parallel::any(is_open);
}

/// For each unknown, the least global index in its chamber. Collective.
template <int dim>
std::vector<std::uint64_t> chamber_labels(const Discretization<dim> &discretization)
{
  const Numbering &numbering = *discretization.numbering;
  // Chambers that can be compressed must not even share a displacement: see PressureLevel.
  const std::vector<Material> &materials = discretization.problem().materials;
  const bool joins_displacements =
      std::any_of(materials.begin(), materials.end(),
                  [](const Material &each) { return !each.is_void && !each.is_incompressible; });
  Components components(numbering);
  const auto join = [&](const Element<dim> &element, const Part<dim> &a, const Part<dim> &b)
  {
    const unsigned first = pressures_of(discretization, element, a).front();
    for (const unsigned pressure : pressures_of(discretization, element, b))
      components.join(first, pressure);
    for (unsigned i = 0; i < b.n_unknowns && joins_displacements; ++i)
      components.join(first, element.nodes[b.first_unknown + i]);
  };
  discretization.for_each_cell(
      [&](const Cell<dim> &, const Element<dim> &element)
      {
        for (const Part<dim> &part : element.parts)
          join(element, part, part);
        for_each_interface(element, [&](const Interface<dim> &interface)
                           { join(element, interface.inside, interface.outside); });
      });
  for (const InnerFace &face : discretization.faces)
    for_each_pair(discretization, face,
                  [&](const Element<dim> &element)
                  { join(element, element.parts[0], element.parts[1]); });

  std::vector<std::uint64_t> labels(numbering.n_nodes());
  for (unsigned i = 0; i < labels.size(); ++i)
    labels[i] = numbering.global_index(i);
  return components.least(labels);
}
} // namespace

template <int dim>
unsigned pressure_field(const Discretization<dim> &discretization)
{
  return *discretization.structure.pressure;
}

template <int dim>
std::vector<unsigned> pressures_of(const Discretization<dim> &discretization,
                                   const Element<dim> &element, const Part<dim> &part)
{
  // A scalar field makes every unknown a node of its own.
  const unsigned field = pressure_field(discretization);
  std::vector<unsigned> unknowns;
  for (unsigned i = part.first_unknown; i < part.first_unknown + part.n_unknowns; ++i)
    if (discretization.numbering->key(element.nodes[i]).field == field)
      unknowns.push_back(element.nodes[i]);
  return unknowns;
}

template <int dim>
Chambers find_chambers(const Discretization<dim> &discretization)
{
  const Numbering &numbering = *discretization.numbering;
  Chambers chambers{std::vector<unsigned>(numbering.size()), {0.}};
  if (!Bodies<dim>::plainly_one(discretization.problem()))
  {
    const std::vector<std::uint64_t> labels = chamber_labels(discretization);
    const unsigned field = pressure_field(discretization);
    std::set<std::uint64_t> seen;
    for (unsigned i = 0; i < labels.size(); ++i)
      if (numbering.key(i).field == field)
        seen.insert(labels[i]);
    std::vector<std::uint64_t> names = parallel::gather<std::uint64_t>({seen.begin(), seen.end()});
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
    for (unsigned i = 0; i < labels.size(); ++i)
      chambers.of_unknown[i] =
          std::lower_bound(names.begin(), names.end(), labels[i]) - names.begin();
    chambers.n_openings.resize(names.size());
  }
  discretization.for_each_cell(
      [&](const Cell<dim> &cell, const Element<dim> &element)
      {
        const auto count = [&](const auto &surface, const Part<dim> &part)
        {
          if (is_opening(surface))
            ++chambers.n_openings
                  [chambers.of_unknown[pressures_of(discretization, element, part).front()]];
        };
        discretization.for_each_boundary(
            cell, element, [&](const Boundary<dim> &boundary) { count(boundary, boundary.part); });
        for_each_interface(element, [&](const Interface<dim> &interface)
                           { count(interface, interface.inside); });
      });
  parallel::sum(chambers.n_openings);
  return chambers;
}

template <int dim>
bool has_free_pressure(const Discretization<dim> &discretization)
{
  const CutMesh<dim> &cuts = discretization.cuts;
  bool can_yield = false;
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells() && !can_yield; ++c)
    for (const Piece<dim> &piece : cuts[c].pieces)
    {
      const Material &material = discretization.problem().materials[piece.material];
      can_yield =
          can_yield || (piece.volume > 0 && !material.is_void && !material.is_incompressible);
    }
  return !parallel::any(can_yield) && is_enclosed(discretization);
}

template <int dim>
void for_each_pressure(const Discretization<dim> &discretization, const PressureVisitor<dim> &visit)
{
  const unsigned field = pressure_field(discretization);
  std::map<std::pair<unsigned, unsigned>, Matrix> shared;
  Matrix own;
  const auto visit_cell = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    for (const Part<dim> &part : element.parts)
    {
      const Points<dim> &points = part.piece.rule.points;
      const bool is_alike = !part.cut().is_cut() && cell.shape_class != none;
      Matrix &shapes = is_alike ? shared[{cell.shape_class, cell.hanging.code()}] : own;
      if (!is_alike || shapes.empty())
      {
        shapes = shape_values(discretization, part, field, points);
        if (cell.hanging.any() && discretization.fields[field].location != Field::Location::cells &&
            !points.empty())
          shapes = shapes * discretization.hanging_matrix(field, cell.hanging);
      }
      visit(part, pressures_of(discretization, element, part), shapes, part.moduli(points));
    }
  };
  parallel::together([&] { discretization.for_each_cell(visit_cell); });
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template unsigned pressure_field(const Discretization<dim> &);                                   \
  template std::vector<unsigned> pressures_of(const Discretization<dim> &, const Element<dim> &,   \
                                              const Part<dim> &);                                  \
  template Chambers find_chambers(const Discretization<dim> &);                                    \
  template bool has_free_pressure(const Discretization<dim> &);                                    \
  template void for_each_pressure<dim>(const Discretization<dim> &, const PressureVisitor<dim> &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
