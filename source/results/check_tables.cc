#include "check_tables.h"

#include <kerf/base/log.h>

#include "memory_text.h"

namespace kerf
{
std::vector<TextTable> check_tables(const Problem &problem, const std::vector<Record> &records)
{
  TextTable sizes{
      "Expected size", {"method", "cycle", "cells", "cut cells", "unknowns", "memory in GB"}, {}};
  for (const Record &record : records)
  {
    const auto count = [&](const std::uint64_t n) // Later cycles are scaled from the first.
    { return record.cycle == 0 ? std::to_string(n) : log::number(static_cast<double>(n), 2); };
    sizes.rows.push_back({record.method, std::to_string(record.cycle), std::to_string(record.cells),
                          count(record.cut_cells), count(record.unknowns),
                          gigabytes_text(record.peak_memory_mb * bytes_per_mb)});
  }
  std::vector<TextTable> tables = detail_tables(problem, records.front());
  tables.insert(tables.begin(), sizes);

  TextTable supports{"Supports", {"boundary", "area"}, {}};
  for (const auto &[name, area] : records.front().support_areas)
    supports.rows.push_back({name, log::number(area, 6)});
  if (!supports.rows.empty())
    tables.push_back(supports);
  return tables;
}
} // namespace kerf
