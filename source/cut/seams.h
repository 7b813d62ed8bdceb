#pragma once

#include <kerf/cut/cutter.h>

#include "partition.h"

namespace kerf::cut
{
/// A box as the cutter left it, before it has looked at its neighbours.
struct Interior
{
  std::shared_ptr<const Partition> partition; ///< Null if one piece fills it.
  std::vector<unsigned> labels;               ///< By Piece::number, if there is a partition.
  unsigned label = none;                      ///< Of that one piece.
  bool is_certain = true;                     ///< Whether the bounds alone have told its label.
};

/// Compares each box with its neighbours on their common faces. Where both have one label their
/// pieces are linked, and where they differ the face is an interface: one that lies on a mesh plane
/// or a periodic side, or a step between two approximations of a curved one.
template <int dim>
class Seams
{
public:
  Seams(const Mesh<dim> &mesh, const Regions &regions, const CutSettings &settings,
        const std::vector<Interior> &interiors);

  /// Whether the owned @p cell may be the one that keeps what is on one of its faces.
  bool may_keep_any(const Cell<dim> &cell) const;

  /// Adds to @p cut what its owned @p cell keeps. A piece beyond an interface that the cell has no
  /// part of is added without a volume.
  void add(const Cell<dim> &cell, CutCell<dim> &cut) const;

private:
  bool keeps(const Cell<dim> &cell, unsigned face, const Cell<dim> &other) const;
  void add(const Cell<dim> &cell, unsigned face, const Cell<dim> &other, CutCell<dim> &cut) const;

  const Mesh<dim> &mesh;
  const Regions &regions;
  const CutSettings &settings;
  const std::vector<Interior> &interiors;
  double tolerance;
};
} // namespace kerf::cut
