#pragma once

#include <kerf/cut/rule.h>

#include <bitset>
#include <memory>

namespace kerf
{
namespace cut
{
struct Partition;
}

/// Bit f stands for face f of a cell.
using FaceSet = std::bitset<6>;

/// A connected part of one material in one cell. Beside an interface that lies on a face it may
/// have no volume.
template <int dim>
struct Piece
{
  unsigned material = none;
  Rule<dim> rule;
  /// Its part of each face, with outward normals. Cut boxes have these on the boundary only.
  std::array<Rule<dim>, 2 * dim> faces;
  std::vector<Simplex<dim>> simplices; ///< What it consists of, in a cut simplex.
  double volume = 0;
  double surface = 0; ///< Of its interfaces and, if the cell is cut, of its part of the boundary.

  unsigned label = none; ///< Its material and grain: see Regions.
  unsigned number = 0;   ///< Names it in its cell, whatever pieces are added.

  /// On a box: whether it lies behind one nearly flat surface and is large, or leans on a chain of
  /// ever larger pieces. Otherwise it is a film, a cusp or a speck.
  bool is_plain = true;
  FaceSet leans_on = {}; ///< If it is plain and small, across these faces.
  /// About the share of their cells that the largest pieces near it fill, if that is small; else 1.
  /// A power of 4, so that terms with this weight can share their matrices.
  double support = 1;
  /// If it is not plain: the greatest ratio of the integral of q^2 over its bonded or held surface
  /// to that over its volume, among polynomials q of the method's degree. To the latter is added
  /// `hold` times `support` times the integral of q's squared deviation from its mean in the box.
  double trace_bound = 0;
  static constexpr double hold = 1e-8;

  /// Whether it and all near it are so small that its stress is what rounding makes it.
  bool is_dust() const
  {
    constexpr double least_support = 3e-8;
    return support < least_support;
  }
};

/// The surface of material `inside` where it meets material `outside`; normals point outside.
template <int dim>
struct Patch
{
  unsigned inside = none;
  unsigned outside = none;
  Rule<dim> rule;
  std::vector<Simplex<dim>>
      facets; ///< What it consists of in a simplex; in a box, its parts across an axis.
};

/// An area in which a piece goes on across a face of its box.
struct Link
{
  unsigned face;
  std::uint64_t neighbor;         ///< Cell::id.
  std::array<unsigned, 2> pieces; ///< Piece::number, here and there.
  double area;
};

/// What a cell holds. Every interface belongs to exactly one cell.
template <int dim>
struct CutCell
{
  std::vector<Piece<dim>> pieces; ///< By rising material; voids too.
  std::vector<Patch<dim>> patches;
  /// For each patch, the indices of the pieces on its inside and its outside.
  std::vector<std::array<unsigned, 2>> sides = {};
  std::vector<Link> links = {}; ///< Each is in one of its two cells: see CutMesh::joints().
  std::shared_ptr<const cut::Partition> partition = {}; ///< Of a box with a surface within it.

  bool is_cut() const { return pieces.size() > 1; }

  /// The index of the first piece of @p material, or `none`. A box may hold several.
  unsigned piece_of(const unsigned material) const
  {
    for (unsigned p = 0; p < pieces.size(); ++p)
      if (pieces[p].material == material)
        return p;
    return none;
  }

  unsigned index_of(const Piece<dim> &piece) const { return &piece - pieces.data(); }
  unsigned index_of_number(unsigned number) const;

  /// Calls visit(patch, sign) for the patches that bound piece @p index; the sign times a normal
  /// points out of it.
  template <typename Visit>
  void for_each_patch_of(const unsigned index, const Visit &visit) const
  {
    for (unsigned p = 0; p < patches.size(); ++p)
      if (sides[p][0] == index || sides[p][1] == index)
        visit(patches[p], sides[p][0] == index ? 1. : -1.);
  }

  /// These add what is not there yet, which invalidates earlier references.
  Piece<dim> &piece(unsigned material);
  Patch<dim> &patch(unsigned inside, unsigned outside);

  /// These add one more, by and with indices. A piece goes to its place among the materials.
  unsigned add_piece(unsigned material, unsigned label);
  unsigned add_patch(unsigned inside, unsigned outside);
};
} // namespace kerf
