#include <kerf/base/log.h>
#include <kerf/base/memory.h>
#include <kerf/driver/refinement.h>
#include <kerf/driver/run.h>
#include <kerf/method/loader.h>
#include <kerf/results/files.h>
#include <kerf/results/json.h>
#include <kerf/results/report.h>
#include <kerf/results/terminal.h>

#include "geometry/cell_sides.h"
#include "geometry/image_box.h"
#include "grid_cycles.h"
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
  std::vector<std::pair<std::string, std::unique_ptr<Method<dim>>>> methods;
  std::optional<Regions> regions;
  const double bytes_per_rank = memory_within_reach() / parallel::n_ranks();
  parallel::together(
      [&]
      {
        bool cuts_cells = false;
        for (const MethodChoice &choice : problem.methods)
        {
          const Plugin &plugin = Loader(problem.plugin_path).load(choice.name, choice.origin);
          check_features(problem, plugin);
          methods.emplace_back(plugin.name, plugin.make<dim>({problem, choice}));
          if (methods.back().second->space.grid)
            check_suits_grid(problem, plugin.name);
          else
            cuts_cells = true;
        }
        if (parallel::rank() == 0)
          warn_of_geometry_at_sides(problem);
        if (!cuts_cells)
          return;
        check_whole_images_fit(problem, bytes_per_rank);
        regions.emplace(problem);
      });

  const Capacity capacity(problem);
  for (const auto &[name, method] : methods)
    if (!method->space.grid)
      capacity.check(name, method->space, 0, capacity.foresee_first(method->space));

  std::vector<Record> records;
  for (const auto &[name, method] : methods)
    if (method->space.grid)
      run_grid_cycles(problem, name, *method->space.grid, observer, stopwatch, records);
    else
    {
      run_cycles(name, *method, {*regions, capacity, observer, stopwatch, records});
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
  Problem problem;
  parallel::together(
      [&]
      {
        problem = read_problem(file, overrides, options_of_plugin);
        fit_box_to_image(problem);
      });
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
