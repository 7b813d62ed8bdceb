#include "field_measures.h"

#include <kerf/base/simd.h>
#include <kerf/results/measures.h>
#include <kerf/system/bodies.h>
#include <kerf/system/pressure.h>

#include "distribution.h"

namespace kerf
{
namespace
{
/// The integral of the squared distance from the mean, by Welford's updates, which do not cancel.
struct Spread
{
  void add(const Spread &other)
  {
    if (other.volume <= 0)
      return;
    const double share = other.volume / (volume + other.volume);
    const double step = other.mean - mean;
    square += other.square + volume * share * step * step;
    mean += share * step;
    volume += other.volume;
  }

  double volume = 0;
  double mean = 0;
  double square = 0;
};

/// Squared norms of errors and of the exact solution.
template <int dim>
class ErrorSums
{
public:
  void add(const State<dim> &computed, const State<dim> &exact, const EnergyScaling<dim> &scaling,
           const bool is_diffusion, const double weight)
  {
    const auto accumulate = [&](const State<dim> &state, double *sum)
    {
      sum[0] += weight * state.value.norm_square();
      sum[1] += weight * state.gradient.norm_square();
      sum[2] += weight * scaling.square(state.stress);
      sum[3] +=
          weight * (is_diffusion ? state.stress.norm_square() : state.pressure * state.pressure);
    };
    accumulate({computed.value - exact.value, computed.gradient - exact.gradient,
                computed.stress - exact.stress, computed.pressure - exact.pressure},
               sums.data());
    accumulate(exact, sums.data() + n_norms);
    pressure.add({weight, computed.pressure - exact.pressure});
  }

  /// The data alone decide it, so it adds to the solution's norm and not to the error's.
  void add_out_of_plane(const double product) { sums[n_norms + 2] += product; }

  void report(const Problem &problem, const bool is_pressure_free, Record &record)
  {
    parallel::sum(sums);
    if (is_pressure_free)
    {
      Spread whole;
      for (const Spread &share : parallel::gather(std::vector{pressure}))
        whole.add(share);
      sums[3] = whole.square;
    }
    const std::array<std::string, n_norms> names{
        "l2", "h1", "energy", problem.physics == Physics::diffusion ? "flux" : "pressure"};
    for (unsigned i = 0; i < n_norms; ++i)
    {
      record.errors[names[i]] = std::sqrt(sums[i]);
      if (sums[n_norms + i] > 0)
        record.relative_errors[names[i]] = std::sqrt(sums[i] / sums[n_norms + i]);
    }

    // A rank without cells has not heard of the method's own norms.
    std::vector<char> text;
    for (const auto &entry : own)
      text.insert(text.end(), entry.first.c_str(), entry.first.c_str() + entry.first.size() + 1);
    text = parallel::gather(text);
    for (std::size_t start = 0; start < text.size(); start += std::strlen(&text[start]) + 1)
      own.try_emplace(&text[start], 0);
    for (const auto &[name, square] : own)
      record.errors[name] = std::sqrt(parallel::sum(square));
  }

  std::map<std::string, double> own;

private:
  static constexpr std::size_t n_norms = 4;
  std::vector<double> sums = std::vector<double>(2 * n_norms);
  Spread pressure; ///< Of the error.
};

/// Whether a cut simplex's piece touches one of its material that is over twice as large. Its
/// stress says nothing that the other's does not, and can be far off: it hardly counts in the
/// energy.
template <int dim>
bool is_overshadowed(const Part<dim> &part)
{
  if (!part.cell.is_simplex || !part.cut().is_cut())
    return false;
  for (const unsigned cell : part.cuts.mesh.touching(part.cell.index))
    for (const Piece<dim> &piece : part.cuts[cell].pieces)
      if (piece.material == part.piece.material && piece.volume > 2 * part.piece.volume &&
          part.piece.volume < part.cell.measure() / 2)
        return true;
  return false;
}

template <int dim>
bool counts_for_peaks(const Part<dim> &part)
{
  return !part.piece.is_dust() && !is_overshadowed(part);
}

/// Adds all that a stress is reported from.
template <int dim>
void add_stress(const double weight, const State<dim> &state, State<dim> &sum)
{
  sum.stress += weight * state.stress;
  sum.pressure += weight * state.pressure;
  for (unsigned k = 0; k < sum.out_of_plane.size(); ++k)
    sum.out_of_plane[k] += weight * state.out_of_plane[k];
}
} // namespace

bool has_exact_solution(const Problem &problem)
{
  return std::any_of(problem.materials.begin(), problem.materials.end(),
                     [](const Material &material) { return material.exact.given(); });
}

template <int dim>
struct FieldMeasures<dim>::Sums
{
  struct OfMaterial
  {
    State<dim> stress;
    Distribution sizes;
    Highest von_mises, normal_traction, shear_traction;
  };

