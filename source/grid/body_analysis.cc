#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include "analyses.h"
#include "bodies.h"
#include "body_loads.h"
#include "grid_measures.h"
#include "grid_scene.h"
#include "pilot.h"

namespace kerf::grid
{
namespace
{
/// Loads that balance miss by the error of the midpoint rule, which is less than this share of
/// them.
constexpr double most_imbalance = 1e-3;

Eigenstrains eigenstrains_of_body(const Problem &problem)
{
  for (const Material &material : problem.materials)
    if (!material.eigenstrain.is_zero() ||
        (material.thermal_expansion.given() && problem.temperature.given()))
      return Eigenstrains::as_given;
  return Eigenstrains::none;
}

std::string pieces_text(const SolidBodies::Loose &loose, const unsigned dim)
{
  std::vector<std::string> place;
  for (unsigned axis = 0; axis < dim; ++axis)
    place.push_back(log::number(loose.place[axis]));
  return "the piece of solid at (" + join(place, ", ") + ")" +
         (loose.n_bodies > 1 ? ", and " + std::to_string(loose.n_bodies - 1) + " more" : "");
}

LayerSource sum_of(std::vector<LayerSource> sources)
{
  return [sources = std::move(sources)](const int k, double *layer)
  {
    for (const LayerSource &source : sources)
      source(k, layer);
  };
}

NodeField field_of(const LayerSource &source, const NodeLayout &layout)
{
  Array<double> values(layout.size());
  parallel::together(
      [&]
      {
        for (int k = layout.grid.owned().first; k < layout.grid.owned().end; ++k)
          source(k, &values[layout.offset(k)]);
      });
  return {layout, std::move(values), 1};
}

/// Measures the geometry and the loads, and refuses those that no support balances.
void inspect(const Medium &medium, const BodyLoads &loads, const NodeField &external,
             const SolidBodies &bodies, Record &record)
{
  const Problem &problem = medium.problem;
  measure_geometry(medium, record);
  loads.warn_of_idle_sections();
  loads.measure(record);
  if (const SolidBodies::Loose unbalanced = bodies.unbalanced(external.as_source(), most_imbalance);
      unbalanced.n_bodies > 0)
    throw InputError(problem.origin, "no support balances the loads on " +
                                         pieces_text(unbalanced, problem.dimension) +
                                         ". Add a Boundary that holds it, or take its load away.");
  if (bodies.loose().n_bodies > 0)
    log::warn("the supports leave a rigid motion, or in diffusion a constant, to " +
              pieces_text(bodies.loose(), problem.dimension) + ". Its mean is taken as 0.");
}
} // namespace

void survey(const Grid &grid, PhaseMap &map, const Space::Grid &method, Record &record)
{
  const Medium medium(grid, map, eigenstrains_of_body(map.problem), method);
  if (map.problem.homogenization)
    measure_geometry(medium, record);
  else
  {
    const BodyLoads loads(medium);
    inspect(
        medium, loads,
        field_of([&](const int k, double *layer) { loads.add_forces(k, layer); }, medium.layout),
        SolidBodies(medium, loads.supports), record);
  }
  record.scene = draw_scene(medium);
}

void analyse_body(const Analysis &analysis, Record &record)
{
  const Problem &problem = analysis.map.problem;
  Medium medium(analysis.grid, analysis.map, eigenstrains_of_body(problem), analysis.method);
  const BodyLoads loads(medium);
  NodeField external =
      field_of([&](const int k, double *layer) { loads.add_forces(k, layer); }, medium.layout);
  const SolidBodies bodies(medium, loads.supports);
  const bool has_loose_bodies = bodies.loose().n_bodies > 0;
  if (!analysis.is_rough)
    inspect(medium, loads, external, bodies, record);
  analysis.book_time(record.seconds.setup);

  mix_cells(medium, analysis.method);
  Solution solution;
  if (medium.eigenstrains != Eigenstrains::none)
    solution.uniform[medium.strains.size - 1] = 1;
  const LayerSource of_eigenstrains = forces_of(medium, solution.uniform, {});
  if (has_loose_bodies)
    external = field_of(
        sum_of({external.as_source(), bodies.free_part(external.as_source()).as_source(-1)}),
        medium.layout);
  const LinearProblem linear{
      sum_of({external.as_source(), of_eigenstrains}),
      [&](const int k, double *layer) { loads.set_prescribed_values(k, layer); }, loads.supports,
      medium.grid.n_cells() * medium.grid.cell_volume() *
          voigt::dot(
              solution.uniform,
              voigt::product(medium.mean_law(medium.volumes_of_laws(false)), solution.uniform))};
  std::unique_ptr<LinearSolver> solver = medium.make_solver(true);
  analysis.book_time(record.seconds.assemble);

  const LinearSolution found =
      solver->solve(linear, stopping_for(analysis.is_rough ? Aim::estimate : Aim::result, medium));
  solver.reset();
  record.iterations = found.iterations;
  const NodeField drift =
      has_loose_bodies ? bodies.free_part(found.values.as_source()) : NodeField();
  solution.terms.push_back({1, &found.values});
  if (has_loose_bodies)
    solution.terms.push_back({-1, &drift});
  analysis.book_time(record.seconds.solve);

  // The imbalance has had the loads taken off only where there is no support.
  const NodeField reactions = field_of(
      [&](const int k, double *layer)
      {
        std::vector<double> all(medium.layout.layer_size);
        linear.forces(k, all.data());
        std::copy(all.begin(), all.end(), layer);
        for (int j = 0; j < medium.grid.n_nodes(1); ++j)
          clear_supports(loads.supports, medium.layout, j, k, layer + j * medium.layout.row_size);
        std::transform(layer, layer + all.size(), all.begin(), layer, std::minus<>());
        found.imbalance.as_source()(k, layer);
      },
      medium.layout);
  const double work_of_eigenstrains =
      voigt::dot(solution.uniform, means_of(medium, solution).stress) * medium.grid.n_cells() *
      medium.grid.cell_volume();
  record.energy =
      std::max(found.values.dot(reactions) + found.values.dot(external) + work_of_eigenstrains,
               0.) /
      2;
  if (!analysis.is_rough)
  {
    record.reactions = loads.sum_over_supports(reactions.as_source());
    measure_solution(medium, solution, record);
    record.scene = draw_scene(medium, &solution, record);
    measure_errors(medium, solution, record);
    if (!analysis.field_stem.empty())
      write_image(medium, solution, analysis.field_stem);
  }
  analysis.book_time(record.seconds.output);
}
} // namespace kerf::grid
