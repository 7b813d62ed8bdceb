#include "layout.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>

namespace kerf::fe
{
// The constraints are read off a patch with one refined cell. On the mesh itself a rank would lack
// those of its ghosts, and like cells must have the same to the last bit to share a matrix.
template <int dim>
Matrix constraints_of_child(const dealii::FiniteElement<dim> &fe, const unsigned child)
{
  dealii::Triangulation<dim> patch;
  dealii::GridGenerator::subdivided_hyper_cube(patch, 3, 0, 3);
  const auto index_of = [](const auto &cell)
  {
    unsigned index = 0;
    for (unsigned d = 0; d < dim; ++d)
      index += static_cast<unsigned>(cell->center()[d]) * power(3, d);
    return index;
  };
  constexpr unsigned middle = power(3, dim) / 2;
  for (const auto &cell : patch.active_cell_iterators())
    if (index_of(cell) == middle)
      cell->set_refine_flag();
  patch.execute_coarsening_and_refinement();

  dealii::DoFHandler<dim> dof_handler(patch);
  dof_handler.distribute_dofs(fe);
  dealii::AffineConstraints<double> constraints;
  dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  constraints.close();

  // The cell beyond each entity of the parent has the parent's DoFs there, on its opposite entity.
  const unsigned n = fe.n_dofs_per_cell();
  std::map<std::pair<unsigned, unsigned>, unsigned> function_at;
  for (unsigned i = 0; i < n; ++i)
    function_at[place_of(fe, i)] = i;
  std::map<dealii::types::global_dof_index, unsigned> of_parent;
  std::vector<dealii::types::global_dof_index> indices(n);
  std::vector<dealii::types::global_dof_index> of_child(n);
  for (const auto &cell : dof_handler.cell_iterators_on_level(0))
    if (const unsigned entity = index_of(cell); entity == middle)
      cell->child(child)->get_dof_indices(of_child);
    else
    {
      cell->get_dof_indices(indices);
      for (const auto &[place, i] : function_at)
        if (place.first == entity)
          of_parent[indices[function_at.at({2 * middle - entity, place.second})]] = i;
    }

  Matrix result(n, n);
  for (unsigned i = 0; i < n; ++i)
    if (const auto *entries = constraints.get_constraint_entries(of_child[i]))
      for (const auto &[index, weight] : *entries)
        result(i, of_parent.at(index)) = weight;
    else if (const auto same = of_parent.find(of_child[i]); same != of_parent.end())
      result(i, same->second) = 1;
  return result;
}

template Matrix constraints_of_child(const dealii::FiniteElement<2> &, unsigned);
template Matrix constraints_of_child(const dealii::FiniteElement<3> &, unsigned);
} // namespace kerf::fe
