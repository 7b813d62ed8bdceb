#include <kerf/input/suggestion.h>
#include <kerf/mesh/nodes.h>
#include <kerf/system/discretization.h>

#include "embedding.h"
#include "method/material_laws.h"
#include "structure.h"
#include "surface_sections.h"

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
std::shared_ptr<const MaterialLaws<dim>> laws_of(const Problem &problem)
{
  std::shared_ptr<const MaterialLaws<dim>> laws;
  parallel::together([&] { laws = std::make_shared<MaterialLaws<dim>>(problem); });
  return laws;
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
    : Discretization(cuts, method, laws_of<dim>(cuts.regions.problem))
{
}

template <int dim>
Discretization<dim>::Discretization(const CutMesh<dim> &cuts, const Method<dim> &method,
                                    std::shared_ptr<const MaterialLaws<dim>> laws)
    : cuts(cuts), method(method), fields(method.space.fields), laws(std::move(laws)),
      structure(complete_structure(method, problem())),
      conditions(conditions_of(problem(), cuts.mesh.boundary_names())),
      block_size(block_size_of(fields, structure, problem().n_components()))
{
  sections = std::make_shared<SurfaceSections<dim>>(cuts, problem(), conditions);
  if (const auto *element = dynamic_cast<const HasElementFields<dim> *>(&method))
    element_numbers = element->number(cuts);
  find_faces();
  number_unknowns();
  has_cell_basis = basis_fits_cell_field(*this);
  if (fields.front().location == Field::Location::cells && !has_cell_basis &&
      structure.kind == Space::Structure::Kind::lagrange)
    structure.kind = Space::Structure::Kind::other;
  find_unities();
}

template <int dim>
Discretization<dim>::Discretization(const Discretization &finer, const unsigned degree)
    : cuts(finer.cuts), method(finer.method), fields(finer.fields), faces(finer.faces),
      laws(finer.laws), structure(finer.structure), sections(finer.sections),
      conditions(finer.conditions), block_size(finer.block_size)
{
  Assert(fields.size() == 1 && fields.front().location == Field::Location::nodes,
         dealii::ExcMessage("Only a single field on nodes has lower degrees."));
  fields.front().degree = degree;
  number_unknowns();
}

template <int dim>
const Problem &Discretization<dim>::problem() const
{
  return laws->problem;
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
  Assert(first_piece[cell.index] != none, dealii::ExcMessage("This ghost has no unknowns."));
  const std::size_t first = first_node[first_piece[cell.index] + piece];
  const unsigned n_nodes = first_node[first_piece[cell.index] + piece + 1] - first;
  element.parts.push_back({cuts, cell, contents, mean_gradient, element.n_unknowns(),
                           n_nodes * block_size, laws.get()});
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
const Matrix &Discretization<dim>::hanging_matrix(const unsigned field, const Hanging hanging) const
{
  if (fields[field].location == Field::Location::element)
    return dynamic_cast<const HasElementFields<dim> &>(method).hanging_matrix(field, hanging);
  return hanging_interpolation<dim>(hanging, fields[field].degree);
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
    if (slot.entity == 0 &&
        (field.location == Field::Location::nodes || field.location == Field::Location::element))
    {
      const Matrix &weights = hanging_matrix(slot.field, part.cell.hanging);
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
  AssertDimension(solution.size(), numbering->size());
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
  const auto visit_share = [&](const typename SurfaceSections<dim>::Share &share)
  {
    visit({*element.part_at(share.whole.piece), share.rule, share.whole.face,
           *sections->conditions[share.section], share.section, share.is_partial});
  };
  sections->for_each_share(cell, std::ref(visit_share));
}

template <int dim>
unsigned Discretization<dim>::component(const unsigned node, const unsigned index) const
{
  const Key &key = numbering->key(node);
  unsigned position = key.block * block_size + index;
  if (fields[key.field].role == Field::Role::solution && has_coefficients(key.field))
    return position % problem().n_components();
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
bool Discretization<dim>::has_coefficients(const unsigned field) const
{
  return fields[field].location == Field::Location::element ||
         (field == 0 ? has_cell_basis
                     : field == structure.pressure && fields[field].n_components > 1);
}

template <int dim>
Tensor<1, dim> Discretization<dim>::common_offset() const
{
  std::vector<double> reach(2 * dim, -HUGE_VAL); // The greatest values, then their negatives'.
  const auto add = [&](const Boundary<dim> &boundary)
  {
    const auto extend = [&](const unsigned c, const double value)
    {
      reach[c] = std::max(reach[c], value);
      reach[dim + c] = std::max(reach[dim + c], -value);
    };
    if (boundary.has_fixed())
      for (const Tensor<1, dim> &value : boundary.value(boundary.rule.points))
        for (unsigned c = 0; c < dim; ++c)
          if (boundary.is_fixed(c))
            extend(c, value[c]);
    for (const auto &[h, ambient] : boundary.convection(boundary.rule))
      if (h > 0)
        extend(0, ambient);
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
