#include <kerf/driver/cycle.h>

#include "driver/analysis.h"

namespace kerf
{
template <int dim>
std::vector<double> solve_cycle(Discretization<dim> &discretization, std::vector<Vector> &solutions,
                                Stopwatch &stopwatch, Record &record)
{
  Plan<dim> plan(discretization.problem(), record.method, discretization.method);
  std::shared_ptr<const Discretization<dim>> first(std::shared_ptr<void>(), &discretization);
  if (const Subproblem<dim> &held = plan.main.front(); held.variant)
    first = std::make_shared<Discretization<dim>>(discretization.cuts, *held.method, held.laws);
  Analysis<dim> analysis(plan, first, stopwatch, record);
  analysis.first_guesses = std::move(solutions);
  analysis.takes_offset = false;
  std::vector<double> estimates = analysis.run();
  solutions = analysis.first_solutions();
  return estimates;
}

template std::vector<double> solve_cycle(Discretization<2> &, std::vector<Vector> &, Stopwatch &,
                                         Record &);
template std::vector<double> solve_cycle(Discretization<3> &, std::vector<Vector> &, Stopwatch &,
                                         Record &);
} // namespace kerf
