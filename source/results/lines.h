#pragma once

#include <kerf/results/record.h>
#include <kerf/results/solution.h>

namespace kerf
{
/// In a cell's unit coordinates: a point on a face lies in both cells, in spite of rounding.
inline constexpr double on_face_tolerance = 1e-9;

/// Where a line is sampled.
std::vector<Coordinates> points_along(const std::array<Coordinates, 2> &line);

/// As measure_probes(). A point outside the mesh gets no material. Collective.
template <int dim>
std::vector<ProbeRecord> measure_points(const Solution<dim> &solution,
                                        const std::vector<Coordinates> &probes);

/// The values along a line, by column. Where there is no solid they are NaN.
struct LineTable
{
  struct Column
  {
    std::string name;
    Numbers values;
  };

  LineTable(const Problem &problem, const std::vector<ProbeRecord> &line);

  Numbers distances;
  std::vector<Column> values; ///< The displacement or the value, and any temperature.
  std::vector<Column> stresses;
};

/// Writes line-N-METHOD.csv for each line of @p record, or line-N-METHOD-CASE.csv.
void write_lines(const Problem &problem, const Record &record);
} // namespace kerf
