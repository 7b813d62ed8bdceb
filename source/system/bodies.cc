#include <kerf/mesh/nodes.h>
#include <kerf/system/bodies.h>
#include <kerf/system/components.h>

#include "embedding.h"

#include <numeric>
#include <set>

namespace kerf
{
template <int dim>
Motion Body<dim>::along(const Point<dim> &point, const Tensor<1, dim> &direction) const
{
  const Tensor<1, dim> arm = (point - center) / radius;
  const auto moment = [&](unsigned i, unsigned j)
  { return arm[i] * direction[j] - arm[j] * direction[i]; };
  if constexpr (dim == 2)
    return {direction[0], direction[1], moment(0, 1)};
  else
    return {direction[0], direction[1], direction[2], moment(1, 2), moment(2, 0), moment(0, 1)};
}

template <int dim>
Motion Body<dim>::along(const Point<dim> &point, const unsigned axis) const
{
  return along(point, Point<dim>::unit_vector(axis));
}

template <int dim>
bool Bodies<dim>::plainly_one(const Problem &problem)
{
  const auto may_part = [](const Material &material)
  {
    const Formula &spring = material.surface.stiffness;
    return material.is_void ||
           (spring.given() && (!spring.is_constant() || spring[0].is(0) || spring[1].is(0)));
  };
  return problem.mesh.file.empty() &&
         std::none_of(problem.materials.begin(), problem.materials.end(), may_part);
}

template <int dim>
Bodies<dim>::Bodies(const Discretization<dim> &discretization)
    : discretization(discretization),
      is_mixed(std::none_of(discretization.fields.begin(), discretization.fields.end(),
                            [](const Field &field) { return field.role == Field::Role::solution; }))
{
  if (!plainly_one(discretization.problem()))
  {
    describe(label_parts());
    return;
  }
  const Box box = discretization.cuts.mesh.bounding_box();
  const Point<dim> lower = to_point<dim>(box.lower);
  const Point<dim> upper = to_point<dim>(box.upper);
  bodies.push_back({(lower + upper) / 2, lower.distance(upper) / 2,
                    static_cast<double>(discretization.cuts.n_global_cells()), 0});
}

template <int dim>
unsigned Bodies<dim>::of(const Part<dim> &part) const
{
  return body_of_piece.empty() ? 0 : body_of_piece[first_piece[part.cell.index] + part.index()];
}

template <int dim>
Motion Bodies<dim>::shift(const Place &place, const unsigned c) const
{
  const Body<dim> &body = bodies[place.body];
  Motion motion = body.along(place.point + (1 - place.unity) * body.center, c);
  motion[c] = place.unity;
  return motion;
}

template <int dim>
unsigned Bodies<dim>::n_motions() const
{
  return discretization.problem().n_components() == 1 ? 1 : dim * (dim + 1) / 2;
}

/// A label names a cell, a piece and its material, so it is the same on any number of ranks.
template <int dim>
std::vector<std::uint64_t> Bodies<dim>::label_parts()
{
  const CutMesh<dim> &cuts = discretization.cuts;
  const Mesh<dim> &mesh = cuts.mesh;
  std::vector<Key> keys;
  for (unsigned c = 0; c < mesh.n_cells(); ++c)
  {
    first_piece.push_back(keys.size());
    for (const Piece<dim> &piece : cuts[c].pieces)
      keys.push_back(
          {{static_cast<std::int64_t>(mesh.cell(c).id), piece.number, 0}, piece.material, 0, 0});
  }
  std::vector<unsigned> node_of;
  const Numbering numbering(keys, 1, node_of);
  Components components(numbering);
  const auto join = [&](const unsigned cell, const unsigned piece, const unsigned other_cell,
                        const unsigned other_piece)
  {
    components.join(node_of[first_piece[cell] + piece],
                    node_of[first_piece[other_cell] + other_piece]);
  };
  const bool can_turn_round = discretization.problem().is_periodic() && n_motions() > 1;
  const auto join_cell = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    for (unsigned face = 0; face < cell.n_faces(); ++face)
      for (const Neighbor &neighbor : mesh.neighbors(cell.index, face))
        if (!can_turn_round ||
            mesh.shift(cell, face, mesh.cell(neighbor.cell), neighbor.face).norm_square() == 0)
          for (const Joint &joint : cuts.joints(cell.index, face, neighbor))
            join(cell.index, joint.here, neighbor.cell, joint.there);
    for_each_interface(element,
                       [&](const Interface<dim> &interface)
                       {
                         const auto springs = interface.stiffness(interface.rule);
                         if (std::any_of(springs.begin(), springs.end(),
                                         [](auto &k) { return k[0] > 0 && k[1] > 0; }))
                           join(cell.index, interface.inside.index(), cell.index,
                                interface.outside.index());
                       });
  };
  parallel::together([&] { discretization.for_each_cell(join_cell); });

  constexpr std::int64_t most_pieces = 4096; // In a cell.
  std::vector<std::uint64_t> labels(keys.size());
  for (unsigned i = 0; i < keys.size(); ++i)
    labels[node_of[i]] = (keys[i].site[0] * most_pieces + keys[i].site[1]) *
                             discretization.problem().materials.size() +
                         keys[i].copy;
  const std::vector<std::uint64_t> least = components.least(labels);
  for (unsigned i = 0; i < keys.size(); ++i)
    labels[i] = least[node_of[i]];
  return labels;
}

