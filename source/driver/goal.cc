#include "goal.h"

#include <kerf/geometry/vector.h>

#include "results/lines.h"

namespace kerf
{
namespace
{
/// The records that hold the probes: one for each load.
std::vector<const Record *> cases_of(const Record &record)
{
  std::vector<const Record *> cases;
  for (const Record &load_case : record.load_cases)
    cases.push_back(&load_case);
  return cases.empty() ? std::vector{&record} : cases;
}

double distance_between(const Table &a, const Table &b = {})
{
  double square = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    for (std::size_t j = 0; j < a[i].size(); ++j)
      square += std::pow(a[i][j] - (b.empty() ? 0 : b[i][j]), 2);
  return std::sqrt(square);
}

/// What the error of a probe's stress is compared with. Where the stress vanishes, as on a neutral
/// axis, the mean of its material stands in for it.
double stress_scale(const Record &measured, const ProbeRecord &probe)
{
  double scale = distance_between(probe.stress);
  for (const MaterialRecord &material : measured.materials)
    if (material.name == probe.material && material.statistics)
      scale = std::max(scale, material.statistics->mean);
  return scale;
}

/// The greatest relative change of a probe's stress or value.
double change_of_probes(const Record &before, const Record &after, const double volume)
{
  double change = 0;
  for (std::size_t p = 0; p < after.probes.size(); ++p)
  {
    const ProbeRecord &was = before.probes[p], &is = after.probes[p];
    if (was.material != is.material)
      return 1;
    const double stress = stress_scale(after, is);
    if (is.value.empty() || stress == 0)
      continue;
    // What the body's strain makes of its size.
    const double stretch = 2 * after.energy.value_or(0) / (stress * volume) *
                           std::pow(volume, 1. / static_cast<double>(is.point.size()));
    change = std::max(change, distance_between(is.stress, was.stress) / stress);
    if (const double size = std::max(distance_between({is.value}), stretch); size > 0)
      change = std::max(change, distance_between({is.value}, {was.value}) / size);
  }
  return change;
}

/// For each probe, about the square of a stress there over twice its energy density. Collective.
template <int dim>
std::vector<double> moduli_at_probes(const Discretization<dim> &discretization,
                                     const std::vector<ProbeRecord> &probes)
{
  const std::vector<Coordinates> &points = discretization.problem().output.probes;
  std::vector<double> moduli(points.size());
  const auto look_in = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    for (std::size_t p = 0; p < points.size(); ++p)
      if (cell.contains(cell.to_unit(to_point<dim>(points[p])), on_face_tolerance))
        for (const Part<dim> &part : element.parts)
          if (part.material().name == probes[p].material)
          {
            const Moduli law = part.mean_moduli();
            moduli[p] = std::max(moduli[p], law.is_diffusion ? law.mu : 3 * law.mu);
          }
  };
  parallel::together([&] { discretization.for_each_cell(look_in); });
  parallel::max(moduli);
  return moduli;
}
} // namespace

double estimate_of_goal(const Problem &problem, const Record &record)
{
  const Refinement::Goal goal = problem.refinement.goal;
  return (goal == Refinement::Goal::tensor   ? record.tensor_estimate
          : goal == Refinement::Goal::probes ? record.probe_estimate
                                             : record.estimate)
      .value_or(HUGE_VAL);
}

template <int dim>
std::vector<double> estimate_probes(const Discretization<dim> &discretization,
                                    const std::vector<double> &cell_errors, const Record *before,
                                    Record &record)
{
  const Problem &problem = discretization.problem();
  const Mesh<dim> &mesh = discretization.cuts.mesh;
  const Space &space = discretization.method.space;
  const std::vector<const Record *> cases = cases_of(record);
  const std::vector<ProbeRecord> &probes = cases.front()->probes;
  if (std::all_of(probes.begin(), probes.end(), [](auto &probe) { return probe.value.empty(); }))
    throw InputError(
        problem.output.probes_origin,
        "all probes lie in voids, so Goal = probes has nothing to refine for. Move one "
        "into a solid or onto its surface.");

  // From a relative error in energy, per root of a volume, to a relative one of a probe's stress.
  std::vector<double> factors = moduli_at_probes(discretization, probes);
  for (std::size_t p = 0; p < probes.size(); ++p)
  {
    const double modulus = std::exchange(factors[p], 0);
    for (const Record *measured : cases)
      if (const double scale = stress_scale(*measured, measured->probes[p]); scale > 0)
        factors[p] =
            std::max(factors[p], std::sqrt(2 * measured->energy.value_or(0) * modulus) / scale);
  }

  // A cell's error acts on a probe through the error that the cell would leave in the probe's
  // Green's function. That falls as a power of the distance where the function is smooth; where it
  // is not, it is as rough as the solution.
  const unsigned order = space.stress_order.value_or(space.degree);
  std::vector<double> shares(cell_errors.size());
  std::vector<double> sums(probes.size());
  for (unsigned c = 0; c < shares.size(); ++c)
  {
    const Cell<dim> cell = mesh.cell(c);
    const double side = std::pow(cell.measure(), 1. / dim);
    for (std::size_t p = 0; p < probes.size(); ++p)
    {
      const Coordinates &point = problem.output.probes[p];
      const double error = factors[p] * cell_errors[c] / std::sqrt(cell.measure());
      const double nearness =
          side / (side + std::sqrt(geometry::distance_square(cell.bounding_box(), {point, point})));
      const double share = error * std::pow(nearness, dim) *
                               std::max(std::pow(nearness, order), std::min(error, 1.)) +
                           cell_errors[c] * cell_errors[c];
      sums[p] += share;
      shares[c] = std::max(shares[c], std::sqrt(share));
    }
  }
  parallel::sum(sums);
  double estimate = *std::max_element(sums.begin(), sums.end());

  double volume = 0;
  for (const MaterialRecord &material : record.materials)
    volume += material.mean_stress.empty() && record.load_cases.empty() ? 0 : material.volume;
  for (std::size_t i = 0; i < cases.size() && before != nullptr; ++i)
    estimate = std::max(estimate, change_of_probes(*cases_of(*before)[i], *cases[i], volume));
  record.probe_estimate = estimate;
  return shares;
}

template std::vector<double> estimate_probes(const Discretization<2> &, const std::vector<double> &,
                                             const Record *, Record &);
template std::vector<double> estimate_probes(const Discretization<3> &, const std::vector<double> &,
                                             const Record *, Record &);
} // namespace kerf
