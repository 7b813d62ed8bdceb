#include "lines.h"

#include <kerf/base/log.h>
#include <kerf/results/files.h>
#include <kerf/results/tables.h>

#include "csv_text.h"

namespace kerf
{
namespace
{
std::string csv_of_line(const Problem &problem, const std::vector<ProbeRecord> &line)
{
  const LineTable table(problem, line);
  std::vector<LineTable::Column> columns = table.values;
  columns.insert(columns.end(), table.stresses.begin(), table.stresses.end());
  std::string text = problem.dimension == 2 ? "distance,x,y,material" : "distance,x,y,z,material";
  for (const LineTable::Column &column : columns)
    text += ',' + column.name;
  for (std::size_t i = 0; i < line.size(); ++i)
  {
    text += '\n' + log::number(table.distances[i], 12);
    for (const double coordinate : line[i].point)
      text += ',' + log::number(coordinate, 12);
    text += ',' + csv_text(line[i].material);
    for (const LineTable::Column &column : columns)
      text += ',' + (line[i].value.empty() ? "" : log::number(column.values[i], 10));
  }
  return text + '\n';
}
} // namespace

std::vector<Coordinates> points_along(const std::array<Coordinates, 2> &line)
{
  constexpr unsigned n_steps = 200;
  std::vector<Coordinates> points(n_steps + 1, line[1]);
  for (unsigned i = 0; i < n_steps; ++i)
    for (unsigned d = 0; d < 3; ++d)
      points[i][d] = line[0][d] + (line[1][d] - line[0][d]) * i / n_steps;
  return points;
}

LineTable::LineTable(const Problem &problem, const std::vector<ProbeRecord> &line)
{
  for (const ProbeRecord &sample : line)
  {
    double square = 0;
    for (unsigned d = 0; d < problem.dimension; ++d)
      square += std::pow(sample.point[d] - line.front().point[d], 2);
    distances.push_back(std::sqrt(square));
  }
  const auto column = [&](const std::string &name, const auto &value_of)
  {
    Column result{name, {}};
    for (const ProbeRecord &sample : line)
      result.values.push_back(sample.value.empty() ? NAN : value_of(sample));
    return result;
  };
  const bool is_elastic = problem.physics == Physics::elasticity;
  for (unsigned c = 0; c < problem.n_components(); ++c)
    values.push_back(column(is_elastic ? std::string("displacement_") + "xyz"[c] : "value",
                            [c](auto &sample) { return sample.value[c]; }));
  if (problem.conduction && !problem.homogenization)
    values.push_back(column("temperature", [](auto &at) { return at.temperature.value_or(0); }));
  for (const std::string &name : stress_components(problem))
    stresses.push_back(column(
        (is_elastic ? "stress_" : "flux_") + name, [&](auto &sample)
        { return sample.stress.at(is_elastic ? name.front() - 'x' : 0).at(name.back() - 'x'); }));
  if (is_elastic)
    stresses.push_back(column("von_mises", [](auto &at) { return at.von_mises.value_or(0); }));
}

void write_lines(const Problem &problem, const Record &record)
{
  const auto write = [&](const Record &measured, const std::string &suffix)
  {
    for (std::size_t l = 0; l < measured.lines.size(); ++l)
      write_atomically(problem.output.directory / ("line-" + std::to_string(l + 1) + "-" +
                                                   record.method + suffix + ".csv"),
                       csv_of_line(problem, measured.lines[l]));
  };
  write(record, "");
  for (std::size_t i = 0; i < record.load_cases.size(); ++i)
    write(record.load_cases[i], "-" + stress_components(problem).at(i));
}
} // namespace kerf
