#pragma once

#include <kerf/method/grid_method.h>
#include <kerf/results/record.h>

#include "grid.h"
#include "phase_map.h"

namespace kerf::grid
{
/// One solve of a problem on one grid.
struct Analysis
{
  const Grid &grid;
  PhaseMap &map;
  const Space::Grid &method;

  /// On a coarser grid, for an estimate: only the effective tensor or the energy is wanted.
  bool is_rough = false;

  /// Adds the time since the last call to one of the record's Seconds.
  std::function<void(double &)> book_time;
  std::filesystem::path field_stem; ///< Empty if no fields are wanted.
};

/// These complete @p record but for its estimates. Collective.
void analyse_cell(const Analysis &analysis, Record &record);
void analyse_body(const Analysis &analysis, Record &record);

/// Sets all of @p record that needs no solve, and refuses what the analyses would before they
/// solve. Collective.
void survey(const Grid &grid, PhaseMap &map, const Space::Grid &method, Record &record);
} // namespace kerf::grid
