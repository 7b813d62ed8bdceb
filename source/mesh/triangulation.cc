#include <kerf/base/index_table.h>
#include <kerf/geometry/words.h>
#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>
#include <kerf/mesh/cell.h>
#include <kerf/mesh/triangulation.h>

namespace kerf
{
namespace
{
using Names = std::set<std::string>;
using VertexSet = std::array<unsigned, 4>;

unsigned index_of(const std::string &name, const std::vector<std::string> &names)
{
  for (unsigned i = 0; i < names.size(); ++i)
    if (same_name(name, names[i]))
      return i;
  return none;
}

/// The distinct elements, each with all of its groups.
struct Merged
{
  Merged(const std::vector<MeshFile::Element> &elements, const MeshFile &file)
      : has_lost_groups(file.has_lost_groups)
  {
    for (const MeshFile::Element &element : elements)
    {
      const unsigned index = table.insert(element.vertices);
      groups.resize(table.size());
      const Names &label = file.labels[element.label];
      groups[index].insert(label.begin(), label.end());
      all.insert(label.begin(), label.end());
    }
  }

  void require(const std::string &name, const Origin &origin, const std::string &kind) const
  {
    if (has_lost_groups)
      throw InputError(origin,
                       "the mesh names physical groups, but its elements are in none: Gmsh's "
                       "SaveAll drops them in format 2.2. Save it without Mesh.SaveAll or "
                       "-save_all, or with -format msh41.");
    const std::vector<std::string> names(all.begin(), all.end());
    if (index_of(name, names) == none)
      throw InputError(origin, "the mesh has no " + kind + " " + quote(name) + ". " +
                                   (names.empty() ? "It names none; add a Physical group in Gmsh."
                                                  : suggestion(name, names)));
  }

  /// Which one of @p wanted an element is in, or `none`.
  unsigned choose(const unsigned element, const std::vector<std::string> &wanted,
                  const Origin &origin) const
  {
    unsigned chosen = none;
    for (const std::string &name : groups[element])
      if (const unsigned found = index_of(name, wanted); found != none && chosen != none)
        throw InputError(origin, "the groups " + quote(wanted[chosen]) + " and " + quote(name) +
                                     " overlap, and both have a section. Separate them in Gmsh.");
      else if (found != none)
        chosen = found;
    return chosen;
  }

