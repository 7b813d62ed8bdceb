#include "trees.h"

namespace kerf
{
namespace
{
std::int64_t side_of(const unsigned level)
{
  return Lattice::first_side >> level;
}

template <int dim>
Site center_of(Site corner, const unsigned level)
{
  for (unsigned d = 0; d < dim; ++d)
    corner[d] += side_of(level) / 2;
  return corner;
}
} // namespace

template <int dim>
Forest<dim>::Forest(const Lattice &lattice) : grid(lattice), trees(std::make_unique<Trees>(lattice))
{
  read_leaves();
}

template <int dim>
Forest<dim>::~Forest() = default;

template <int dim>
unsigned Forest<dim>::max_level() const
{
  return trees->max_level();
}

template <int dim>
const void *Forest<dim>::p4est() const
{
  return trees->p4est();
}

template <int dim>
void Forest<dim>::adapt(const std::vector<Change> &changes)
{
  std::vector<Change> possible = changes;
  for (unsigned c = 0; c < n_owned; ++c)
    if (level(c) == (changes[c] == Change::coarsen ? 0 : max_level()))
      possible[c] = Change::keep;
  trees->adapt(possible);
  read_leaves();
}

template <int dim>
void Forest<dim>::repartition(const std::vector<unsigned> &costs)
{
  trees->partition(&costs);
  read_leaves();
}

template <int dim>
void Forest<dim>::update_ghosts(void *values, const std::size_t bytes) const
{
  trees->update_ghosts(static_cast<char *>(values), bytes);
}

template <int dim>
void Forest<dim>::read_leaves()
{
  n_owned = trees->n_owned();
  leaves = trees->leaves();
  centers = {};
  for (const Leaf &leaf : leaves)
    centers.insert(center_of<dim>(leaf.corner, leaf.level));
  for (unsigned c = 0; c < n_owned; ++c)
  {
    leaves[c].id = trees->first_id() + c;
    leaves[c].hanging = find_hanging(leaves[c]);
  }
  update_ghosts(leaves.data(), sizeof(Leaf));
}

template <int dim>
unsigned Forest<dim>::find(const Site &corner, const int level) const
{
  return level < 0 ? none : centers.find(center_of<dim>(grid.wrapped(corner), level));
}

template <int dim>
Hanging Forest<dim>::find_hanging(const Leaf &leaf) const
{
  Hanging hanging;
  if (leaf.level == 0)
    return hanging;
  const std::int64_t side = side_of(leaf.level);
  for (unsigned d = 0; d < dim; ++d)
    hanging.child |= leaf.corner[d] / side % 2 << d;
  for (unsigned axes = 1; axes + 1 < 1U << dim; ++axes)
  {
    Site uncle = leaf.corner;
    for (unsigned d = 0; d < dim; ++d)
    {
      const bool upper = (hanging.child >> d & 1U) != 0;
      uncle[d] -= upper ? side : 0;
      if ((axes >> d & 1U) != 0)
        uncle[d] += upper ? 2 * side : -2 * side;
    }
    if (find(uncle, static_cast<int>(leaf.level) - 1) != none)
      hanging.entities |= 1U << axes;
  }
  return hanging;
}

template <int dim>
Cell<dim> Forest<dim>::cell(const unsigned index) const
{
  const Leaf &leaf = leaves[index];
  const std::int64_t side = side_of(leaf.level);
  Cell<dim> cell;
  cell.index = index;
  cell.id = leaf.id;
  cell.shape_class = leaf.level;
  cell.hanging = leaf.hanging;
  for (unsigned d = 0; d < dim; ++d)
  {
    const std::array<double, 2> ends{grid.coordinate(d, leaf.corner[d]),
                                     grid.coordinate(d, leaf.corner[d] + side)};
    for (unsigned v = 0; v < 1U << dim; ++v)
    {
      cell.sites[v][d] = leaf.corner[d] + (v >> d & 1U) * side;
      cell.vertices[v][d] = ends[v >> d & 1U];
    }
    // Not from the vertices, so that all cells of a level are alike to the last bit.
    cell.jacobian[d][d] = (grid.box.upper[d] - grid.box.lower[d]) / grid.cells[d] /
                          static_cast<double>(1U << leaf.level);
    cell.inverse_jacobian[d][d] = 1 / cell.jacobian[d][d];
  }
  return cell;
}

template <int dim>
void Forest<dim>::add_cells_toward(const Leaf &leaf, const std::array<int, dim> &direction,
                                   std::vector<unsigned> &cells) const
{
  const std::int64_t side = side_of(leaf.level);
  const int level = static_cast<int>(leaf.level);
  Site corner = leaf.corner;
  for (unsigned d = 0; d < dim; ++d)
  {
    corner[d] += direction[d] * side;
    if (!grid.periodic && (corner[d] < 0 || corner[d] >= grid.length(d)))
      return;
  }
  corner = grid.wrapped(corner);

  unsigned found = find(corner, level);
  if (found == none)
  {
    Site parent = corner;
    for (unsigned d = 0; d < dim; ++d)
      parent[d] -= parent[d] % (2 * side);
    found = find(parent, level - 1);
  }
  if (found != none)
    return cells.push_back(found);

  for (unsigned child = 0; child < 1U << dim; ++child)
  {
    Site child_corner = corner;
    bool touches = true;
    for (unsigned d = 0; d < dim; ++d)
    {
      const bool upper = (child >> d & 1U) != 0;
      child_corner[d] += upper ? side / 2 : 0;
      touches = touches && direction[d] != (upper ? 1 : -1);
    }
    if (touches)
      cells.push_back(find(child_corner, level + 1));
  }
}

template <int dim>
std::vector<Neighbor> Forest<dim>::neighbors(const unsigned cell, const unsigned face) const
{
  std::array<int, dim> direction{};
  direction[face / 2] = face % 2 == 0 ? -1 : 1;
  std::vector<unsigned> cells;
  add_cells_toward(leaves[cell], direction, cells);
  std::vector<Neighbor> result(cells.size());
  for (unsigned i = 0; i < cells.size(); ++i)
    result[i] = {cells[i], face ^ 1U};
  return result;
}

template <int dim>
std::vector<unsigned> Forest<dim>::touching(const unsigned cell) const
{
  std::vector<unsigned> cells;
  cells.reserve(power(3, dim));
  for (unsigned i = 0; i < power(3, dim); ++i)
  {
    std::array<int, dim> direction{};
    for (unsigned d = 0; d < dim; ++d)
      direction[d] = static_cast<int>(grid_position<dim>(i, 3)[d]) - 1;
    add_cells_toward(leaves[cell], direction, cells);
  }
  std::sort(cells.begin(), cells.end());
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  cells.erase(std::find(cells.begin(), cells.end(), cell));
  return cells;
}

template <int dim>
unsigned Forest<dim>::boundary(const unsigned cell, const unsigned face) const
{
  const std::int64_t lower = leaves[cell].corner[face / 2];
  const bool outermost =
      face % 2 == 0 ? lower == 0 : lower + side_of(level(cell)) == grid.length(face / 2);
  return outermost && !grid.periodic ? face : none;
}

template class Forest<2>;
template class Forest<3>;
} // namespace kerf
