#pragma once

#include "shards.h"

namespace kerf::cut
{
/// Sorts the points of a surface into classes.
struct Colouring
{
  using Colour = std::array<unsigned, 2>;

  /// At a real point, with the normal out of the body.
  std::function<Colour(const Coordinates &point, const Coordinates &normal)> at;
  /// False only if one colour fills the box. Without it, only the points of a rule are sorted.
  std::function<bool(const Box &)> may_change_in;
};

/// A piece's share of a face of its box, or one of its patches.
template <int dim>
struct SurfaceOfPiece
{
  unsigned piece;
  unsigned face;         ///< `none` for a patch.
  unsigned patch;        ///< `none` for a face.
  const Rule<dim> &rule; ///< With normals out of the piece.
};

/// Flat simplices that stand for @p surface, about @p n along each side of the cell where it or its
/// outline is curved. Their normals point out of the piece.
template <int dim>
std::vector<typename Shards<dim>::Facet> tiles_of(const CutMesh<dim> &cuts, const Cell<dim> &cell,
                                                  const SurfaceOfPiece<dim> &surface, unsigned n);

/// A rule for each colour of @p surface. Together they have the moments of its own rule, so that a
/// uniform stress stays in balance. If there is one colour, its rule is left empty.
template <int dim>
std::map<Colouring::Colour, Rule<dim>>
split_surface(const CutMesh<dim> &cuts, const Cell<dim> &cell, const SurfaceOfPiece<dim> &surface,
              const Colouring &colouring);
} // namespace kerf::cut
