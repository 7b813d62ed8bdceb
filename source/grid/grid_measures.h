#pragma once

#include <kerf/results/record.h>
#include <kerf/results/solution.h>

#include "cell_fields.h"

/// The numbers that a run on a grid reports. All of these are collective.
namespace kerf::grid
{
/// Sets the numbers of cells and unknowns, and each material's name, volume and surface.
void measure_geometry(const Medium &medium, Record &record);

/// Sets the probes and lines, and the stresses of the materials that @p record has already.
void measure_solution(const Medium &medium, const Solution &solution, Record &record);

/// Against the exact solution, if there is one.
void measure_errors(const Medium &medium, const Solution &solution, Record &record);

/// Writes STEM.vti on one rank; on several, STEM.pvti and one STEM.RANK.vti each.
void write_image(const Medium &medium, const Solution &solution, const std::filesystem::path &stem);

/// In ParaView's order xx, yy, zz, xy, yz, xz.
inline std::array<double, 6> spatial_stress(const Medium &medium, const State &s)
{
  if (medium.grid.dim == 3)
    return {s[0], s[1], s[2], s[5], s[3], s[4]};
  return {s[0], s[1], medium.problem.plane_stress ? 0 : s[3], s[2], 0, 0};
}

/// Von Mises's, or the size of a flux.
inline double size_of_stress(const Medium &medium, const State &s)
{
  return medium.problem.physics == Physics::elasticity
             ? von_mises(spatial_stress(medium, s))
             : std::sqrt(std::inner_product(s.begin(), s.begin() + medium.grid.dim, s.begin(), 0.));
}
} // namespace kerf::grid
