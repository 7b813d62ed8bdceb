#pragma once

#include <kerf/results/record.h>

/// The tables that the terminal and the report both show.
namespace kerf
{
struct Problem;

struct TextTable
{
  using Row = std::vector<std::string>;

  std::string title;
  Row headings;
  std::vector<Row> rows; ///< Each begins with its label and has one entry per heading.
};

/// The records of one method, in the order of its cycles.
using Series = std::vector<const Record *>;

std::vector<Series> by_method(const std::vector<Record> &records);

/// The norms in which any of @p records has a relative error, the usual ones first, and then
/// "estimate" if any has one.
std::vector<std::string> error_names(const std::vector<Record> &records);

/// The relative error or estimate that goes by one of error_names(), if @p record has it.
std::optional<double> error_named(const std::string &name, const Record &record);

std::string name_of(Trend trend);

/// The components of a stress in Voigt's order, or those of a flux.
std::vector<std::string> stress_components(const Problem &problem);

/// One row per record: its size and cost and, in a second table, its errors with their rates in
/// terms of unknowns^(-1/dimension).
std::vector<TextTable> run_tables(const Problem &problem, const std::vector<Record> &records);

/// Materials, reactions, probes and effective tensor, as far as @p record has them.
std::vector<TextTable> detail_tables(const Problem &problem, const Record &record);
} // namespace kerf
