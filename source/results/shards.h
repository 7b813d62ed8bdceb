#pragma once

#include <kerf/cut/cut_mesh.h>

namespace kerf
{
/// A cut box as flat simplices, for pictures. Pieces go by their indices.
template <int dim>
struct Shards
{
  /// A curved surface gets about @p n facets along each side of the cell.
  Shards(const CutMesh<dim> &cuts, const Cell<dim> &cell, unsigned n);

  struct Facet
  {
    Simplex<dim> simplex;
    unsigned patch;
    Tensor<1, dim> normal;
  };

  std::vector<std::vector<Simplex<dim>>> of_pieces;
  std::vector<Facet> facets;
};
} // namespace kerf
