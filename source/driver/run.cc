#include <kerf/base/log.h>
#include <kerf/driver/refinement.h>
#include <kerf/driver/run.h>
#include <kerf/method/loader.h>
#include <kerf/results/files.h>
#include <kerf/results/json.h>
#include <kerf/results/report.h>
#include <kerf/results/terminal.h>

#include "geometry/image_box.h"
#include "grid_cycles.h"
#include "preparation.h"
#include "results/lines.h"
#include "results/output_folder.h"

namespace kerf
{
namespace
{
template <int dim>
std::vector<Record> run_methods(const Problem &problem, const Observer &observer)
{
  Stopwatch stopwatch;
  const Preparation<dim> prepared(problem);
  std::vector<Record> records;
  for (const auto &[name, method] : prepared.methods)
    if (method->space.grid)
      run_grid_cycles(problem, name, *method->space.grid, observer, stopwatch, records);
    else
    {
      run_cycles(name, *method,
                 {*prepared.regions, *prepared.capacity, observer, stopwatch, records});
      advise_grid(problem, records.back());
    }
  return records;
}

void on_first_rank(const std::function<void()> &work)
{
  parallel::together(parallel::rank() == 0 ? work : [] {});
}
} // namespace

std::vector<Option> options_of_plugin(const std::string &name,
                                      const std::vector<std::filesystem::path> &plugin_path,
                                      const Origin &origin)
{
  return Loader(plugin_path).load(name, origin).description.options;
}

std::vector<Record> run(const Problem &problem, const Observer &observer)
{
  Problem fitted = problem;
  parallel::together([&] { fit_box_to_image(fitted); });
  return fitted.dimension == 2 ? run_methods<2>(fitted, observer)
                               : run_methods<3>(fitted, observer);
}

void run_file(const std::filesystem::path &file, const std::vector<std::string> &overrides)
{
  const Problem problem = read_on_all_ranks(file, overrides);
  const OutputFolder folder(problem.output);

  const std::filesystem::path &directory = problem.output.directory;
  const auto write = [&](const std::vector<Record> &records, const bool finished)
  {
    write_atomically(directory / "results.json", results_json(problem, records, finished));
    write_atomically(directory / "report.html", report_html(problem, records));
    write_atomically(directory / "parameters.prm", problem.parameters_as_used);
    if (!records.empty())
      write_lines(problem, records.back());
    folder.gather_cycles(records);
  };
  const std::vector<Record> records = run(problem, [&](const std::vector<Record> &so_far)
                                          { on_first_rank([&] { write(so_far, false); }); });
  on_first_rank([&] { write(records, true); });

  log::print(table_of(problem, records));
  log::print("\n" + summary_of(problem, records));
  log::print("\nResults are in " + directory.string() + ".");
}
} // namespace kerf
