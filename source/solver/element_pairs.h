#pragma once

#include <kerf/system/discretization.h>

namespace kerf
{
/// Calls visit(cell, fine element, coarse element) for each cell that has nodes on this rank: the
/// owned ones, then the ghosts across the faces of @p fine, some of them more than once.
template <int dim, typename Visit>
void for_each_element_pair(const Discretization<dim> &fine, const Discretization<dim> &coarse,
                           const Visit &visit)
{
  const Mesh<dim> &mesh = fine.cuts.mesh;
  Element<dim> fine_element;
  Element<dim> coarse_element;
  const auto visit_cell = [&](const unsigned index)
  {
    const Cell<dim> cell = mesh.cell(index);
    fine.select(cell, fine_element);
    coarse.select(cell, coarse_element);
    visit(cell, std::as_const(fine_element), std::as_const(coarse_element));
  };
  for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
    visit_cell(c);
  for (const InnerFace &face : fine.faces)
    if (face.neighbor.cell >= mesh.n_owned_cells())
      visit_cell(face.neighbor.cell);
}
} // namespace kerf