  std::vector<OfMaterial> materials;
  double energy = 0;
  ErrorSums<dim> errors = {};
};

template <int dim>
FieldMeasures<dim>::FieldMeasures(const std::vector<Solution<dim>> &solutions)
    : discretization(solutions.front().discretization), problem(discretization.problem()),
      has_exact(has_exact_solution(problem) && !problem.homogenization),
      sums(solutions.size(), {std::vector<typename Sums::OfMaterial>(problem.materials.size())})
{
}

template <int dim>
FieldMeasures<dim>::~FieldMeasures() = default;

template <int dim>
void FieldMeasures<dim>::add(CellSamples<dim> &samples)
{
  for (const Part<dim> &part : samples.element.parts)
    add(samples, part);
  if (problem.physics == Physics::elasticity)
    for_each_interface(samples.element,
                       [&](const Interface<dim> &interface) { add_tractions(samples, interface); });
}

template <int dim>
void FieldMeasures<dim>::add_peaks(CellSamples<dim> &samples, const Part<dim> &part)
{
  const unsigned m = part.piece.material;
  std::vector<Highest> highest(sums.size());
  const auto look_at = [&](const Rule<dim> &rule)
  {
    const auto &states = samples.at(part, rule.points);
    for (unsigned i = 0; i < sums.size(); ++i)
      for (unsigned q = 0; q < rule.size(); ++q)
      {
        const double size = von_mises(spatial_stress(problem, states[i][q]));
        highest[i].add(size, [&] { return to_coordinates(part.cell.to_real(rule.points[q])); });
        if (&rule == &part.piece.rule)
          sums[i].materials[m].sizes.add(size, rule.weights[q]);
      }
  };
  look_at(part.piece.rule);
  if (!counts_for_peaks(part))
    return;
  part.cut().for_each_patch_of(part.index(),
                               [&](const Patch<dim> &patch, double) { look_at(patch.rule); });
  for (unsigned i = 0; i < sums.size(); ++i)
    sums[i].materials[m].von_mises.add(highest[i]);
  if (sums.size() == 1 && highest[0].value > 0)
    local_peaks.push_back({highest[0].value, highest[0].point, part.cell.bounding_box(),
                           part.cell.index, m, sites_in(discretization, samples.element, part)});
}

/// The traction is that of the softer side, which is the more accurate, if it has a volume here.
template <int dim>
void FieldMeasures<dim>::add_tractions(CellSamples<dim> &samples, const Interface<dim> &interface)
{
  const Rule<dim> &rule = interface.rule;
  if (rule.empty())
    return;
  const auto stiffness = [&](const Part<dim> &part)
  { return part.piece.volume > 0 && counts_for_peaks(part) ? part.mean_moduli().mu : HUGE_VAL; };
  const Part<dim> &softer = stiffness(interface.inside) < stiffness(interface.outside)
                                ? interface.inside
                                : interface.outside;
  if (!counts_for_peaks(softer))
    return;
  const auto &states = samples.at(softer, rule.points);
  for (unsigned i = 0; i < sums.size(); ++i)
  {
    Highest normal, shear;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const Tensor<1, dim> &n = rule.normals[q];
      const Tensor<1, dim> traction = states[i][q].stress * n;
      double square = (traction - (traction * n) * n).norm_square();
      if constexpr (dim == 2)
        square +=
            std::pow(states[i][q].out_of_plane[2] * n[0] + states[i][q].out_of_plane[1] * n[1], 2);
      const auto place = [&] { return to_coordinates(softer.cell.to_real(rule.points[q])); };
      normal.add(traction * n, place);
      shear.add(std::sqrt(square), place);
    }
    for (const Part<dim> *side : {&interface.inside, &interface.outside})
    {
      sums[i].materials[side->piece.material].normal_traction.add(normal);
      sums[i].materials[side->piece.material].shear_traction.add(shear);
    }
  }
}

