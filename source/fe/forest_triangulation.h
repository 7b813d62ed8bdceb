#pragma once

#include <kerf/mesh/forest.h>

#include <deal.II/distributed/tria.h>

namespace kerf::fe
{
/// The cells of a Forest as deal.II's, with the same owners and ghosts.
template <int dim>
class ForestTriangulation : public dealii::parallel::distributed::Triangulation<dim>
{
public:
  /// Collective.
  explicit ForestTriangulation(const Forest<dim> &forest);

  /// The level and the index of the forest's @p cell.
  std::pair<int, int> find(const unsigned cell) const { return places[cell]; }

private:
  void make_trees(const Forest<dim> &forest);
  void join_periodic_sides();
  void take_order_of_trees(const Forest<dim> &forest);
  void find_cells(const Forest<dim> &forest);
  unsigned coarse_cell_at(const Site &site) const;

  std::int64_t tree_side = 0;
  std::array<unsigned, dim> n_trees{};
  std::vector<std::pair<int, int>> places;
};
} // namespace kerf::fe
