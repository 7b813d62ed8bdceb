#pragma once

#include <kerf/results/tables.h>

/// What `kerf --check` shows of records that have no solution, and whose peak memory is expected.
namespace kerf
{
/// The sizes of all @p records, and the materials, supports and loads of the first.
std::vector<TextTable> check_tables(const Problem &problem, const std::vector<Record> &records);

/// Those for log::print().
std::string check_text(const Problem &problem, const std::vector<Record> &records);

/// The contents of check.html: the same, with the warnings and the pictures.
std::string check_html(const Problem &problem, const std::vector<Record> &records);
} // namespace kerf
