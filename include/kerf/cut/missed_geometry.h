#pragma once

#include <kerf/cut/cut_mesh.h>

namespace kerf
{
/// Volume in an owned cell that the cut gives to, or takes from, a material by mistake.
struct Miss
{
  unsigned cell;
  unsigned material;
  double volume;
  /// True if the cut shows nothing of the material here; false if its surface is only out of place.
  bool is_unseen;
  /// How far that surface is out of place, over its width in the cell; at most 1.
  double steepness = 1;
  Coordinates point{}; ///< Where it is, if unseen.
};

/// Compares @p cuts with the level sets themselves: at corners, and where an inclusion or a layer
/// slips between the points that the cutter looks at. Collective.
template <int dim>
std::vector<Miss> find_missed_geometry(const CutMesh<dim> &cuts);

/// One for each material that has unseen @p misses. Collective.
template <int dim>
std::vector<std::string> warnings_of_misses(const CutMesh<dim> &cuts,
                                            const std::vector<Miss> &misses);
} // namespace kerf
