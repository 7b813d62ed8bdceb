#include "linear_solver.h"

#include "multigrid.h"
#include "node_vector.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/vector_memory.templates.h>

namespace kerf::grid
{
namespace
{
template <typename Number>
class SolverIn : public LinearSolver
{
  using Vector = NodeVector<Number>;

  struct Operator
  {
    void vmult(Vector &y, const Vector &x) const { apply(x, y); }

    std::function<void(const Vector &x, Vector &y)> apply;
  };

public:
  SolverIn(Coefficients &&coefficients, const double unit_modulus, const NodeLayout &layout,
           const bool keeps_anisotropy)
      : layout(layout), unit_length(coefficients.unit_length),
        unit_force(unit_modulus * std::pow(unit_length, layout.grid.dim - 1)),
        cycle(std::move(coefficients), keeps_anisotropy)
  {
  }

  LinearSolution solve(const LinearProblem &problem, const Stopping &stopping) override
  {
    const Supports &supports = problem.supports;
    // Strains of about 1 keep all products within the range of single precision.
    const double given_energy = problem.energy / (unit_force * unit_length);
    const double unit_strain =
        given_energy > 0 ? std::sqrt(given_energy / layout.grid.n_cells()) : 1;
    std::optional<Progress> progress;
    const typename Vector::Shared shared{layout, [&](const double product)
                                         { progress->take_product(product); }};
    Vector x(shared), b(shared);
    load(problem.forces, unit_force * unit_strain, b);
    const double full_energy = given_energy / (unit_strain * unit_strain);
    double energy = problem.is_held_at_zero ? full_energy : 0;
    if (problem.first_guess)
    {
      load(problem.first_guess, unit_length * unit_strain, x);
      energy += potential(x, b);
    }
    for (int k = layout.grid.owned().first; k < layout.grid.owned().end; ++k)
      for (int j = 0; j < layout.grid.n_nodes(1); ++j)
        clear_supports(supports, layout, j, k, &b.values[layout.offset(k, j)]);
    progress.emplace(stopping, energy, std::max(full_energy, energy), least_energy_share);

    const Operator matrix{
        [&](const Vector &factor, Vector &product)
        {
          cycle.stencil().apply(factor.values.data(), product.values.data(),
                                [&](const int j, const int k, Number *row)
                                {
                                  clear_supports(supports, layout, j, k, row);
                                  std::copy_n(row, layout.row_size,
                                              &product.values[layout.offset(k, j)]);
                                });
          // A product is a force, and the preconditioner left values in this place.
          for (int k = layout.grid.owned().first; k < layout.grid.owned().end; ++k)
            std::fill(&product.values[layout.offset(k, layout.grid.n_nodes(1))],
                      &product.values[layout.offset(k + 1)], 0);
        }};
    const Operator preconditioner{[&](const Vector &residual, Vector &correction) {
      cycle.apply(supports, residual.values.data(), correction.values.data());
    }};
    try
    {
      // Unlike the default, this memory keeps nothing afterwards.
      dealii::PrimitiveVectorMemory<Vector> memory;
      dealii::SolverCG<Vector>(*progress, memory).solve(matrix, x, b, preconditioner);
    }
    catch (const Progress::Stop &)
    {
    }
    progress->require_success();

    cycle.stencil().apply(x.values.data(), b.values.data(),
                          [&](const int j, const int k, const Number *row)
                          {
                            Number *force = &b.values[layout.offset(k, j)];
                            std::transform(row, row + layout.row_size, force, force,
                                           std::minus<>());
                          });
    return {{layout, std::move(x.values), unit_length * unit_strain},
            {layout, std::move(b.values), unit_force * unit_strain},
            std::max(progress->n_steps(), 1U),
            progress->least_share()};
  }

private:
  /// What rounding leaves of an energy of 0, in the sum over all cells.
  static constexpr double least_energy_share = std::is_same_v<Number, float> ? 1e-8 : 1e-15;

  /// x . A x - 2 x . b.
  double potential(const Vector &x, const Vector &b) const
  {
    double sum = 0;
    cycle.stencil().apply(x.values.data(), b.values.data(),
                          [&](const int j, const int k, const Number *row)
                          {
                            const Number *value = &x.values[layout.offset(k, j)],
                                         *force = &b.values[layout.offset(k, j)];
                            double part = 0;
#pragma omp simd reduction(+ : part)
                            for (std::size_t i = 0; i < layout.row_size; ++i)
                              part += double(value[i]) * (row[i] - 2 * force[i]);
                            sum += part;
                          });
    return parallel::sum(sum);
  }

  void load(const LayerSource &source, const double unit, Vector &vector) const
  {
    std::vector<double> layer;
    parallel::together(
        [&]
        {
          for (int k = layout.grid.owned().first; k < layout.grid.owned().end; ++k)
          {
            layer.assign(layout.layer_size, 0);
            source(k, layer.data());
            std::transform(layer.begin(), layer.end(), &vector.values[layout.offset(k)],
                           [factor = 1 / unit](const double value) { return factor * value; });
          }
        });
  }

  const NodeLayout &layout;
  double unit_length, unit_force;
  Multigrid<Number> cycle;
};
} // namespace

std::unique_ptr<LinearSolver>
LinearSolver::make(Coefficients coefficients, const double unit_modulus, const NodeLayout &layout,
                   const bool keeps_anisotropy, const bool in_double_precision)
{
  if (in_double_precision)
    return std::make_unique<SolverIn<double>>(std::move(coefficients), unit_modulus, layout,
                                              keeps_anisotropy);
  return std::make_unique<SolverIn<float>>(std::move(coefficients), unit_modulus, layout,
                                           keeps_anisotropy);
}
} // namespace kerf::grid
