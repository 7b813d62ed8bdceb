#include <kerf/base/log.h>
#include <kerf/base/parallel.h>
#include <kerf/base/version.h>
#include <kerf/input/problem.h>
#include <kerf/results/markup.h>
#include <kerf/results/plot.h>
#include <kerf/results/report.h>
#include <kerf/results/tables.h>

#include "charts.h"
#include "check_tables.h"
#include "scene.h"

#include <algorithm>

namespace kerf
{
namespace
{
constexpr const char *head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 64rem; margin: 2rem auto; padding: 0 1rem; }
h1 { overflow-wrap: anywhere; }
h2 { margin-top: 2rem; border-bottom: 1px solid #ccc; }
div, pre { overflow-x: auto; }
pre { background: #f5f5f5; padding: 1rem; font-size: 13px; }
table { border-collapse: collapse; margin-bottom: 1.2rem; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; white-space: nowrap; }
th, td { padding: 0.15rem 0.6rem; text-align: right; white-space: nowrap; }
th { border-bottom: 1px solid #888; font-weight: 400; color: #555; }
th:first-child, td:first-child { text-align: left; }
tr:nth-child(odd) td { background: #f5f5f5; }
li { color: #9a4a00; }
svg { width: 30rem; max-width: 100%; vertical-align: top; }
figure { display: inline-block; max-width: 100%; margin: 0; vertical-align: top; }
figure svg { width: 100%; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
figure text { font-size: 13px; font-weight: 600; stroke: #fff; stroke-width: 3px; paint-order: stroke; }
figcaption { text-align: center; color: #555; }
.keys span { margin-right: 1.2rem; display: inline-block; }
.keys i { display: inline-block; width: 0.9em; height: 0.9em; margin-right: 0.35em;
          border: 1px solid #888; vertical-align: -0.1em; print-color-adjust: exact; }
.keys i.band { margin: 0; border: none; }
</style>
)";

/// Text enters the page only here and in the plots, so that a name can never act as markup.
std::string element(const std::string &tag, const std::string &text)
{
  return '<' + tag + '>' + markup_escaped(text) + "</" + tag + ">\n";
}

std::string row_html(const std::string &tag, const TextTable::Row &row)
{
  std::string html = "<tr>\n";
  for (const std::string &entry : row)
    html += element(tag, entry);
  return html + "</tr>\n";
}

std::string tables_html(const std::vector<TextTable> &tables)
{
  std::string html;
  for (const TextTable &table : tables)
  {
    html += "<div><table>\n" + element("caption", table.title) + row_html("th", table.headings);
    for (const TextTable::Row &row : table.rows)
      html += row_html("td", row);
    html += "</table></div>\n";
  }
  return html;
}

std::string description_of(const Problem &problem, const std::string &deed)
{
  std::string text = problem.physics == Physics::diffusion ? "Diffusion"
                     : problem.conduction                  ? "Thermoelasticity"
                                                           : "Elasticity";
  text += " in " + std::to_string(problem.dimension) + "D";
  if (problem.physics == Physics::elasticity && problem.dimension == 2)
    text += problem.plane_stress        ? ", plane stress"
            : problem.generalized_plane ? ", generalized plane strain"
                                        : ", plane strain";
  if (problem.homogenization)
    text += problem.cell_load ? ", a cell under one load" : ", homogenized";
  const unsigned n_ranks = parallel::n_ranks();
  return text + ". " + deed + " by kerf " + version + " on " + std::to_string(n_ranks) +
         (n_ranks == 1 ? " rank." : " ranks.");
}

std::string warnings_html()
{
  std::string items;
  for (const std::string &warning : log::warnings())
    items += element("li", warning);
  return items.empty() ? "" : element("h2", "Warnings") + "<ul>\n" + items + "</ul>\n";
}

std::string plots_of_error(const std::string &name, const std::vector<Series> &methods)
{
  std::vector<Curve> by_size;
  std::vector<Curve> by_time;
  for (const Series &series : methods)
  {
    by_size.push_back({series.front()->method, {}});
    by_time.push_back(by_size.back());
    for (const Record *record : series)
      if (const std::optional<double> error = error_named(name, *record))
      {
        by_size.back().samples.push_back({static_cast<double>(record->unknowns), *error});
        by_time.back().samples.push_back({record->seconds.total, *error});
      }
  }
  const std::string label = "relative error: " + name;
  const std::string plots =
      log_log_plot("unknowns", label, by_size) + log_log_plot("seconds", label, by_time);
  return plots.empty() ? "" : "<div>\n" + plots + "</div>\n";
}

std::string convergence_html(const Problem &problem, const std::vector<Record> &records)
{
  std::string plots;
  for (const std::string &name : error_names(records))
    plots += plots_of_error(name, by_method(records));
  if (plots.empty())
    return "";
  return element("h2", "Convergence") +
         element("p", "Each slope is fitted to the last three cycles. Against the unknowns, a "
                      "rate of p is a slope of -p/" +
                          std::to_string(problem.dimension) + ".") +
         plots;
}

std::string page_html(const Problem &problem, const std::string &deed, const std::string &contents)
{
  const std::string name = std::filesystem::path(problem.origin.file).filename().string();
  return head + element("title", "kerf: " + name) + element("h1", name) +
         element("p", description_of(problem, deed)) + warnings_html() + contents +
         element("h2", "Parameters as used") + element("pre", problem.parameters_as_used) +
         "</html>\n";
}
} // namespace

std::string check_html(const Problem &problem, const std::vector<Record> &records)
{
  return page_html(problem, "Checked",
                   scene_html(problem, records.front()) + element("h3", "Numbers") +
                       tables_html(check_tables(problem, records)));
}

std::string report_html(const Problem &problem, const std::vector<Record> &records)
{
  std::string html;
  for (const Series &series : by_method(records))
  {
    const Record &last = *series.back();
    html += element("h2", last.method + ", cycle " + std::to_string(last.cycle));
    html += scene_html(problem, last) + element("h3", "Numbers") +
            tables_html(detail_tables(problem, last));
    html +=
        directions_html(problem, last) + lines_html(problem, last) + histograms_html(problem, last);
  }
  html += element("h2", "Cycles") + tables_html(run_tables(problem, records)) +
          convergence_html(problem, records);
  return page_html(problem, "Solved", html);
}
} // namespace kerf
