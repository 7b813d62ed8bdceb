#include <kerf/base/index_table.h>
#include <kerf/base/log.h>
#include <kerf/base/matrix.h>
#include <kerf/solver/krylov.h>

#include "energy_watch.h"
#include "krylov_vector.h"
#include "system/bundle.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/vector_memory.templates.h>

namespace kerf
{
namespace
{
/// Conjugate gradients have converged only if the last step, relative to the solution, is below
/// this many tolerances.
constexpr double tolerances_per_step = 100;
/// A breakdown with a residual below this share of the tolerance only means that nothing is left.
constexpr double exhausted_share = 1e-3;
/// Where the squared residual falls by this factor in one step, the Krylov space is exhausted, and
/// further Lanczos vectors would be rounding errors.
constexpr double least_lanczos_beta = 1e-12;

/// GMRES keeps this many vectors. More would take fewer iterations, but cost memory and products.
constexpr unsigned restart_length = 80;
/// GMRES aims at this share of its goal, since the true residual drifts from its estimate.
constexpr double estimate_margin = 0.9;
/// It gives up if a restart leaves more than this share of the residual.
constexpr double stagnant_share = 0.9;
/// The rounding error of a product with a matrix whose entries are near 1, relative to the vector.
constexpr double product_rounding = 2e-15;
/// Rounding never excuses a larger relative residual.
constexpr double largest_excused_residual = 1e-6;

/// A matrix or a preconditioner, for deal.II.
struct KrylovOperator
{
  void vmult(KrylovVector &y, const KrylovVector &x) const { apply(x.entries(), y.entries()); }

  std::function<void(Vector &x, Vector &y)> apply;
};

/// Stops a solver by a rule of ours. The solver sees every stop as a success, so it does not throw.
class StoppingRule : public dealii::SolverControl
{
public:
  explicit StoppingRule(std::function<bool(unsigned step, double residual)> stops)
      : stops(std::move(stops))
  {
  }