  bool has_lost_groups;
  IndexTable<VertexSet> table;
  std::vector<Names> groups;
  Names all;
};

std::vector<unsigned> materials_of(const Merged &cells, const Problem &problem,
                                   const std::vector<std::string> &names)
{
  std::vector<unsigned> fillers;
  for (unsigned m = 0; m < names.size(); ++m)
    if (problem.materials[m].region.kind == Region::Kind::rest)
      fillers.push_back(m);
  std::vector<unsigned> materials(cells.groups.size(), fillers.front());
  if (fillers.size() == 1)
    return materials;

  for (const Material &material : problem.materials)
  {
    if (material.region.kind != Region::Kind::rest)
      throw InputError(material.region.origin,
                       "the mesh's regions place several materials, so none can have a geometry. "
                       "Remove it, or give one to all materials but one.");
    if (!material.surface.surface_tension.is_zero())
      throw InputError(material.surface.surface_tension.origin(),
                       "a mesh's region has no curvature. Give the material a Level set.");
    cells.require(material.name, material.origin, "region");
  }
  for (unsigned c = 0; c < materials.size(); ++c)
    if (materials[c] = cells.choose(c, names, problem.mesh.origin); materials[c] == none)
      throw InputError(problem.mesh.origin,
                       cells.groups[c].empty()
                           ? "some cells are in no physical group, so they have no material. Put "
                             "them in one in Gmsh."
                           : "the region " + quote(*cells.groups[c].begin()) +
                                 " is no material. Add a Material section of that name.");
  return materials;
}

Box box_of(const MeshFile &file, const unsigned dim, const Origin &origin)
{
  const Coordinates &first = file.vertices[file.cells[0].vertices[0]];
  Box box{first, first};
  for (const MeshFile::Element &cell : file.cells)
    for (unsigned v = 0; v <= dim; ++v)
      for (unsigned d = 0; d < 3; ++d)
      {
        box.lower[d] = std::min(box.lower[d], file.vertices[cell.vertices[v]][d]);
        box.upper[d] = std::max(box.upper[d], file.vertices[cell.vertices[v]][d]);
      }
  if (dim == 3)
    return box;
  constexpr double greatest_tilt = 1e-9; // Allows for the rounding of a plane that was moved.
  if (box.upper[2] - box.lower[2] > greatest_tilt * (box.upper[0] - box.lower[0]))
    throw InputError(origin, "the triangles are not parallel to the xy plane. Move them there, or "
                             "set Dimension = 3 and mesh the volume.");
  box.lower[2] = box.upper[2] = 0;
  return box;
}

/// The place of @p point along Morton's curve through @p box.
template <int dim>
std::uint64_t morton_index(const Point<dim> &point, const Box &box)
{
  double side = 0;
  for (unsigned d = 0; d < dim; ++d)
    side = std::max(side, box.upper[d] - box.lower[d]);
  constexpr unsigned n_bits = 20; // With one more for the upper side, three axes fill 63 bits.
  std::uint64_t index = 0;
  for (unsigned d = 0; d < dim; ++d)
  {
    const auto position =
        static_cast<std::uint64_t>((point[d] - box.lower[d]) / side * (1U << n_bits));
    for (unsigned bit = 0; bit <= n_bits; ++bit)
      index |= (position >> bit & 1U) << (dim * bit + d);
  }
  return index;
}

template <int dim>
Cell<dim> cell_of(const std::array<unsigned, dim + 1> &corners, const Points<dim> &vertices)
{
  Cell<dim> cell;
  cell.is_simplex = true;
  for (unsigned v = 0; v <= dim; ++v)
    cell.vertices[v] = vertices[corners[v]];
  cell.compute_mapping();
  return cell;
}

/// The uses of each face, as dim + 1 times the cell plus its number for the face.
template <int dim>
struct FaceUses
{
  FaceUses(const Triangulation<dim> &mesh, const Origin &origin)
  {
    for (unsigned use = 0; use < mesh.cells.size() * (dim + 1); ++use)
    {
      const auto &corners = mesh.cells[use / (dim + 1)].corners;
      VertexSet face{none, none, none, none};
      std::remove_copy(corners.begin(), corners.end(), face.begin(), corners[use % (dim + 1)]);
      const unsigned index = table.insert(face);
      uses.resize(table.size(), {use, none});
      if (uses[index][1] != none || (uses[index][0] != use && is_folded(mesh, uses[index][0], use)))
        throw InputError(origin, "cells overlap at " +
                                     geometry::describe(to_coordinates(mesh.vertices[face[0]])) +
                                     ". Mesh it again, and join any parts with BooleanFragments.");
      if (uses[index][0] != use)
        uses[index][1] = use;
    }
  }

  /// Whether the two cells lie on the same side of their face.
  static bool is_folded(const Triangulation<dim> &mesh, const unsigned a, const unsigned b)
  {
    auto corners = mesh.cells[a / (dim + 1)].corners;
    const auto is_positive = [&]
    { return determinant(cell_of<dim>(corners, mesh.vertices).jacobian) > 0; };
    const bool was_positive = is_positive();
    corners[a % (dim + 1)] = mesh.cells[b / (dim + 1)].corners[b % (dim + 1)];
    return is_positive() == was_positive;
  }

