#include <kerf/base/index_table.h>
#include <kerf/mesh/nodes.h>
#include <kerf/system/discretization.h>

#include "embedding.h"

#include <numeric>

namespace kerf
{
namespace
{
template <int dim>
Site site_of(const Mesh<dim> &mesh, const Cell<dim> &cell, const Field &field,
             const unsigned entity)
{
  if (field.location == Field::Location::faces)
    return mesh.face_site(cell, entity);
  const Lattice *lattice = mesh.lattice();
  if (field.location != Field::Location::cells)
  {
    const Site site = field.location == Field::Location::nodes
                          ? node_site(cell, field.degree, entity)
                          : node_site(cell, 2, field.entities[entity]);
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
  if (field.location == Field::Location::element)
    return field.entities[place];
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

/// How many functions of an element's @p field come before @p function on the same entity.
unsigned rank_in_entity(const Field &field, const unsigned function)
{
  return field.location != Field::Location::element
             ? 0
             : std::count(field.entities.begin(), field.entities.begin() + function,
                          field.entities[function]);
}
} // namespace

template <int dim>
void Discretization<dim>::number_unknowns()
{
  first_piece.assign(cuts.mesh.n_cells(), none);
  std::vector<bool> needed(cuts.mesh.n_cells());
  std::fill_n(needed.begin(), cuts.mesh.n_owned_cells(), true);
  for (const InnerFace &face : faces)
    needed[face.neighbor.cell] = true;

  IndexTable<Key> keys;
  std::vector<Key> places; // For each key, if an element's numbers stand in the sites.
  std::vector<Slot> slots;
  std::vector<std::vector<std::uint64_t>> numbers;
  const auto add_cell = [&](const Cell<dim> &cell)
  {
    first_piece[cell.index] = first_node.size();
    if (element_numbers)
      element_numbers->get(cell, numbers);
    for (const Piece<dim> &piece : cuts[cell.index].pieces)
    {
      first_node.push_back(piece_nodes.size());
      const Part<dim> part{cuts, cell, piece, mean_gradient, 0, 0, laws.get()};
      list_slots(part, slots);
      const bool is_plain = !method.space.per_material ||
                            (!cuts.has_branches(cell.index) && !cuts[cell.index].is_cut() &&
                             piece.label == piece.material);
      for (const Slot &slot : slots)
      {
        AssertIndexRange(slot.field, fields.size());
        const Field &field = fields[slot.field];
        const unsigned n_blocks = field.n_components / block_size;
        const bool is_numbered = field.location == Field::Location::element;
        Key key{is_numbered ? Site{static_cast<std::int64_t>(numbers[slot.field][slot.entity])}
                            : site_of(cuts.mesh, cell, field, slot.entity),
                is_plain ? slot.copy : copy_of(part, field, slot), slot.field, 0};
        for (unsigned block = 0; block < n_blocks; ++block, ++key.block)
        {
          piece_nodes.push_back(keys.insert(key));
          if (!element_numbers || piece_nodes.back() < places.size())
            continue;
          Key &place = places.emplace_back(key);
          place.site = site_of(cuts.mesh, cell, field, slot.entity);
          place.block = block + n_blocks * rank_in_entity(field, slot.entity);
        }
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
  const auto result = std::make_shared<Numbering>(keys.keys(), block_size, renumbering);
  for (unsigned i = 0; i < places.size(); ++i)
    result->rename(renumbering[i], places[i]);
  numbering = result;
  for (unsigned &node : piece_nodes)
    node = renumbering[node];
}

template <int dim>
void Discretization<dim>::find_unities()
{
  std::vector<Embedding<dim>> embeddings;
  for (const unsigned field : {0U, *structure.pressure})
    if (field != none && has_coefficients(field))
      embeddings.emplace_back(*this, field, 1);
  if (embeddings.empty())
    return;

  constexpr double unknown = std::numeric_limits<double>::lowest();
  unities.assign(numbering->n_nodes(), unknown);
  std::vector<unsigned> nodes;
  const auto add_cell = [&](const Cell<dim> &, const Element<dim> &element)
  {
    for (const Part<dim> &part : element.parts)
      for (Embedding<dim> &embedding : embeddings)
      {
        const Matrix &rows = embedding.of(part);
        embedding.select_nodes(element, part, nodes);
        for (unsigned i = 0; i < nodes.size(); ++i)
          if (const unsigned row = i * rows.n_rows() / nodes.size(); unities[nodes[i]] == unknown)
            unities[nodes[i]] = std::accumulate(rows.row(row), rows.row(row + 1), 0.);
      }
  };
  parallel::together([&] { for_each_cell(add_cell); });
  numbering->agree(unities, [](double a, double b) { return std::max(a, b); });
  std::replace(unities.begin(), unities.end(), unknown, 1.);
}

template void Discretization<2>::number_unknowns();
template void Discretization<3>::number_unknowns();
template void Discretization<2>::find_unities();
template void Discretization<3>::find_unities();
} // namespace kerf
