#include "solve.h"

#include <kerf/base/log.h>
#include <kerf/base/simd.h>
#include <kerf/results/balance.h>
#include <kerf/results/measures.h>

#include "results/field_measures.h"
#include "results/lines.h"
#include "results/tensor_energy.h"

#include <numeric>

namespace kerf
{
namespace
{
/// All of an evaluation but what looks at the values, which may yet be moved rigidly.
template <int dim, typename Visit>
Evaluation pass_over_cells(const std::vector<Solution<dim>> &solutions,
                           const std::vector<MaterialRecord> &materials,
                           const Evaluation::Wanted wanted, const Visit &visit)
{
  FieldMeasures<dim> measures(solutions);
  EnergyProducts<dim> products(solutions.size());
  std::optional<ErrorSampler<dim>> errors;
  if (wanted.errors)
    errors.emplace(solutions);
  CellSamples<dim>::for_each_cell(solutions,
                                  [&](CellSamples<dim> &samples)
                                  {
                                    if (wanted.measures)
                                      measures.add(samples);
                                    if (wanted.products)
                                      products.add(samples);
                                    if (errors)
                                      errors->add(samples);
                                    visit(samples);
                                  });
  Evaluation result;
  for (unsigned i = 0; i < solutions.size() && wanted.measures; ++i)
  {
    result.measured.emplace_back().materials = materials;
    measures.report(i, result.measured.back());
    measure_balance(solutions[i], result.measured.back());
  }
  result.local_peaks = std::move(measures.local_peaks);
  if (errors)
    result.errors = errors->finish();
  if (wanted.products)
    result.products = products.result();
  return result;
}

template <int dim>
void add_probes(const std::vector<Solution<dim>> &solutions, Evaluation &evaluation)
{
  for (unsigned i = 0; i < evaluation.measured.size(); ++i)
  {
    evaluation.measured[i].probes = measure_probes(solutions[i]);
    for (const auto &line : solutions[i].problem().output.lines)
      evaluation.measured[i].lines.push_back(measure_points(solutions[i], points_along(line)));
  }
}
} // namespace

void add_vector(const double factor, const Vector &term, Vector &sum)
{
  sum.resize(term.size());
  simd::add_multiple(term.size(), factor, term.data(), sum.data());
}

void take_measures(Record measured, Record &record)
{
  record.energy = measured.energy;
  record.materials = std::move(measured.materials);
  record.probes = std::move(measured.probes);
  record.lines = std::move(measured.lines);
  record.errors = std::move(measured.errors);
  record.relative_errors = std::move(measured.relative_errors);
  record.imbalance = measured.imbalance;
}

template <int dim>
Evaluation evaluate(const std::vector<Solution<dim>> &solutions,
                    const std::vector<MaterialRecord> &materials, const Evaluation::Wanted wanted)
{
  Evaluation result =
      pass_over_cells(solutions, materials, wanted, [](const CellSamples<dim> &) {});
  add_probes(solutions, result);
  return result;
}

template <int dim>
Solve<dim>::Solve(std::shared_ptr<const Discretization<dim>> discretization, const bool is_checked)
    : discretization(std::move(discretization)), free_motions(*this->discretization, is_checked)
{
}

template <int dim>
void Solve<dim>::assemble(std::vector<Loading<dim>> cases)
{
  log::progress("assembling " + std::to_string(discretization->numbering->global_size()) +
                " unknowns");
  loadings = std::move(cases);
  std::tie(matrix, loads) = assemble_cases(*discretization, loadings);
  free_motions.pin(matrix);
  for (unsigned i = 0; i < size(); ++i)
  {
    const bool loads_sides = loadings[i].side_stress.norm_square() > 0;
    const Vector before = loads_sides ? loads[i].forces : Vector();
    free_motions.balance(matrix, loads[i]);
    if (loads_sides)
      check_stays(before, loads[i].forces);
  }
}

template <int dim>
void Solve<dim>::check_stays(const Vector &before, const Vector &after) const
{
  constexpr double most_unbalanced = 1e-5; // A hundred times what the cut leaves.
  std::vector<double> sums(2);
  for (std::size_t i = 0; i < before.size(); ++i)
  {
    sums[0] += std::abs(after[i] - before[i]);
    sums[1] += std::abs(before[i]);
  }
  parallel::sum(sums);
  if (sums[0] > most_unbalanced * sums[1])
    throw InputError(discretization->problem().top_level_origins.at("Sides"),
                     "a uniform stress would drive off a piece of the cell that voids, cracks or "
                     "sliding interfaces leave loose. Set Sides = mirrored or uniform strain.");
}

template <int dim>
unsigned Solve<dim>::solve(std::vector<Vector> guesses, std::vector<double> energies)
{
  // Of the energy, and so of a cell's tensor: less than any mesh leaves that is not nearly exact.
  constexpr double rough_share = 1e-7;
  log::progress("preparing the solver");
  unknowns = std::move(guesses);
  unknowns.resize(size());
  const bool may_be_rough = !energies.empty();
  solver = std::make_unique<Solver<dim>>(*discretization, matrix, may_be_rough);
  Bundle goal{size(), std::move(energies), rough_share};
  return run_solver(may_be_rough ? &goal : nullptr);
}

template <int dim>
std::optional<unsigned> Solve<dim>::polish(const Evaluation &evaluation)
{
  constexpr double least_ratio = 100; // Of the squared errors; the estimate errs on the high side.
  for (unsigned i = 0; i < size(); ++i)
    if (const std::vector<double> &squares = evaluation.errors[i].of_solution;
        parallel::sum(std::accumulate(squares.begin(), squares.end(), 0.)) <
        least_ratio * solver_errors[i])
      return run_solver(nullptr);
  return {};
}

template <int dim>
unsigned Solve<dim>::run_solver(Bundle *goal)
{
  for (Vector &guess : unknowns)
    free_motions.move_onto_pins(guess);
  const unsigned iterations = solver->solve(loads, unknowns, goal);
  solver_errors = goal != nullptr ? goal->errors : std::vector<double>();
  if (std::none_of(solver_errors.begin(), solver_errors.end(), [](double e) { return e > 0; }))
    solver.reset();

  // Errors are measured from the right motion.
  has_mean_motions = !has_exact_solution(discretization->problem());
  for (unsigned i = 0; i < size() && !has_mean_motions; ++i)
    free_motions.remove_from(unknowns[i]);
  return iterations;
}

template <int dim>
Evaluation Solve<dim>::evaluate(const std::vector<MaterialRecord> &materials,
                                const Evaluation::Wanted wanted)
{
  log::progress("measuring the solution");
  std::vector<Solution<dim>> solutions;
  for (unsigned i = 0; i < size(); ++i)
    solutions.push_back(solution(i));
  std::vector<std::vector<double>> means(std::exchange(has_mean_motions, false) ? size() : 0);
  const auto add_to_means = [&](CellSamples<dim> &samples)
  {
    for (const Part<dim> &part : samples.element.parts)
      for (unsigned i = 0; i < means.size(); ++i)
        free_motions.add_to_means(part, samples.at(part, part.piece.rule.points)[i],
                                  loadings[i].mean_gradient, means[i]);
  };
  Evaluation result = pass_over_cells(solutions, materials, wanted, add_to_means);
  for (unsigned i = 0; i < means.size(); ++i)
    free_motions.remove_means(means[i], unknowns[i]);
  add_probes(solutions, result);
  return result;
}

template <int dim>
void Solve<dim>::superpose(const Matrix &factors)
{
  std::vector<Loading<dim>> new_loadings(factors.n_rows(), {false});
  std::vector<Load> new_loads(loads.empty() ? 0 : factors.n_rows());
  std::vector<Vector> new_unknowns(factors.n_rows());
  for (unsigned i = 0; i < factors.n_rows(); ++i)
    for (unsigned j = 0; j < size(); ++j)
    {
      add_loading(factors(i, j), loadings[j], new_loadings[i]);
      add_vector(factors(i, j), unknowns[j], new_unknowns[i]);
      if (!loads.empty())
      {
        add_vector(factors(i, j), loads[j].forces, new_loads[i].forces);
        add_vector(factors(i, j), loads[j].fixed_values, new_loads[i].fixed_values);
      }
    }
  if (solved.empty())
    solved = std::move(unknowns);
  loadings = std::move(new_loadings);
  loads = std::move(new_loads);
  unknowns = std::move(new_unknowns);
}

template <int dim>
Matrix Solve<dim>::works() const
{
  Matrix result(size(), size());
  for (unsigned i = 0; i < size(); ++i)
    for (unsigned j = 0; j < size(); ++j)
      result(i, j) = discretization->numbering->dot(loads[i].forces, unknowns[j]);
  return result;
}

template <int dim>
std::map<std::string, Numbers> Solve<dim>::reactions()
{
  LinearSystem system{std::move(matrix), std::move(loads.front())};
  std::map<std::string, Numbers> result = measure_reactions(solution(0), system);
  matrix = std::move(system.matrix);
  loads.front() = std::move(system.load);
  return result;
}

template <int dim>
void Solve<dim>::forget_system()
{
  solver.reset();
  matrix = {};
  loads.clear();
}

template <int dim>
Solution<dim> Solve<dim>::solution(const unsigned i) const
{
  return {*discretization, unknowns[i], &loadings[i], nullptr, heat};
}

template <int dim>
void add_loading(const double factor, const Loading<dim> &term, Loading<dim> &sum)
{
  if (term.has_data && factor != 0)
  {
    if (factor != 1 || sum.has_data)
      throw std::logic_error("The problem's data were scaled.");
    sum.has_data = true;
    sum.temperature = term.temperature;
  }
  sum.mean_gradient += factor * term.mean_gradient;
  sum.axial_strain += factor * term.axial_strain;
  sum.warming += factor * term.warming;
  sum.side_stress += factor * term.side_stress;
  sum.offset += factor * term.offset;
}

template class Solve<2>;
template class Solve<3>;
template Evaluation evaluate(const std::vector<Solution<2>> &, const std::vector<MaterialRecord> &,
                             Evaluation::Wanted);
template Evaluation evaluate(const std::vector<Solution<3>> &, const std::vector<MaterialRecord> &,
                             Evaluation::Wanted);
template void add_loading(double, const Loading<2> &, Loading<2> &);
template void add_loading(double, const Loading<3> &, Loading<3> &);
} // namespace kerf
