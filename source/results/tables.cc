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
    rows.push_back({material.name, text_of(material.volume),
                    problem.homogenization ? text_of(material.volume / total) : "",
                    text_of(material.surface), text_of(material.max_von_mises)});
  return compact_table("Materials",
                       {"material", "volume", "volume fraction", "surface", "max von Mises"}, rows);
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
    add_numbers(reaction, table.rows.emplace_back(Row{boundary}));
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
  headings.emplace_back("temperature");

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
  return without_empty({size_table(records), error_table(problem.dimension, records)});
}

std::vector<TextTable> detail_tables(const Problem &problem, const Record &record)
{
  std::vector<TextTable> tables{material_table(problem, record), mean_stress_table(problem, record),
                                reaction_table(problem, record), heat_table(record),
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
