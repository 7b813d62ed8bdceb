#pragma once

#include <kerf/system/operator.h>

namespace kerf
{
/// The nodes off the band that a piece of a material needs to hold its band in place.
inline constexpr std::uint64_t least_bulk = 8;

/// Labels each node with its grain: a connected piece of its field that has no neck thinner than
/// the band. Stiff grains move almost rigidly, and turn against each other at such necks.
/// Collective.
std::vector<std::uint64_t> find_grains(const SystemMatrix &matrix);

/// How the band lies in the grains of a level.
struct GrainSurvey
{
  /// @p labels are those of the owned nodes, at least. Collective.
  GrainSurvey(const SystemMatrix &matrix, const std::vector<std::uint64_t> &labels);

  std::size_t n_grains = 0;
  double share_without_bulk = 0; ///< Of the band's nodes.
};
} // namespace kerf
