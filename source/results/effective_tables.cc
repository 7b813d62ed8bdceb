#include <kerf/base/log.h>
#include <kerf/input/problem.h>
#include <kerf/results/effective_tables.h>

#include "cell_algebra.h"

#include <cmath>

namespace kerf
{
namespace
{
using Row = TextTable::Row;

std::string text_of(const double value, const double noise = 0)
{
  return log::number(std::abs(value) <= noise ? 0 : value, 6);
}

TextTable tensor_table(const Problem &problem, const Record &record)
{
  const Row components = stress_components(problem);
  TextTable table{problem.physics == Physics::diffusion ? "Effective conductivity"
                                                        : "Effective stiffness",
                  {""},
                  {}};
  table.headings.insert(table.headings.end(), components.begin(), components.end());
  for (unsigned i = 0; i < record.effective_tensor.size(); ++i)
  {
    Row &row = table.rows.emplace_back(Row{components.at(i)});
    for (const double entry : record.effective_tensor[i])
      row.push_back(text_of(entry, noise_of(record)));
  }
  return table;
}

TextTable list_table(const std::string &title, const Row &headings, const NamedNumbers &numbers)
{
  TextTable table{title, headings, {}};
  for (const auto &[name, value] : numbers)
    table.rows.push_back({name, text_of(value)});
  return table;
}

TextTable constant_table(const Problem &problem, const Record &record)
{
  std::string title = "Engineering constants";
  if (problem.dimension == 2 && !problem.generalized_plane)
    title += problem.plane_stress ? " in plane stress" : " in plane strain";
  return list_table(title, {"constant", "value"}, engineering_constants(problem, record));
}

/// Of a tensor whose columns, and rows if it has several, are the axes.
TextTable axis_table(const std::string &title, const Table &tensor)
{
  TextTable table{title, {""}, {}};
  const double noise = relative_noise * matrix_of(tensor).max_norm();
  for (unsigned i = 0; i < tensor.size(); ++i)
  {
    Row &row = table.rows.emplace_back(Row{tensor.size() > 1 ? std::string(1, "xyz"[i]) : ""});
    for (const double entry : tensor[i])
      row.push_back(text_of(entry, noise));
  }
  for (unsigned j = 0; !tensor.empty() && j < tensor.front().size(); ++j)
    table.headings.emplace_back(1, "xyz"[j]);
  return table;
}

/// The bounds hold for the energy of each strain, so for the diagonal and not for other entries.
TextTable bound_table(const Problem &problem, const Record &record)
{
  if (record.voigt_bound.empty() && record.reuss_bound.empty())
    return {};
  TextTable table{"Bounds", {"entry", "Reuss", "effective", "Voigt"}, {}};
  const auto add_row = [&](const std::string &name, const auto &value)
  {
    Row &row = table.rows.emplace_back(Row{name});
    for (const Table *tensor : {&record.reuss_bound, &record.effective_tensor, &record.voigt_bound})
      row.push_back(tensor->empty() ? "" : text_of(value(*tensor), noise_of(record)));
  };
  const Row components = stress_components(problem);
  for (unsigned i = 0; i < components.size(); ++i)
    add_row(components[i], [&](const Table &tensor) { return tensor[i][i]; });
  const auto bulk_modulus = [dim = components.size() == 6 ? 3U : 2U](const Table &tensor)
  {
    double sum = 0;
    for (unsigned i = 0; i < dim * dim; ++i)
      sum += tensor[i / dim][i % dim];
    return sum / (dim * dim);
  };
  if (problem.physics == Physics::elasticity)
    add_row("bulk modulus", bulk_modulus);
  return table;
}
} // namespace

std::vector<TextTable> effective_tables(const Problem &problem, const Record &record)
{
  const bool is_diffusion = problem.physics == Physics::diffusion;
  if (!record.mean_strain.empty())
    return {axis_table(is_diffusion ? "Mean gradient" : "Mean strain", record.mean_strain),
            axis_table(is_diffusion ? "Mean flux" : "Mean stress", record.mean_stress)};
  if (record.effective_tensor.empty())
    return {};
  std::vector<TextTable> tables{tensor_table(problem, record), constant_table(problem, record),
                                bound_table(problem, record)};
  constexpr double most_in_two_digits = 0.99; // More could be printed as 1e+02%.
  if (record.tensor_estimate)
    tables[0].title +=
        ", with an estimated error of " + (*record.tensor_estimate < most_in_two_digits
                                               ? log::number(100 * *record.tensor_estimate, 2) + "%"
                                               : "100% or more");
  for (TextTable table :
       {list_table("Tortuosity", {"axis", "factor"}, tortuosities(problem, record)),
        axis_table("Effective expansion", record.effective_expansion),
        axis_table("Effective conductivity", record.effective_conductivity)})
    if (!table.rows.empty())
      tables.push_back(std::move(table));
  return tables;
}
} // namespace kerf
