#include <kerf/base/simd.h>
#include <kerf/cut/missed_geometry.h>
#include <kerf/results/measures.h>
#include <kerf/system/pressure.h>

namespace kerf
{
namespace
{
/// In dust that is smaller than this share of a cell, the stress is what rounding makes it.
constexpr double least_support_of_peaks = 3e-8;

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
  void add(const State<dim> &computed, const State<dim> &exact, const Moduli &moduli,
           const double weight)
  {
    const auto accumulate = [&](const State<dim> &state, double *sum)
    {
      sum[0] += weight * state.value.norm_square();
      sum[1] += weight * state.gradient.norm_square();
      sum[2] += weight * energy_product(moduli, state.stress);
      sum[3] += weight * (moduli.is_diffusion ? state.stress.norm_square()
                                              : state.pressure * state.pressure);
    };
    accumulate({computed.value - exact.value, computed.gradient - exact.gradient,
                computed.stress - exact.stress, computed.pressure - exact.pressure},
               sums.data());
    accumulate(exact, sums.data() + n_norms);
    pressure.add({weight, computed.pressure - exact.pressure});
  }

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

/// The area of a surface, times 0 if its normals are all parallel and about 1 / 2 if it is round.
template <int dim>
double bent_area(const Rule<dim> &rule)
{
  Tensor<2, dim> moments;
  for (unsigned q = 0; q < rule.size(); ++q)
    moments += rule.weights[q] * outer_product(rule.normals[q], rule.normals[q]);
  return rule.empty() ? 0 : rule.measure() - moments.norm_square() / rule.measure();
}
} // namespace

template <int dim>
std::vector<MaterialRecord> measure_materials(const CutMesh<dim> &cuts)
{
  const std::vector<Material> &materials = cuts.regions.problem.materials;
  std::vector<double> volumes(materials.size());
  std::vector<double> surfaces(materials.size());
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
  {
    for (const Piece<dim> &piece : cuts[c].pieces)
      volumes[piece.material] += piece.volume;
    for (const Patch<dim> &patch : cuts[c].patches)
      for (const unsigned material : {patch.inside, patch.outside})
        surfaces[material] += patch.rule.measure();
  }
  for (std::vector<double> *sums : {&volumes, &surfaces})
    parallel::sum(*sums);

  std::vector<MaterialRecord> records;
  for (unsigned m = 0; m < materials.size(); ++m)
    records.push_back({materials[m].name, volumes[m], surfaces[m], {}, {}});
  return records;
}

template <int dim>
std::vector<std::string> warnings_of_materials(const CutMesh<dim> &cuts,
                                               const std::vector<MaterialRecord> &materials)
{
  std::vector<Miss> misses = find_missed_geometry(cuts);
  const auto is_absent = [&](const Miss &miss) { return materials[miss.material].volume == 0; };
  misses.erase(std::remove_if(misses.begin(), misses.end(), is_absent), misses.end());
  std::vector<std::string> warnings = warnings_of_misses(cuts, misses);

  // A box takes a film as it is, but not a speck or a thread; a simplex takes neither.
  std::vector<double> n_large(materials.size());
  std::vector<double> bends(materials.size());
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
  {
    const CutCell<dim> &cut = cuts[c];
    for (const Piece<dim> &piece : cut.pieces)
      n_large[piece.material] +=
          !cut.is_cut() || (!cuts.settings.simplices && piece.is_plain) ? 1 : 0;
    for (const Patch<dim> &patch : cut.patches)
      for (const unsigned material : {patch.inside, patch.outside})
        bends[material] += cuts.settings.simplices ? patch.rule.measure() : bent_area(patch.rule);
  }
  parallel::sum(n_large);
  parallel::sum(bends);
  for (unsigned m = 0; m < materials.size(); ++m)
  {
    const std::string subject = "material \"" + materials[m].name + "\" ";
    if (materials[m].volume == 0)
      warnings.push_back(subject +
                         "is absent: it lies outside the mesh or under other materials, or is far "
                         "too small for the mesh.");
    else if (n_large[m] == 0 && bends[m] > 0.1 * materials[m].surface)
      warnings.push_back(
          subject + "is too small or too thin for a mesh of " +
          std::to_string(cuts.n_global_cells()) +
          " cells: it fills none of them. Refine the mesh for accurate results in it.");
  }
  return warnings;
}

template <int dim>
void measure_fields(const Solution<dim> &solution, Record &record)
{
  const Problem &problem = solution.problem();
  const Discretization<dim> &discretization = solution.discretization;
  const bool is_elasticity = problem.physics == Physics::elasticity;
  const bool has_exact =
      std::any_of(problem.materials.begin(), problem.materials.end(),
                  [](const Material &material) { return material.exact.given(); }) &&
      !problem.homogenization;
  double energy = 0;
  Tensors<dim> stress_sums(problem.materials.size());
  std::vector<double> peaks(problem.materials.size());
  ErrorSums<dim> errors;

  const auto raise_peak = [&](const Part<dim> &part, const std::vector<State<dim>> &states)
  {
    double &peak = peaks[part.piece.material];
    for (const State<dim> &state : states)
      peak = std::max(peak, von_mises(spatial_stress(problem, state)));
  };
  const auto add_part = [&](const Element<dim> &element, const Part<dim> &part)
  {
    const Rule<dim> &rule = part.piece.rule;
    const std::vector<State<dim>> states = solution.at(element, part, rule.points);
    const std::vector<Moduli> moduli = part.moduli(rule.points);
    Tensor<2, dim> stress_sum;
    simd::run(
        [&](auto)
        {
          for (unsigned q = 0; q < rule.size(); ++q)
          {
            energy += rule.weights[q] * energy_product(moduli[q], states[q].stress) / 2;
            stress_sum += rule.weights[q] * states[q].stress;
          }
        });
    stress_sums[part.piece.material] += stress_sum;

    if (is_elasticity && !is_overshadowed(part) && part.piece.support > least_support_of_peaks)
    {
      raise_peak(part, states);
      part.cut().for_each_patch_of(
          part.index(), [&](const Patch<dim> &patch, double)
          { raise_peak(part, solution.at(element, part, patch.rule.points)); });
    }
    if (has_exact)
    {
      const std::vector<State<dim>> exact = part.exact(rule.points);
      simd::run(
          [&](auto)
          {
            for (unsigned q = 0; q < rule.size(); ++q)
              errors.add(states[q], exact[q], moduli[q], rule.weights[q]);
          });
      discretization.method.add_errors(
          part, discretization.unknowns_of(element, part, solution.unknowns), errors.own);
    }
  };
  parallel::together(
      [&]
      {
        discretization.for_each_cell(
            [&](const Cell<dim> &, const Element<dim> &element)
            {
              for (const Part<dim> &part : element.parts)
                add_part(element, part);
            });
      });

  record.energy = parallel::sum(energy);
  parallel::max(peaks);
  for (unsigned m = 0; m < problem.materials.size(); ++m)
  {
    MaterialRecord &material = record.materials[m];
    if (problem.materials[m].is_void || material.volume == 0)
      continue;
    material.mean_stress = reported_stress(problem, stress_sums[m] / material.volume);
    for (Numbers &row : material.mean_stress)
      parallel::sum(row);
    if (is_elasticity)
      material.max_von_mises = peaks[m];
  }
  if (has_exact)
    errors.report(problem, has_free_pressure(discretization), record);
}

template std::vector<MaterialRecord> measure_materials(const CutMesh<2> &);
template std::vector<MaterialRecord> measure_materials(const CutMesh<3> &);
template std::vector<std::string> warnings_of_materials(const CutMesh<2> &,
                                                        const std::vector<MaterialRecord> &);
template std::vector<std::string> warnings_of_materials(const CutMesh<3> &,
                                                        const std::vector<MaterialRecord> &);
template void measure_fields(const Solution<2> &, Record &);
template void measure_fields(const Solution<3> &, Record &);
} // namespace kerf
