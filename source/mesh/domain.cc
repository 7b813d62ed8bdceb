#include <kerf/base/parallel.h>
#include <kerf/mesh/domain.h>

namespace kerf
{
template <int dim>
Domain<dim>::Domain(const Problem &problem, const bool simplices)
    : simplices(simplices), rising_diagonal(problem.mesh.rising_diagonal)
{
  if (problem.mesh.file.empty())
    forest = std::make_unique<Forest<dim>>(
        Lattice{problem.mesh.box, problem.mesh.cells, problem.is_periodic()});
  else if (simplices)
    from_file = std::make_unique<FileDomain<dim>>(problem);
  else
    throw InputError(problem.mesh.origin,
                     "this method works on squares and cubes. Give the Mesh by its corners.");
}

template <int dim>
const Mesh<dim> &Domain<dim>::mesh()
{
  if (from_file)
    return from_file->mesh();
  if (!simplices)
    return *forest;
  if (!view)
    view = std::make_unique<SimplexView<dim>>(*forest, rising_diagonal);
  return *view;
}

template <int dim>
void Domain<dim>::adapt(const std::vector<Change> &changes)
{
  if (from_file)
  {
    std::vector<std::uint8_t> marked(changes.size());
    for (unsigned c = 0; c < changes.size(); ++c)
      marked[c] = changes[c] == Change::refine ? 1 : 0;
    return from_file->refine(marked);
  }
  if (!simplices)
    return forest->adapt(changes);
  std::vector<Change> leaf_changes(forest->n_owned_cells(), Change::coarsen);
  for (unsigned c = 0; c < changes.size(); ++c)
    if (Change &change = leaf_changes[view->leaf(c)];
        change != Change::refine && changes[c] != Change::coarsen)
      change = changes[c];
  view.reset();
  forest->adapt(leaf_changes);
}

template <int dim>
void Domain<dim>::balance(const std::function<unsigned(const Box &)> &cost)
{
  if (parallel::n_ranks() == 1)
    return;
  if (from_file)
    return from_file->balance(cost);
  std::vector<unsigned> costs(forest->n_owned_cells());
  for (unsigned c = 0; c < costs.size(); ++c)
    costs[c] = cost(forest->cell(c).bounding_box());
  view.reset();
  forest->repartition(costs);
}

template class Domain<2>;
template class Domain<3>;
} // namespace kerf
