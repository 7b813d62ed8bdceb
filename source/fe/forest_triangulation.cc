#include "forest_triangulation.h"

#include "mesh/trees.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

namespace kerf::fe
{
namespace
{
template <int dim>
const typename P4est<dim>::Handle &handle_of(const Forest<dim> &forest)
{
  return *static_cast<const typename P4est<dim>::Handle *>(forest.p4est());
}

/// In units of trees.
template <int dim>
Site origin_of(const typename P4est<dim>::Connectivity &brick, const std::size_t tree)
{
  const double *origin = brick.vertices + 3 * brick.tree_to_vertex[tree << dim];
  return {std::llround(origin[0]), std::llround(origin[1]), std::llround(origin[2])};
}
} // namespace

template <int dim>
ForestTriangulation<dim>::ForestTriangulation(const Forest<dim> &forest)
    : dealii::parallel::distributed::Triangulation<dim>(parallel::communicator())
{
  make_trees(forest);
  if (forest.lattice()->periodic)
    join_periodic_sides();
  take_order_of_trees(forest);
  this->load(&handle_of(forest));
  find_cells(forest);
}

template <int dim>
void ForestTriangulation<dim>::make_trees(const Forest<dim> &forest)
{
  const auto &brick = *handle_of(forest).connectivity;
  const Site last = origin_of<dim>(brick, brick.num_trees - 1);
  std::copy_n(last.begin(), dim, n_trees.begin());
  for (unsigned &n : n_trees)
    ++n;
  const Lattice &lattice = *forest.lattice();
  tree_side = lattice.length(0) / n_trees[0];
  // Each side gets its face's number as its boundary id.
  dealii::GridGenerator::subdivided_hyper_rectangle<dim, dim>(
      *this, std::vector<unsigned>(n_trees.begin(), n_trees.end()),
      to_point<dim>(lattice.box.lower), to_point<dim>(lattice.box.upper));
  for (const auto &cell : this->active_cell_iterators())
    for (const unsigned face : cell->face_indices())
      if (cell->at_boundary(face))
        cell->face(face)->set_boundary_id(face);
}

template <int dim>
void ForestTriangulation<dim>::join_periodic_sides()
{
  using Iterator = typename dealii::Triangulation<dim>::cell_iterator;
  std::vector<dealii::GridTools::PeriodicFacePair<Iterator>> pairs;
  for (unsigned d = 0; d < dim; ++d)
    dealii::GridTools::collect_periodic_faces<dealii::Triangulation<dim>>(*this, 2 * d, 2 * d + 1,
                                                                          d, pairs);
  // Not the distributed class's, which would join p4est's trees one pair at a time.
  dealii::Triangulation<dim>::add_periodicity(pairs);
}

/// deal.II puts the trees in an order of its own, and has no setter for it. The order decides which
/// rank owns a cell, so load() needs the forest's, together with its connectivity.
template <int dim>
void ForestTriangulation<dim>::take_order_of_trees(const Forest<dim> &forest)
{
  using Permutation = std::vector<dealii::types::global_dof_index>;
  auto &cell_of = const_cast<Permutation &>(this->get_p4est_tree_to_coarse_cell_permutation());
  auto &tree_of = const_cast<Permutation &>(this->get_coarse_cell_to_p4est_tree_permutation());
  auto *brick = make_brick<dim>(n_trees, forest.lattice()->periodic);
  for (unsigned tree = 0; tree < cell_of.size(); ++tree)
  {
    Site corner = origin_of<dim>(*brick, tree);
    for (std::int64_t &position : corner)
      position *= tree_side;
    tree_of[cell_of[tree] = coarse_cell_at(corner)] = tree;
  }
  std::swap(*brick, *this->get_p4est()->connectivity);
  P4est<dim>::destroy_connectivity(brick);
}

template <int dim>
unsigned ForestTriangulation<dim>::coarse_cell_at(const Site &site) const
{
  unsigned index = 0;
  for (unsigned d = dim; d-- > 0;)
    index = index * n_trees[d] + site[d] / tree_side;
  return index;
}

template <int dim>
void ForestTriangulation<dim>::find_cells(const Forest<dim> &forest)
{
  places.reserve(forest.n_cells());
  for (unsigned c = 0; c < forest.n_cells(); ++c)
  {
    const Cell<dim> box = forest.cell(c);
    const Site &corner = box.sites.front();
    typename dealii::Triangulation<dim>::cell_iterator cell(this, 0, coarse_cell_at(corner));
    for (std::int64_t side = tree_side / 2; side >= box.sites[1][0] - corner[0]; side /= 2)
    {
      unsigned child = 0;
      for (unsigned d = 0; d < dim; ++d)
        child |= corner[d] / side % 2 << d;
      cell = cell->child(child);
    }
    Assert(cell->is_active() && !cell->is_artificial() &&
               cell->is_locally_owned() == (c < forest.n_owned_cells()) &&
               box.contains(box.to_unit(cell->center()), 0),
           dealii::ExcMessage("The triangulation is no mirror of the forest."));
    places.emplace_back(cell->level(), cell->index());
  }
}

template class ForestTriangulation<2>;
template class ForestTriangulation<3>;
} // namespace kerf::fe