  IndexTable<VertexSet> table;
  std::vector<std::array<unsigned, 2>> uses;
};

template <int dim>
void label_sides(const Merged &faces, const Problem &problem, Triangulation<dim> &mesh)
{
  std::vector<std::string> &names = mesh.boundary_names;
  for (const auto &[name, condition] : problem.boundaries)
    if (name != "all")
    {
      faces.require(name, condition.origin, "boundary");
      names.push_back(name);
    }
  const std::vector<std::string> with_section = names;
  const auto number_of = [&](const std::string &name)
  {
    if (index_of(name, names) == none)
      names.push_back(name);
    return index_of(name, names);
  };

  const FaceUses<dim> shared(mesh, problem.mesh.origin);
  const auto cell = [&](unsigned use) -> auto &
  {
    return mesh.cells[use / (dim + 1)];
  };
  const auto side = [&](unsigned use) -> auto &
  {
    return cell(use).sides[use % (dim + 1)];
  };
  for (const auto &[first, second] : shared.uses)
    if (second != none && cell(first).material != cell(second).material)
    {
      side(first).material_beyond = cell(second).material;
      side(second).material_beyond = cell(first).material;
    }

  for (unsigned f = 0; f < faces.groups.size(); ++f)
  {
    const unsigned chosen = faces.choose(f, with_section, problem.mesh.origin);
    const unsigned found = shared.table.find(faces.table.keys()[f]);
    const bool is_outer = found != none && shared.uses[found][1] == none;
    if (is_outer && !faces.groups[f].empty())
      side(shared.uses[found][0]).boundary =
          chosen != none ? chosen : number_of(*faces.groups[f].begin());
    else if (chosen != none)
      throw InputError(problem.boundaries.at(names[chosen]).origin,
                       "this group has faces that are not on the mesh's boundary. Between "
                       "materials, write an Interface section named after one of them.");
  }
  for (const auto &[first, second] : shared.uses)
    if (second == none && side(first).boundary == none)
      side(first).boundary = number_of("all");
}
} // namespace

template <int dim>
Triangulation<dim>::Triangulation(const MeshFile &file, const Problem &problem)
    : box(box_of(file, dim, problem.mesh.origin))
{
  for (const Material &material : problem.materials)
    material_names.push_back(material.name);
  for (const Coordinates &vertex : file.vertices)
    vertices.push_back(to_point<dim>(vertex));

  const Merged listed(file.cells, file);
  const std::vector<unsigned> materials = materials_of(listed, problem, material_names);
  std::vector<std::pair<std::uint64_t, Simplex>> placed;
  for (unsigned c = 0; c < materials.size(); ++c)
  {
    Simplex simplex{{}, {}, materials[c]};
    std::copy_n(listed.table.keys()[c].begin(), dim + 1, simplex.corners.begin());
    const Cell<dim> cell = cell_of<dim>(simplex.corners, vertices);
    constexpr double least_measure = 1e-13; // Relative to diameter^dim. Less may be rounding.
    if (!(cell.measure() > least_measure * std::pow(cell.diameter(), dim)))
      throw InputError(problem.mesh.origin,
                       "the cell at " + geometry::describe(to_coordinates(cell.vertices[0])) +
                           " is flat. Mesh it again.");
    placed.emplace_back(morton_index(cell.to_real(cell.unit_center()), box), simplex);
  }
  std::stable_sort(placed.begin(), placed.end(),
                   [](const auto &a, const auto &b) { return a.first < b.first; });
  for (const auto &[place, simplex] : placed)
    cells.push_back(simplex);

  label_sides(Merged(file.faces, file), problem, *this);
  tidy();
}

template <int dim>
void Triangulation<dim>::tidy()
{
  std::vector<unsigned> numbers(vertices.size(), none);
  Points<dim> used;
  for (Simplex &simplex : cells)
  {
    if (determinant(cell_of<dim>(simplex.corners, vertices).jacobian) < 0)
    {
      std::swap(simplex.corners[0], simplex.corners[1]);
      std::swap(simplex.sides[0], simplex.sides[1]);
    }
    for (unsigned &corner : simplex.corners)
    {
      if (numbers[corner] == none)
      {
        numbers[corner] = used.size();
        used.push_back(vertices[corner]);
      }
      corner = numbers[corner];
    }
  }
  vertices = std::move(used);
}

template struct Triangulation<2>;
template struct Triangulation<3>;
} // namespace kerf
