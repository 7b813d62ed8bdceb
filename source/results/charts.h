#pragma once

#include <kerf/results/record.h>

/// The report's plots of one record, each with its heading. Empty if the record has no such data.
namespace kerf
{
struct Problem;

std::string histograms_html(const Problem &problem, const Record &record);
std::string lines_html(const Problem &problem, const Record &record);
std::string directions_html(const Problem &problem, const Record &record);
} // namespace kerf
