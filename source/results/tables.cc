#include <kerf/base/log.h>
#include <kerf/input/problem.h>
#include <kerf/results/effective_tables.h>
#include <kerf/results/tables.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <set>
#include <sstream>
#include <utility>

namespace kerf
{
namespace
{
using Row = TextTable::Row;

const std::string estimate_name = "estimate";

std::string formatted(const std::optional<double> &value,
                      std::ios_base &(&notation)(std::ios_base &))
{
  std::ostringstream text;
  if (value)
    text << notation << std::setprecision(2) << *value;
  return text.str();
}

std::string text_of(const std::optional<double> &value)
{
  return value ? log::number(*value, 6) : "";
}

/// A table without the columns that no row fills.
TextTable compact_table(const std::string &title, const Row &headings, const std::vector<Row> &rows)
{
  TextTable table{title, {}, std::vector<Row>(rows.size())};
  for (unsigned c = 0; c < headings.size(); ++c)
    if (std::any_of(rows.begin(), rows.end(), [c](const Row &row) { return !row[c].empty(); }))
    {
      table.headings.push_back(headings[c]);
      for (unsigned r = 0; r < rows.size(); ++r)
        table.rows[r].push_back(rows[r][c]);
    }
  return table;
}

std::vector<TextTable> without_empty(std::vector<TextTable> tables)
{
  const auto is_empty = [](const TextTable &table) { return table.rows.empty(); };
  tables.erase(std::remove_if(tables.begin(), tables.end(), is_empty), tables.end());
  return tables;
}

TextTable size_table(const std::vector<Record> &records)
{
  std::vector<Row> rows;
  rows.reserve(records.size());
  for (const Record &record : records)
    rows.push_back({record.method, std::to_string(record.cycle), std::to_string(record.cells),
                    std::to_string(record.unknowns),
                    record.iterations == 0 ? "direct" : std::to_string(record.iterations),
                    formatted(record.seconds.total, std::fixed), text_of(record.energy)});
  return compact_table(
      "Runs", {"method", "cycle", "cells", "unknowns", "iterations", "seconds", "energy"}, rows);
}

std::optional<double> rate(const std::string &name, const unsigned dimension, const Record &coarse,
                           const Record &fine)
{
  const double reduction =
      error_named(name, coarse).value_or(0) / error_named(name, fine).value_or(0);
  const double growth = static_cast<double>(fine.unknowns) / static_cast<double>(coarse.unknowns);
  const double order = dimension * std::log(reduction) / std::log(growth);
  return std::isfinite(order) ? std::optional(order) : std::nullopt;
}

TextTable error_table(const unsigned dimension, const std::vector<Record> &records)
{
  const std::vector<std::string> names = error_names(records);
  if (names.empty())
    return {};
  Row headings{"method", "cycle"};
  for (const std::string &name : names)
    headings.insert(headings.end(), {name, "rate"});

  std::vector<Row> rows;
  std::map<std::string, const Record *> latest;
  for (const Record &record : records)
  {
    const Record *coarse = std::exchange(latest[record.method], &record);
    Row &row = rows.emplace_back(Row{record.method, std::to_string(record.cycle)});
    for (const std::string &name : names)
    {
      row.push_back(formatted(error_named(name, record), std::scientific));
      row.push_back(coarse ? formatted(rate(name, dimension, *coarse, record), std::fixed) : "");
    }
  }
  return compact_table("Relative errors", headings, rows);
}

Row axes(const Problem &problem)
{
  return problem.dimension == 2 ? Row{"x", "y"} : Row{"x", "y", "z"};
}

void add_value_headings(const Problem &problem, const std::string &name, Row &headings)
{
  if (problem.physics == Physics::diffusion)
    headings.push_back(name);
  else
    for (const std::string &axis : axes(problem))
      headings.push_back(name + ' ' + axis);
}

void add_stress_headings(const Problem &problem, Row &headings)
{
  const std::string name = problem.physics == Physics::diffusion ? "flux " : "stress ";
  for (const std::string &component : stress_components(problem))
    headings.push_back(name + component);
}

void add_numbers(const Numbers &values, Row &row)
{
  for (const double value : values)
    row.push_back(text_of(value));
}

void add_stress(const Problem &problem, const Table &stress, Row &row)
{
  for (const std::string &component : stress_components(problem))
  {
    const unsigned i = component.size() == 2 ? component.front() - 'x' : 0;
    row.push_back(stress.empty() ? "" : text_of(stress.at(i).at(component.back() - 'x')));
  }
}

TextTable material_table(const Problem &problem, const Record &record)
{
  double total = 0;
  for (const MaterialRecord &material : record.materials)
    total += material.volume;
  std::vector<Row> rows;
  rows.reserve(record.materials.size());
  for (const MaterialRecord &material : record.materials)
    rows.push_back(
        {material.name, text_of(material.volume),
         problem.homogenization || !record.energy ? text_of(material.volume / total) : "",
         text_of(material.surface), text_of(material.max_von_mises)});
  return compact_table("Materials",
                       {"material", "volume", "volume fraction", "surface", "max von Mises"}, rows);
}

std::string place_text(const Numbers &point)
{
  std::string text;
  for (const double coordinate : point)
    text += (text.empty() ? "" : ", ") + log::number(coordinate);
  return text;
}

TextTable peak_table(const Record &record)
{
  std::vector<Row> rows;
  for (const MaterialRecord &material : record.materials)
  {
    const auto add =
        [&](const std::string &kind, const std::optional<Peak> &peak, const Trend trend)
    {
      if (peak && !peak->point.empty())
        rows.push_back(
            {material.name, kind, text_of(peak->value), place_text(peak->point), name_of(trend)});
    };
    add("von Mises", Peak{material.max_von_mises.value_or(0), material.max_von_mises_at},
        material.trend);
    add("von Mises", material.settled_peak, Trend::settled);
    add("normal traction", material.max_normal_traction, Trend::unknown);
    add("shear traction", material.max_shear_traction, Trend::unknown);
  }
  return compact_table("Peaks", {"material", "of", "value", "at", "under refinement"}, rows);
}

TextTable statistics_table(const Problem &problem, const Record &record)
{
  TextTable table{problem.physics == Physics::diffusion ? "Size of the flux, by volume"
                                                        : "Von Mises stress, by volume",
                  {"material", "mean", "deviation", "p50", "p95", "p99"},
                  {}};
  for (const MaterialRecord &material : record.materials)
    if (const std::optional<Statistics> &found = material.statistics)
      add_numbers({found->mean, found->deviation, found->p50, found->p95, found->p99},
                  table.rows.emplace_back(Row{material.name}));
  return table;
}

TextTable goal_table(const Problem &problem, const std::vector<Record> &records)
{
  const Refinement::Goal goal = problem.refinement.goal;
  const bool is_tensor = goal == Refinement::Goal::tensor;
  TextTable table{is_tensor ? "Relative error of the tensor" : "Relative error at the probes",
                  {"method", "cycle", estimate_name},
                  {}};
  for (const Record &record : records)
    if (goal != Refinement::Goal::energy)
      table.rows.push_back(
          {record.method, std::to_string(record.cycle),
           formatted(is_tensor ? record.tensor_estimate : record.probe_estimate, std::scientific)});
  return table;
}

TextTable mean_stress_table(const Problem &problem, const Record &record)
{
  TextTable table{"Means", {"material"}, {}};
  add_stress_headings(problem, table.headings);
  for (const MaterialRecord &material : record.materials)
    if (!material.mean_stress.empty())
      add_stress(problem, material.mean_stress, table.rows.emplace_back(Row{material.name}));
  return table;
}

TextTable reaction_table(const Problem &problem, const Record &record)
{
  TextTable table{"Reactions", {"boundary"}, {}};
  add_value_headings(problem, problem.physics == Physics::diffusion ? "inflow" : "force",
                     table.headings);
  for (const auto &[boundary, reaction] : record.reactions)
  {
    Row &row = table.rows.emplace_back(Row{boundary});
    add_numbers(reaction, row);
    const auto area = record.support_areas.find(boundary);
    row.push_back(area == record.support_areas.end() ? "" : text_of(area->second));
  }
  table.headings.emplace_back("area");
  return compact_table(table.title, table.headings, table.rows);
}

TextTable load_table(const Problem &problem, const std::string &title,
                     const std::map<std::string, LoadRecord> &loads)
{
  TextTable table{title, {"boundary"}, {}};
  add_value_headings(problem, problem.physics == Physics::diffusion ? "inflow" : "force",
                     table.headings);
  table.headings.emplace_back("area");
  for (const auto &[boundary, load] : loads)
  {
    add_numbers(load.resultant, table.rows.emplace_back(Row{boundary}));
    table.rows.back().push_back(text_of(load.area));
  }
  return table;
}

TextTable heat_table(const Record &record)
{
  TextTable table{"Heat flows", {"boundary", "inflow"}, {}};
  for (const auto &[boundary, inflow] : record.heat_flows)
    table.rows.push_back({boundary, text_of(inflow)});
  return table;
}

TextTable probe_table(const Problem &problem, const Record &record)
{
  Row headings{"point", "material"};
  add_value_headings(problem, "u", headings);
  const std::size_t first_stress_column = headings.size();
  add_stress_headings(problem, headings);
  headings.insert(headings.end(), {"von Mises", "temperature"});

  std::vector<Row> rows;
  for (const ProbeRecord &probe : record.probes)
  {
    std::string point;
    for (const double coordinate : probe.point)
      point += (point.empty() ? "" : ", ") + text_of(coordinate);
    Row &row = rows.emplace_back(Row{point, probe.material});
    add_numbers(probe.value, row);
    row.resize(first_stress_column); // A void has no value.
    add_stress(problem, probe.stress, row);
    row.push_back(text_of(probe.von_mises));
    row.push_back(text_of(probe.temperature));
  }
  return compact_table("Probes", headings, rows);
}
} // namespace

std::vector<Series> by_method(const std::vector<Record> &records)
{
  std::vector<Series> all;
  for (const Record &record : records)
  {
    const auto series = std::find_if(all.begin(), all.end(),
                                     [&](const Series &candidate)
                                     { return candidate.front()->method == record.method; });
    (series == all.end() ? all.emplace_back() : *series).push_back(&record);
  }
  return all;
}

std::string name_of(const Trend trend)
{
  switch (trend)
  {
  case Trend::unknown:
    return "";
  case Trend::at_support:
    return "at a support's edge: may keep growing";
  case Trend::unsettled:
    return "unsettled";
  case Trend::settled:
    return "settled";
  case Trend::singular:
    return "singular";
  }
  return {};
}

std::vector<std::string> stress_components(const Problem &problem)
{
  if (problem.physics == Physics::diffusion)
    return problem.generalized_plane ? Row{"x", "y", "z"} : axes(problem);
  return problem.dimension == 2 && !problem.generalized_plane
             ? Row{"xx", "yy", "xy"}
             : Row{"xx", "yy", "zz", "yz", "xz", "xy"};
}

std::vector<std::string> error_names(const std::vector<Record> &records)
{
  std::set<std::string> present;
  for (const Record &record : records)
    for (const auto &error : record.relative_errors)
      present.insert(error.first);

  std::vector<std::string> names;
  for (const char *usual : {"l2", "h1", "energy", "pressure", "flux"})
    if (present.erase(usual) > 0)
      names.emplace_back(usual);
  names.insert(names.end(), present.begin(), present.end());
  if (std::any_of(records.begin(), records.end(),
                  [](const Record &record) { return record.estimate.has_value(); }))
    names.push_back(estimate_name);
  return names;
}

std::optional<double> error_named(const std::string &name, const Record &record)
{
  if (name == estimate_name)
    return record.estimate;
  const auto error = record.relative_errors.find(name);
  return error == record.relative_errors.end() ? std::nullopt : std::optional(error->second);
}

std::vector<TextTable> run_tables(const Problem &problem, const std::vector<Record> &records)
{
  return without_empty(
      {size_table(records), error_table(problem.dimension, records), goal_table(problem, records)});
}

std::vector<TextTable> detail_tables(const Problem &problem, const Record &record)
{
  std::vector<TextTable> tables{material_table(problem, record),
                                peak_table(record),
                                mean_stress_table(problem, record),
                                statistics_table(problem, record),
                                load_table(problem, "Loads", record.loads),
                                reaction_table(problem, record),
                                load_table(problem.conduction ? *problem.conduction : problem,
                                           "Heat loads", record.heat_loads),
                                heat_table(record),
                                probe_table(problem, record)};
  if (record.axial_strain)
    tables.push_back({"Free ends", {"", "zz"}, {{"strain", text_of(record.axial_strain)}}});
  for (unsigned i = 0; i < record.load_cases.size(); ++i)
    tables.emplace_back(probe_table(problem, record.load_cases[i])).title +=
        " in load case " + stress_components(problem).at(i);
  for (TextTable &table : effective_tables(problem, record))
    tables.push_back(std::move(table));
  return without_empty(std::move(tables));
}
} // namespace kerf