  State check(const unsigned step, const double residual) override
  {
    return stops(step, residual) ? success : iterate;
  }

private:
  std::function<bool(unsigned, double)> stops;
};

/// Unlike deal.II's default, it keeps no vectors after a solve.
using KrylovMemory = dealii::PrimitiveVectorMemory<KrylovVector>;

/// False if the matrix or the preconditioner turned out not to be positive; @p x is then the last
/// iterate.
bool iterate(dealii::SolverCG<KrylovVector> &solver, const SystemMatrix &matrix,
             const Preconditioner &preconditioner, const KrylovVector &b, KrylovVector &x)
{
  try
  {
    solver.solve(KrylovOperator{[&](Vector &v, Vector &image) { matrix.apply(v, image); }}, x, b,
                 KrylovOperator{std::cref(preconditioner)});
    return true;
  }
  catch (const KrylovVector::NotPositive &)
  {
    return false;
  }
}

void show_progress(const unsigned iteration, const double residual)
{
  if (constexpr unsigned iterations_per_message = 5; iteration % iterations_per_message == 0)
    log::progress("iteration " + std::to_string(iteration) + ", residual " +
                  log::number(residual, 2));
}

dealii::SolverGMRES<KrylovVector>::AdditionalData gmres_options()
{
  // Up to deal.II 9.5, this number includes two vectors outside the basis.
  dealii::SolverGMRES<KrylovVector>::AdditionalData options(restart_length + 2);
  options.right_preconditioning = true;
#if DEAL_II_VERSION_GTE(9, 6, 0)
  // Their default gains only with deal.II's own vectors.
  options.orthogonalization_strategy =
      dealii::LinearAlgebra::OrthogonalizationStrategy::modified_gram_schmidt;
#endif
  return options;
}

/// Random, but the same on any number of ranks, and as rough in every material. It is in the range
/// of the matrix, which may be singular.
Vector rough_residual(const SystemMatrix &matrix)
{
  const Numbering &numbering = *matrix.numbering;
  Vector start = matrix.diagonal();
  const unsigned block = numbering.block_size();
  for (unsigned node = 0; node < numbering.n_nodes(); ++node)
  {
    Site site = numbering.key(node).site;
    site[0] += numbering.key(node).block; // Many of an element's functions share a site.
    std::uint64_t bits = hash_of(site);
    for (unsigned c = 0; c < block; ++c, bits >>= 16U)
    {
      double &entry = start[std::size_t{node} * block + c];
      entry = entry == 0 ? 0
                         : (static_cast<double>(bits & 0xFFFFU) / 0xFFFF - 0.5) /
                               std::sqrt(std::abs(entry));
    }
  }
  matrix.clear_fixed(start);
  Vector residual;
  matrix.apply(start, residual);
  return residual;
}
} // namespace

Convergence conjugate_gradients(const SystemMatrix &matrix, const Preconditioner &preconditioner,
                                const Vector &b, const SolverSettings &settings, Vector &x)
{
  Bundle single;
  return conjugate_gradients(matrix, preconditioner, b, settings, x, single);
}

Convergence conjugate_gradients(const SystemMatrix &matrix, const Preconditioner &preconditioner,
                                const Vector &b, const SolverSettings &settings, Vector &x,
                                Bundle &bundle)
{
  const Numbering &numbering = *matrix.numbering;
  const auto dots = [&](const Vector &u, const Vector &v)
  { return bundle::dots(numbering, bundle.n_loads, u, v); };
  bundle.errors.clear();
  double b_norm = 0; // The least that is not 0.
  for (const double square : dots(b, b))
    if (square > 0 && (b_norm == 0 || std::sqrt(square) < b_norm))
      b_norm = std::sqrt(square);
  if (b_norm == 0)
  {
    x.assign(x.size(), 0.);
    return {};
  }

  const KrylovVector::Space space{numbering, true};
  const KrylovVector load(space, const_cast<Vector &>(b)); // It is only read.
  KrylovVector solution(space, x);
  const auto step_is_small = [&]
  {
    const auto [alpha, direction] = solution.last_step();
    const std::vector<double> steps = dots(direction->entries(), direction->entries());
    const std::vector<double> sizes = dots(x, x);
    return std::equal(steps.begin(), steps.end(), sizes.begin(),
                      [&, factor = alpha](const double step, const double size) {
                        return factor * std::sqrt(step) <=
                               tolerances_per_step * settings.tolerance * std::sqrt(size);
                      });
  };

  std::optional<EnergyWatch> watch;
  if (!bundle.energies.empty())
    watch.emplace(numbering, b, x, bundle);
  const auto watched = [&](const Vector &r, Vector &z)
  {
    preconditioner(r, z);
    if (watch)
      watch->note_correction(r, z);
  };

  // The first steps say little of the rate, and nothing foretells when the energy will be enough.
  const auto is_hopeless = [&, patience = bundle.patience](const Convergence &state)
  {
    const double share = static_cast<double>(state.iterations) / std::max(patience, 1U);
    constexpr double telling_share = 0.25;
    return patience > 0 && (share >= 1 || (!watch && share >= telling_share &&
                                           state.residual > std::pow(settings.tolerance, share)));
  };

  Convergence state;
  StoppingRule rule(
      [&](const unsigned step, const double residual)
      {
        state = {step, residual / b_norm, false};
        if (step > 0)
        {
          state.reached = (state.residual <= settings.tolerance && step_is_small()) ||
                          (watch && watch->is_enough(solution.last_step().factor));
          show_progress(step, state.residual);
        }
        return state.reached || step >= settings.maximum_iterations || is_hopeless(state);
      });
  KrylovMemory memory;
  dealii::SolverCG<KrylovVector> solver(rule, memory);
  if (!iterate(solver, matrix, watched, load, solution))
    state.reached = state.residual <= exhausted_share * settings.tolerance;
  return state;
}

double largest_eigenvalue(const SystemMatrix &matrix, const Preconditioner &preconditioner,
                          const unsigned n_steps)
{
  const KrylovVector::Space space{*matrix.numbering, true};
  Vector b = rough_residual(matrix);
  const KrylovVector load(space, b);
  KrylovVector solution;
  solution.reinit(load);

  // The solver's own signal for eigenvalues comes a step late, and not at all after a breakdown.
  Lanczos lanczos;
  double beta = 0;
  StoppingRule rule(
      [&](const unsigned step, double /*residual*/)
      {
        if (step > 1 && !(beta > least_lanczos_beta))
          return true;
        if (step > 0)
          lanczos.add_step(solution.last_step().factor, beta);
        return step == n_steps;
      });
  KrylovMemory memory;
  dealii::SolverCG<KrylovVector> solver(rule, memory);
  solver.connect_coefficients_slot([&](double /*alpha*/, const double next) { beta = next; });
  iterate(solver, matrix, preconditioner, load, solution);
  return std::max(1., lanczos.range().second);
}

Convergence gmres(const SystemMatrix &matrix, const Preconditioner &preconditioner,
                  const Vector &scale, const Vector &b, const SolverSettings &settings, Vector &x)
{
  // The solver sees the scaled equations.
  const Numbering &numbering = *matrix.numbering;
  const auto apply_scale = [&](Vector &v)
  {
    std::transform(v.data(), v.data() + numbering.owned_size(), scale.data(), v.data(),
                   std::multiplies<>());
  };
  Vector work(b.size());
  const auto unscaled = [&](const Vector &v) -> const Vector &
  {
    for (std::size_t i = 0; i < numbering.owned_size(); ++i)
      work[i] = scale[i] > 0 ? v[i] / scale[i] : 0;
    return work;
  };
  const KrylovOperator product{[&](Vector &v, Vector &image)
                               {
                                 matrix.apply(v, image);
                                 apply_scale(image);
                               }};
  const KrylovOperator inverse{[&](Vector &v, Vector &z) { preconditioner(unscaled(v), z); }};

  const KrylovVector::Space space{numbering};
  Vector scaled_b = b;
  apply_scale(scaled_b);
  const KrylovVector load(space, scaled_b);
  KrylovVector solution(space, x);
  const double b_norm = load.l2_norm();
  if (b_norm == 0)
  {
    x.assign(x.size(), 0.);
    return {};
  }

  // Each call of the solver is one cycle, and only the true residual at its start can end them.
  Convergence state{0, HUGE_VAL, false};
  double goal = 0;
  bool is_over = false;
  const auto judge = [&](const double residual)
  {
    // On fine meshes and at high contrast, rounding in the product can exceed the tolerance.
    const Vector &size = unscaled(x);
    const double rounding = product_rounding * std::sqrt(numbering.dot(size, size)) / b_norm;
    goal = std::max(settings.tolerance, std::min(rounding, largest_excused_residual));
    const double previous = std::exchange(state.residual, residual);
    state.reached = residual <= goal;
    return state.reached || state.iterations >= settings.maximum_iterations ||
           !(residual < stagnant_share * previous);
  };
  StoppingRule rule(
      [&](const unsigned step, const double residual)
      {
        if (step == 0)
          return is_over = judge(residual / b_norm);
        show_progress(++state.iterations, residual / b_norm);
        return !(residual > estimate_margin * goal * b_norm) || step == restart_length ||
               state.iterations >= settings.maximum_iterations;
      });
  KrylovMemory memory;
  dealii::SolverGMRES<KrylovVector> solver(rule, memory, gmres_options());
  while (!is_over)
    solver.solve(product, solution, load, inverse);
  return state;
}
} // namespace kerf
