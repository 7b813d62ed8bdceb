#include "analysis.h"
#include "results/loads.h"
#include "sanity.h"

namespace kerf
{
namespace
{
/// Per length.
double axial_force(const Record &measured)
{
  double force = 0;
  for (const MaterialRecord &material : measured.materials)
    force += material.mean_stress.empty() ? 0 : material.volume * material.mean_stress[2][2];
  return force;
}
} // namespace

template <int dim>
void Analysis<dim>::measure_body(Solve<dim> &solved, const bool is_a_case, Record &measured)
{
  Evaluation evaluation = solved.evaluate(materials, {});
  take_measures(std::move(evaluation.measured.front()), measured);
  local_peaks = std::move(evaluation.local_peaks);
  measured.estimate = std::sqrt(estimate->add_errors(std::move(evaluation.errors[0]), is_a_case));
  measured.reactions = solved.reactions();
  solved.forget_system();
  measure_loads(*solved.discretization, measured);
  check_reactions(*solved.discretization, measured);
}

template <int dim>
Solve<dim> &Analysis<dim>::solve_conduction()
{
  Solve<dim> &conduction = solve(plan.heat.front(), {Loading<dim>()});
  Record of_heat;
  of_heat.method = record.method;
  measure_body(conduction, false, of_heat);
  for (const auto &[name, inflow] : of_heat.reactions)
    record.heat_flows[name] = inflow.front();
  record.heat_loads = of_heat.loads;
  record.warnings.insert(record.warnings.end(), of_heat.warnings.begin(), of_heat.warnings.end());
  return conduction;
}

template <int dim>
void Analysis<dim>::run_static()
{
  std::vector<Loading<dim>> loadings(1);
  const Solution<dim> *heat = problem.conduction ? &keep(solve_conduction().solution(0)) : nullptr;
  if (heat != nullptr)
    loadings.front().temperature = [heat](const Part<dim> &part, const Points<dim> &points)
    {
      std::vector<double> values;
      for (const State<dim> &state : heat->beside(part, points))
        values.push_back(state.value[0]);
      return values;
    };
  if (problem.generalized_plane)
    loadings.emplace_back(Loading<dim>{false}).axial_strain = 1;

  Solve<dim> &body = solve(plan.main.front(), std::move(loadings));
  body.heat = heat;
  if (problem.generalized_plane) // The ends are free.
  {
    const std::vector<Record> measured = body.evaluate(materials, {true, false}).measured;
    Matrix factors(1, 2);
    factors(0, 0) = 1;
    factors(0, 1) = -axial_force(measured[0]) / axial_force(measured[1]);
    record.axial_strain = factors(0, 1);
    body.superpose(factors);
  }
  measure_body(body, true, record);
  pictures.emplace_back("", body.solution(0));
}

template void Analysis<2>::run_static();
template void Analysis<3>::run_static();
} // namespace kerf
