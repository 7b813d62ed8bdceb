#pragma once

#include <kerf/cut/cut_mesh.h>

namespace kerf
{
namespace cut
{
struct Leaf;
}

/// In unit coordinates: a point this near to a side lies on it, but for rounding.
inline constexpr double on_side = 1e-12;

/// A cut box as flat simplices. Pieces go by their indices.
template <int dim>
struct Shards
{
  static constexpr std::size_t all_leaves = ~std::size_t{0};

  /// A curved surface gets about @p n facets along each side of the cell. Beyond @p most_leaves,
  /// which would swell the files, a grid of samples stands in for the leaves.
  Shards(const CutMesh<dim> &cuts, const Cell<dim> &cell, unsigned n,
         std::size_t most_leaves = dim == 2 ? 200 : 24);

  struct Facet
  {
    Simplex<dim> simplex;
    unsigned patch;
    Tensor<1, dim> normal;
    const cut::Leaf *leaf = nullptr; ///< If it stands for a part of one of that leaf's sheets.
    unsigned sheet = none;
  };

  std::vector<std::vector<Simplex<dim>>> of_pieces;
  std::vector<Facet> facets;
};
} // namespace kerf