template <int dim>
void FieldMeasures<dim>::add(CellSamples<dim> &samples, const Part<dim> &part)
{
  const Rule<dim> &rule = part.piece.rule;
  const unsigned m = part.piece.material;
  const bool is_diffusion = problem.physics == Physics::diffusion;
  const auto &states = samples.at(part, rule.points);
  const Matrix &products = samples.products(part);
  simd::run(
      [&](auto)
      {
        for (unsigned i = 0; i < sums.size(); ++i)
        {
          State<dim> sum;
          for (unsigned q = 0; q < rule.size(); ++q)
            add_stress(rule.weights[q], states[i][q], sum);
          add_stress(1, sum, sums[i].materials[m].stress);
          sums[i].energy += products(i, i) / 2;
        }
      });

  if (!is_diffusion)
    add_peaks(samples, part);
  for (unsigned i = 0; i < sums.size() && is_diffusion; ++i)
    for (unsigned q = 0; q < rule.size(); ++q)
      sums[i].materials[m].sizes.add(states[i][q].stress[0].norm(), rule.weights[q]);

  for (unsigned i = 0; i < sums.size() && has_exact; ++i)
  {
    const Solution<dim> &solution = samples.solutions[i];
    const std::vector<State<dim>> exact = solution.exact(part, rule.points);
    const Stiffness<dim> stiffness = part.stiffness(rule.points);
    EnergyScaling<dim> scaling;
    simd::run(
        [&](auto)
        {
          for (unsigned q = 0; q < rule.size(); ++q)
          {
            scaling.move_to(stiffness, q);
            sums[i].errors.add(states[i][q], exact[q], scaling, is_diffusion, rule.weights[q]);
          }
        });
    sums[i].errors.add_out_of_plane(samples.out_of_plane_product(part, i));
    discretization.method.add_errors(part.under(solution.loading), samples.unknowns(part, i),
                                     sums[i].errors.own);
  }
}

template <int dim>
void FieldMeasures<dim>::report(const unsigned solution, Record &record)
{
  Sums &sum = sums[solution];
  record.energy = parallel::sum(sum.energy);
  for (unsigned m = 0; m < problem.materials.size(); ++m)
  {
    MaterialRecord &material = record.materials[m];
    if (problem.materials[m].is_void || material.volume == 0)
      continue;
    State<dim> mean;
    add_stress(1 / material.volume, sum.materials[m].stress, mean);
    material.mean_stress = recorded_stress(problem, mean);
    for (Numbers &row : material.mean_stress)
      parallel::sum(row);
    material.statistics = sum.materials[m].sizes.statistics();
    if (problem.physics != Physics::elasticity)
      continue;
    const Peak peak = sum.materials[m].von_mises.peak(dim).value_or(Peak());
    material.max_von_mises = peak.value;
    material.max_von_mises_at = peak.point;
    material.max_normal_traction = sum.materials[m].normal_traction.peak(dim);
    material.max_shear_traction = sum.materials[m].shear_traction.peak(dim);
  }
  if (has_exact)
    sum.errors.report(problem, has_free_pressure(discretization), record);
}

template <int dim>
void measure_fields(const Solution<dim> &solution, Record &record)
{
  const std::vector<Solution<dim>> solutions{solution};
  FieldMeasures<dim> measures(solutions);
  CellSamples<dim>::for_each_cell(solutions,
                                  [&](CellSamples<dim> &samples) { measures.add(samples); });
  measures.report(0, record);
}

template class FieldMeasures<2>;
template class FieldMeasures<3>;
template void measure_fields(const Solution<2> &, Record &);
template void measure_fields(const Solution<3> &, Record &);
} // namespace kerf
