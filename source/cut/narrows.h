#pragma once

#include <kerf/cut/cut_mesh.h>

namespace kerf::cut
{
/// A point contact, or a gap or neck that tapers within a cell. The solution varies there on a
/// scale that the mesh does not have, and an error that is seen in the cell stands for a larger
/// one.
template <int dim>
struct Narrow
{
  unsigned cell;
  Point<dim> point;
  double severity; ///< The cell's size over that scale.
};

/// Those in the owned cells. Does not communicate.
template <int dim>
std::vector<Narrow<dim>> find_narrows(const CutMesh<dim> &cuts);
} // namespace kerf::cut
