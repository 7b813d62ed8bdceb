#include "preparation.h"

#include <kerf/driver/run.h>
#include <kerf/method/loader.h>

#include "geometry/cell_sides.h"
#include "geometry/image_box.h"
#include "grid_cycles.h"

namespace kerf
{
Problem read_on_all_ranks(const std::filesystem::path &file,
                          const std::vector<std::string> &overrides)
{
  Problem problem;
  parallel::together(
      [&]
      {
        problem = read_problem(file, overrides, options_of_plugin);
        fit_box_to_image(problem);
      });
  return problem;
}

template <int dim>
Preparation<dim>::Preparation(const Problem &problem)
{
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

  capacity.emplace(problem);
  for (const auto &[name, method] : methods)
    if (!method->space.grid)
      capacity->check(name, method->space, 0, capacity->foresee_first(method->space));
}

template struct Preparation<2>;
template struct Preparation<3>;
} // namespace kerf
