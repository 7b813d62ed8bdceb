#pragma once

#include <kerf/base/memory.h>
#include <kerf/method/space.h>

namespace kerf
{
/// The size of one solve, known or foreseen.
struct Size
{
  double cells = 0;
  double cut_cells = 0;
  double unknowns = 0;
};

/// Whether each of the cycles will be solved, and will halve every cell.
bool has_certain_cycles(const Refinement &refinement);

/// Refuses solves that are too large for the machine, before they are allocated.
class Capacity
{
public:
  /// Collective.
  explicit Capacity(const Problem &problem) : problem(problem), bytes(memory_within_reach()) {}

  /// The least that a mesh of so many @p cells, of which @p cut_cells are cut, can have.
  Size foresee(const Space &space, double cells, double cut_cells) const;

  /// Likewise for the first mesh. Nothing if that is in a file.
  Size foresee_first(const Space &space) const;

  /// Throws an InputError unless a solve of @p size fits; it is that of @p cycle.
  void check(const std::string &method, const Space &space, unsigned cycle, const Size &size) const;

  /// The least memory that a solve of @p size takes, beyond that of the program itself.
  double bytes_for(const Space &space, const Size &size) const;

private:
  const Problem &problem;
  double bytes;
};
} // namespace kerf
