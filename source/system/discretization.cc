#include <kerf/base/index_table.h>
#include <kerf/input/suggestion.h>
#include <kerf/mesh/nodes.h>
#include <kerf/system/discretization.h>

#include <numeric>

namespace kerf
{
namespace
{
std::vector<const Condition *> conditions_of(const Problem &problem,
                                             const std::vector<std::string> &names)
{
  static const Condition unloaded;
  const auto all = problem.boundaries.find("all");
  std::vector<const Condition *> conditions(
      names.size(), all == problem.boundaries.end() ? &unloaded : &all->second);
  for (const auto &[name, condition] : problem.boundaries)
  {
    const auto found = std::find_if(names.begin(), names.end(),
                                    [&name = name](const std::string &other)
                                    { return strcasecmp(name.c_str(), other.c_str()) == 0; });
    if (found != names.end())
      conditions[found - names.begin()] = &condition;
    else if (name != "all")
      throw InputError(condition.origin,
                       "the mesh has no boundary \"" + name + "\". " + suggestion(name, names));
  }
  return conditions;
}

template <int dim>
Site site_of(const Mesh<dim> &mesh, const Cell<dim> &cell, const Field &field,
             const unsigned entity)
{
  if (field.location == Field::Location::faces)
    return mesh.face_site(cell, entity);
  const Lattice *lattice = mesh.lattice();
  if (field.location == Field::Location::nodes)
  {
    const Site site = node_site(cell, field.degree, entity);
    return lattice != nullptr ? lattice->wrapped(site) : site;
  }
  if (lattice == nullptr)
    return {static_cast<std::int64_t>(cell.id), 0, 0};
  Site center{};
  for (unsigned v = 0; v < cell.n_vertices(); ++v)
    for (unsigned d = 0; d < dim; ++d)
      center[d] += cell.sites[v][d] / cell.n_vertices();
  return center;
}

/// The entity of CutMesh::branch() that holds the unknowns of a slot.
template <int dim>
unsigned entity_of(const Cell<dim> &cell, const Field &field, const unsigned place)
{
  if (cell.is_simplex)
    return field.location == Field::Location::nodes   ? place
           : field.location == Field::Location::faces ? dim + 1 + place
                                                      : 2 * dim + 2;
  unsigned entity = power(3, dim) / 2;
  if (field.location == Field::Location::faces)
    return place % 2 == 0 ? entity - power(3, place / 2) : entity + power(3, place / 2);
  for (unsigned d = 0; d < dim && field.location == Field::Location::nodes; ++d)
  {
    const unsigned position = grid_position<dim>(place, field.degree + 1)[d];
    entity += (position == field.degree ? power(3, d) : 0) - (position == 0 ? power(3, d) : 0);
  }
  return entity;
}

/// A method names a copy by a material. The grains of that, and its separate pieces, get their own.
template <int dim>
std::uint64_t copy_of(const Part<dim> &part, const Field &field, const Slot &slot)
{
  const CutMesh<dim> &cuts = part.cuts;
  const unsigned piece = slot.copy == part.piece.material ? part.index()
                         : slot.copy < none               ? part.cut().piece_of(slot.copy)
                                                          : none;
  if (piece == none)
    return slot.copy;
  const std::uint64_t grain = cuts.regions.grain_of(part.cut().pieces[piece].label);
  const std::uint64_t branch =
      cuts.has_branches(part.cell.index)
          ? cuts.branch(part.cell.index, piece, entity_of(part.cell, field, slot.entity))
          : 0;
  return slot.copy | grain << 16U | branch << 40U;
}

void place(const Matrix &block, const unsigned first, Matrix &matrix)
{
  for (unsigned i = 0; i < block.n_rows(); ++i)
    std::copy_n(block.row(i), block.n_columns(), matrix.row(first + i) + first);
}
} // namespace

template <int dim>
const Part<dim> *Element<dim>::part_of(const unsigned material) const
{
  for (const Part<dim> &part : parts)
    if (part.piece.material == material)
      return &part;
  return nullptr;
}

template <int dim>
const Part<dim> *Element<dim>::part_at(const unsigned piece) const
{
  for (const Part<dim> &part : parts)
    if (part.index() == piece)
      return &part;
  return nullptr;
}

template <int dim>
void Element<dim>::clear()
{
  parts.clear();
  nodes.clear();
}

template <int dim>
Discretization<dim>::Discretization(const CutMesh<dim> &cuts, const Method<dim> &method)
    : cuts(cuts), method(method), fields(method.space.fields),
      conditions(conditions_of(problem(), cuts.mesh.boundary_names()))
{
  for (const Field &field : fields)
    block_size = std::gcd(block_size, field.n_components);
  if (block_size > 3) // The kernels go no further.
    block_size = block_size % 3 == 0 ? 3 : block_size % 2 == 0 ? 2 : 1;
  find_faces();
  number_unknowns();
}

template <int dim>
Discretization<dim>::Discretization(const Discretization &finer, const unsigned degree)
    : cuts(finer.cuts), method(finer.method), fields(finer.fields), faces(finer.faces),
      conditions(finer.conditions), block_size(finer.block_size)
{
  fields.front().degree = degree;
  number_unknowns();
}

template <int dim>
void Discretization<dim>::number_unknowns()
{
  first_piece.assign(cuts.mesh.n_cells(), none);
  std::vector<bool> needed(cuts.mesh.n_cells());
  std::fill_n(needed.begin(), cuts.mesh.n_owned_cells(), true);
  for (const InnerFace &face : faces)
    needed[face.neighbor.cell] = true;

  IndexTable<Key> keys;
  std::vector<Slot> slots;
  const auto add_cell = [&](const Cell<dim> &cell)
  {
    first_piece[cell.index] = first_node.size();
    for (const Piece<dim> &piece : cuts[cell.index].pieces)
    {
      first_node.push_back(piece_nodes.size());
      const Part<dim> part{cuts, cell, piece, mean_gradient};
      list_slots(part, slots);
      const bool is_plain = !method.space.per_material ||
                            (!cuts.has_branches(cell.index) && !cuts[cell.index].is_cut() &&
                             piece.label == piece.material);
      for (const Slot &slot : slots)
      {
        const Field &field = fields[slot.field];
        Key key{site_of(cuts.mesh, cell, field, slot.entity),
                is_plain ? slot.copy : copy_of(part, field, slot), slot.field, 0};
        for (; key.block * block_size < fields[slot.field].n_components; ++key.block)
          piece_nodes.push_back(keys.insert(key));
      }
    }
  };
  parallel::together(
      [&]
      {
        for (unsigned c = 0; c < needed.size(); ++c)
          if (needed[c])
            add_cell(cuts.mesh.cell(c));
      });
  first_node.push_back(piece_nodes.size());
  piece_nodes.shrink_to_fit();

  std::vector<unsigned> renumbering;
  numbering = std::make_shared<Numbering>(keys.keys(), block_size, renumbering);
  for (unsigned &node : piece_nodes)
    node = renumbering[node];
}

template <int dim>
void Discretization<dim>::find_faces()
{
  const Mesh<dim> &mesh = cuts.mesh;
  const Space::Faces wanted = method.space.integrated_faces;
  if (wanted == Space::Faces::none)
    return;

  const unsigned n_faces = mesh.n_cells() > 0 ? mesh.cell(0).n_faces() : 0;
  for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
    for (unsigned face = 0; face < n_faces; ++face)
    {
      // A face belongs to the smaller cell, and between equals to the one that sees it in front.
      const std::vector<Neighbor> neighbors = mesh.neighbors(c, face);
      if (neighbors.size() != 1 ||
          !(wanted == Space::Faces::all || cuts[c].is_cut() || cuts[neighbors[0].cell].is_cut()))
        continue;
      const Cell<dim> here = mesh.cell(c);
      const Cell<dim> there = mesh.cell(neighbors[0].cell);
      const bool is_mine = here.is_simplex ? here.id < there.id
                                           : here.shape_class != there.shape_class || face % 2 == 1;
      if (is_mine)
        faces.push_back({c, face, neighbors[0]});
    }
}

template <int dim>
void Discretization<dim>::list_slots(const Part<dim> &part, std::vector<Slot> &slots) const
{
  slots.clear();
  if (part.material().is_void)
    return;
  method.list_unknowns(part, slots);
  if (fields.front().degree != method.space.fields.front().degree)
    slots.resize(part.cell.n_nodes(fields.front().degree));
}

template <int dim>
void Discretization<dim>::add_part(const Cell<dim> &cell, const unsigned piece,
                                   Element<dim> &element) const
{
  const Piece<dim> &contents = cuts[cell.index].pieces[piece];
  if (problem().materials[contents.material].is_void)
    return;
  const std::size_t first = first_node[first_piece[cell.index] + piece];
  const unsigned n_nodes = first_node[first_piece[cell.index] + piece + 1] - first;
  element.parts.push_back(
      {cuts, cell, contents, mean_gradient, element.n_unknowns(), n_nodes * block_size});
  element.nodes.insert(element.nodes.end(), piece_nodes.data() + first,
                       piece_nodes.data() + first + n_nodes);
}

template <int dim>
void Discretization<dim>::select(const Cell<dim> &cell, Element<dim> &element) const
{
  element.clear();
  for (unsigned piece = 0; piece < cuts[cell.index].pieces.size(); ++piece)
    add_part(cell, piece, element);
}

template <int dim>
Matrix Discretization<dim>::hanging_matrix(const Part<dim> &part) const
{
  Matrix result = Matrix::identity(part.n_unknowns / block_size);
  std::vector<Slot> slots;
  list_slots(part, slots);
  unsigned first = 0;
  for (const Slot &slot : slots)
  {
    const Field &field = fields[slot.field];
    const unsigned n_blocks = field.n_components / block_size;
    if (field.location == Field::Location::nodes && slot.entity == 0)
    {
      const Matrix &weights = hanging_interpolation<dim>(part.cell.hanging, field.degree);
      for (unsigned i = 0; i < weights.n_rows() * n_blocks; ++i)
        for (unsigned j = 0; j < weights.n_columns(); ++j)
          result(first + i, first + j * n_blocks + i % n_blocks) = weights(i / n_blocks, j);
    }
    first += n_blocks;
  }
  return result;
}

template <int dim>
Matrix Discretization<dim>::hanging_matrix(const Element<dim> &element) const
{
  Matrix result;
  for (const Part<dim> &part : element.parts)
    if (part.cell.hanging.any())
    {
      if (result.empty())
        result = Matrix::identity(element.nodes.size());
      place(hanging_matrix(part), part.first_unknown / block_size, result);
    }
  return result;
}

template <int dim>
std::vector<double> Discretization<dim>::unknowns_of(const Element<dim> &element,
                                                     const Part<dim> &part,
                                                     const Vector &solution) const
{
  Matrix values(part.n_unknowns / block_size, block_size);
  const unsigned *nodes = element.nodes.data() + part.first_unknown / block_size;
  for (unsigned i = 0; i < values.n_rows(); ++i)
    for (unsigned c = 0; c < block_size; ++c)
      values(i, c) = solution[std::size_t{nodes[i]} * block_size + c];
  if (part.cell.hanging.any())
    values = hanging_matrix(part) * values;
  return {values.row(0), values.row(0) + part.n_unknowns};
}

template <int dim>
void Discretization<dim>::for_each_boundary(
    const Cell<dim> &cell, const Element<dim> &element,
    const std::function<void(const Boundary<dim> &)> &visit) const
{
  for (unsigned face = 0; face < cell.n_faces(); ++face)
    if (const unsigned boundary = cuts.mesh.boundary(cell.index, face); boundary != none)
      for (const Part<dim> &part : element.parts)
        visit({part, part.piece.faces[face], face, *conditions[boundary]});

  const CutCell<dim> &cut = cuts[cell.index];
  for (unsigned p = 0; p < cut.patches.size(); ++p)
  {
    const Patch<dim> &patch = cut.patches[p];
    const Part<dim> *inside = element.part_at(cut.sides[p][0]);
    const Part<dim> *outside = element.part_at(cut.sides[p][1]);
    const Condition &wall = problem().materials[patch.inside].surface.wall;
    if (inside != nullptr && outside == nullptr)
      visit({*inside, patch.rule, none, wall});
    else if (inside == nullptr && outside != nullptr)
    {
      Rule<dim> reversed = patch.rule;
      for (Tensor<1, dim> &normal : reversed.normals)
        normal = -normal;
      visit({*outside, reversed, none, wall});
    }
  }
}

template <int dim>
unsigned Discretization<dim>::component(const unsigned node, const unsigned index) const
{
  const Key &key = numbering->key(node);
  unsigned position = key.block * block_size + index;
  // Fields with too few components each hold the next ones.
  for (unsigned f = 0; f < key.field; ++f)
    if (fields[f].role == Field::Role::solution &&
        fields[f].n_components < problem().n_components())
      position += fields[f].n_components;
  return fields[key.field].role == Field::Role::solution && position < problem().n_components()
             ? position
             : none;
}

template <int dim>
Tensor<1, dim> Discretization<dim>::common_offset() const
{
  std::vector<double> reach(2 * dim, -HUGE_VAL); // The greatest values, then their negatives'.
  const auto add = [&](const Boundary<dim> &boundary)
  {
    if (boundary.has_fixed())
      for (const Tensor<1, dim> &value : boundary.value(boundary.rule.points))
        for (unsigned c = 0; c < dim; ++c)
          if (boundary.is_fixed(c))
          {
            reach[c] = std::max(reach[c], value[c] + cuts.offset[c]);
            reach[dim + c] = std::max(reach[dim + c], -value[c] - cuts.offset[c]);
          }
  };
  if (!problem().homogenization)
    parallel::together(
        [&]
        {
          for_each_cell([&](const Cell<dim> &cell, const Element<dim> &element)
                        { for_each_boundary(cell, element, add); });
        });
  parallel::max(reach);
  Tensor<1, dim> nearest;
  for (unsigned c = 0; c < dim; ++c)
    if (std::isfinite(reach[c]))
      nearest[c] = std::clamp(0., -reach[dim + c], reach[c]);
  return nearest;
}

template <int dim>
std::shared_ptr<const NodeSets> Discretization<dim>::node_sets() const
{
  auto sets = std::make_shared<NodeSets>();
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
    for (unsigned p = first_piece[c]; p < first_piece[c] + cuts[c].pieces.size(); ++p)
    {
      sets->nodes.insert(sets->nodes.end(), piece_nodes.data() + first_node[p],
                         piece_nodes.data() + first_node[p + 1]);
      sets->close();
    }
  return sets;
}

template struct Element<2>;
template struct Element<3>;
template class Discretization<2>;
template class Discretization<3>;
} // namespace kerf
