#pragma once

#include <kerf/cut/regions.h>
#include <kerf/driver/capacity.h>
#include <kerf/method/method.h>

namespace kerf
{
/// The problem in @p file, with the box that its image sets. Collective.
Problem read_on_all_ranks(const std::filesystem::path &file,
                          const std::vector<std::string> &overrides);

/// What a run and a check both begin with: the methods and the geometry, loaded and found to suit
/// the problem and the machine.
template <int dim>
struct Preparation
{
  /// Collective.
  explicit Preparation(const Problem &problem);

  std::vector<std::pair<std::string, std::unique_ptr<Method<dim>>>> methods;
  std::optional<Regions> regions; ///< If any method cuts cells.
  std::optional<Capacity> capacity;
};
} // namespace kerf