template <int dim>
void Bodies<dim>::describe(const std::vector<std::uint64_t> &labels)
{
  const std::vector<Material> &materials = discretization.problem().materials;
  std::set<std::uint64_t> seen;
  for (const std::uint64_t label : labels)
    if (!materials[label % materials.size()].is_void)
      seen.insert(label);
  std::vector<std::uint64_t> names = parallel::gather<std::uint64_t>({seen.begin(), seen.end()});
  std::sort(names.begin(), names.end());
  names.erase(std::unique(names.begin(), names.end()), names.end());
  if (names.empty())
    throw InputError(materials.front().origin,
                     "the mesh holds nothing but voids. A region is where its level set is "
                     "negative; check the signs and the units.");
  for (const std::uint64_t label : labels)
    body_of_piece.push_back(std::lower_bound(names.begin(), names.end(), label) - names.begin());

  // For each body and axis, the greatest coordinate and the greatest of its negative.
  std::vector<double> reach(names.size() * 2 * dim, std::numeric_limits<double>::lowest());
  std::vector<double> n_parts(names.size());
  discretization.for_each_cell(
      [&](const Cell<dim> &cell, const Element<dim> &element)
      {
        const Box box = cell.bounding_box();
        for (const Part<dim> &part : element.parts)
        {
          const std::size_t body = of(part);
          ++n_parts[body];
          for (std::size_t d = 0; d < dim; ++d)
          {
            double *sides = &reach[2 * (body * dim + d)];
            sides[0] = std::max(sides[0], box.upper[d]);
            sides[1] = std::max(sides[1], -box.lower[d]);
          }
        }
      });
  parallel::max(reach);
  parallel::sum(n_parts);

  std::vector<unsigned> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](unsigned a, unsigned b) { return n_parts[a] < n_parts[b]; });
  std::vector<unsigned> position(names.size() + 1); // A void's label may be beyond the last name.
  for (const std::size_t b : order)
  {
    Point<dim> upper;
    Point<dim> lower;
    for (std::size_t d = 0; d < dim; ++d)
    {
      upper[d] = reach[2 * (b * dim + d)];
      lower[d] = -reach[2 * (b * dim + d) + 1];
    }
    position[b] = bodies.size();
    bodies.push_back({(lower + upper) / 2, lower.distance(upper) / 2, n_parts[b],
                      static_cast<unsigned>(names[b] % materials.size())});
  }
  for (unsigned &body : body_of_piece)
    body = position[body];
}

template <int dim>
unsigned Bodies<dim>::component(const unsigned node, const unsigned index) const
{
  if (!is_mixed)
    return discretization.component(node, index);
  const Key &key = discretization.numbering->key(node);
  const unsigned position = key.block * discretization.numbering->block_size() + index;
  return discretization.fields[key.field].role == Field::Role::multiplier &&
                 position < discretization.problem().n_components()
             ? position
             : none;
}

template <int dim>
void Bodies<dim>::for_each_node(const std::function<void(unsigned, const Place &)> &visit) const
{
  if (!is_mixed && discretization.has_coefficients(0))
    return for_each_coefficient(visit);
  const unsigned block = discretization.numbering->block_size();
  std::vector<Slot> slots;
  discretization.for_each_cell(
      [&](const Cell<dim> &cell, const Element<dim> &element)
      {
        const unsigned *node = element.nodes.data();
        for (const Part<dim> &part : element.parts)
        {
          slots.clear();
          discretization.method.list_unknowns(part, slots);
          Place place{of(part), {}, part.piece.volume / static_cast<double>(slots.size())};
          for (const Slot &slot : slots)
          {
            const Field &field = discretization.fields[slot.field];
            place.point = field.location == Field::Location::nodes
                              ? cell.to_real(node_point(cell, field.degree, slot.entity))
                          : field.location == Field::Location::faces
                              ? cell.face_center(slot.entity)
                              : cell.to_real(cell.unit_center());
            for (unsigned i = 0; i < field.n_components / block; ++i, ++node)
              if (component(*node, 0) != none)
                visit(*node, place);
          }
        }
      });
}

template <int dim>
void Bodies<dim>::for_each_coefficient(
    const std::function<void(unsigned, const Place &)> &visit) const
{
  Embedding<dim> embedding(discretization, 0, 1);
  std::vector<unsigned> nodes;
  const auto visit_part = [&](const Element<dim> &element, const Part<dim> &part)
  {
    const Matrix &rows = embedding.of(part);
    embedding.select_nodes(element, part, nodes);
    Points<dim> vertices(rows.n_columns());
    for (unsigned v = 0; v < vertices.size(); ++v)
      vertices[v] = part.cell.to_real(node_point(part.cell, 1, v));
    for (unsigned i = 0; i < nodes.size(); ++i)
    {
      Place place{of(part), {}, part.piece.volume / rows.n_rows(), discretization.unity(nodes[i])};
      for (unsigned v = 0; v < vertices.size(); ++v)
        place.point += rows(i * rows.n_rows() / nodes.size(), v) * vertices[v];
      visit(nodes[i], place);
    }
  };
  discretization.for_each_cell(
      [&](const Cell<dim> &, const Element<dim> &element)
      {
        for (const Part<dim> &part : element.parts)
          visit_part(element, part);
      });
}

template <int dim>
std::vector<typename Bodies<dim>::Place> Bodies<dim>::places() const
{
  const auto merged = [](const Place &a, const Place &b)
  {
    // `none` wraps round to the lowest.
    Place result = a.body + 1 >= b.body + 1 ? a : b;
    result.volume = a.volume + b.volume;
    return result;
  };
  std::vector<Place> result(discretization.numbering->n_nodes());
  for_each_node([&](unsigned node, const Place &place)
                { result[node] = merged(result[node], place); });
  discretization.numbering->agree(result, merged);
  return result;
}

template struct Body<2>;
template struct Body<3>;
template class Bodies<2>;
template class Bodies<3>;
} // namespace kerf
