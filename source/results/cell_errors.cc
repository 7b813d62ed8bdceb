#include "cell_errors.h"

#include <kerf/method/terms.h>
#include <kerf/system/bodies.h>

#include "wild_data.h"

namespace kerf
{
namespace
{
/// The energy of the stress that would balance the tractions on a surface. It reaches as deep as
/// the method's first missing polynomial does, or as the material if that is thinner.
template <int dim>
class Imbalance
{
public:
  Imbalance(CellSamples<dim> &samples, const Rule<dim> &rule)
      : samples(samples), rule(rule), stiffness(rule.size()), isotropic_stiffness(rule.size()),
        gap_compliance(rule.size())
  {
  }

  /// @p sign is 1 if the normals point out of @p part.
  void add_side(const Part<dim> &part, const double sign)
  {
    sides.emplace_back(&samples.at(part, rule.points), sign);
    const Stiffness<dim> law = part.stiffness(rule.points);
    const std::vector<Moduli> moduli = part.moduli(rule.points);
    is_isotropic = is_isotropic && law.is_isotropic();
    // In diameters. They keep a piece without volume from being infinitely stiff.
    constexpr double least_thickness = 1e-30, least_gap_depth = 1e-12;
    const double diameter = part.cell.diameter();
    const double thickness =
        std::max(part.piece.volume / rule.measure(), least_thickness * diameter);
    const double n_lobes = 2. * samples.solutions.front().discretization.method.space.degree + 1;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const double depth = std::min(part.cell.extent(rule.normals[q]) / n_lobes, thickness);
      stiffness[q] += law.acoustic(q, rule.normals[q]) / depth;
      isotropic_stiffness[q][0] += moduli[q].longitudinal() / depth;
      isotropic_stiffness[q][1] += moduli[q].mu / depth;
      gap_compliance[q] += std::max(depth, least_gap_depth * diameter) / moduli[q].mu;
    }
  }

  /// Of @p solution under @p load, once all sides are added. Halved, as the recovery sees the same
  /// error unless the material is thin.
  double energy(const unsigned solution, Vectors<dim> load, const std::array<bool, 3> &fixed = {},
                const std::vector<std::array<double, 2>> &convection = {})
  {
    const unsigned n_components = samples.solutions.front().problem().n_components();
    for (unsigned q = compliance.size(); q < rule.size(); ++q)
      compliance.push_back(is_isotropic ? by_direction(n_components, rule.normals[q],
                                                       1 / isotropic_stiffness[q][0],
                                                       1 / isotropic_stiffness[q][1])
                                        : inverse_on(n_components, stiffness[q]));
    load.resize(rule.size());
    double sum = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      Tensor<1, dim> &residual = load[q];
      for (const auto &[states, sign] : sides)
        residual -= sign * ((*states)[solution][q].stress * rule.normals[q]);
      if (!convection.empty()) // It shares the work of balancing with the material.
      {
        const auto [h, ambient] = convection[q];
        residual[0] += h * (ambient - (*sides.front().first)[solution][q].value[0]);
        residual[0] /= 1 + h * compliance[q][0][0];
      }
      for (unsigned c = 0; c < dim; ++c)
        residual[c] = fixed[c] ? 0 : residual[c];
      sum += rule.weights[q] * (residual * (compliance[q] * residual));
    }
    return std::abs(sum) / 2;
  }

  /// The energy that it would take to close a bond.
  double energy_of_gap(const unsigned solution, const Interface<dim> &interface) const
  {
    Vectors<dim> gaps = interface.jump(rule);
    const auto springs = interface.stiffness(rule);
    double sum = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
      if (std::isinf(springs[q][0]) && std::isinf(springs[q][1]))
      {
        for (const auto &[states, sign] : sides)
          gaps[q] -= sign * (*states)[solution][q].value;
        sum += rule.weights[q] * gaps[q].norm_square() / gap_compliance[q];
      }
    return sum;
  }

private:
  CellSamples<dim> &samples;
  const Rule<dim> &rule;
  std::vector<std::pair<const typename CellSamples<dim>::States *, double>> sides;
  Tensors<dim> stiffness; ///< Per area.
  /// Normal and tangential. Unlike the tensor, these can be inverted if the first is infinite.
  std::vector<std::array<double, 2>> isotropic_stiffness;
  bool is_isotropic = true;
  Tensors<dim> compliance;
  std::vector<double> gap_compliance; ///< Of both sides in series.
};

template <int dim>
void add_imbalances(CellSamples<dim> &samples, std::vector<CellErrors> &errors)
{
  const std::vector<Solution<dim>> &solutions = samples.solutions;
  const unsigned cell = samples.cell.index;
  const auto add_interface = [&](const Interface<dim> &interface)
  {
    const Rule<dim> &rule = interface.rule;
    if (!(rule.measure() > 0))
      return;
    Imbalance<dim> imbalance(samples, rule);
    imbalance.add_side(interface.inside, -1);
    imbalance.add_side(interface.outside, 1);
    for (unsigned i = 0; i < solutions.size(); ++i)
    {
      const Interface<dim> loaded = interface.under(solutions[i].loading);
      errors[i].of_solution[cell] += imbalance.energy(i, loaded.traction_jump(rule));
      // A film that its polynomials cannot follow shows in nothing else.
      if (!interface.inside.piece.is_plain || !interface.outside.piece.is_plain)
        errors[i].of_solution[cell] += imbalance.energy_of_gap(i, loaded);
    }
  };
  for_each_interface(samples.element, add_interface);
  const auto add_boundary = [&](const Boundary<dim> &boundary)
  {
    const Rule<dim> &rule = boundary.rule;
    const std::array<bool, 3> &fixed = boundary.condition.fixed;
    if (std::count(fixed.begin(), fixed.begin() + boundary.part.n_components(), false) == 0 ||
        !(rule.measure() > 0))
      return;
    Imbalance<dim> imbalance(samples, rule);
    imbalance.add_side(boundary.part, 1);
    for (unsigned i = 0; i < solutions.size(); ++i)
      errors[i].of_solution[cell] += imbalance.energy(
          i, boundary.under(solutions[i].loading).load(rule), fixed, boundary.convection(rule));
  };
  solutions.front().discretization.for_each_boundary(samples.cell, samples.element,
                                                     std::ref(add_boundary));
}
} // namespace

void CellErrors::add(const CellErrors &other)
{
  for (unsigned c = 0; c < of_solution.size(); ++c)
  {
    of_solution[c] += other.of_solution[c];
    of_data[c] += other.of_data[c];
    densities[c] += other.densities[c];
  }
  energy += other.energy;
  scale += other.scale;
  warnings.insert(warnings.end(), other.warnings.begin(), other.warnings.end());
}

template <int dim>
ErrorSampler<dim>::ErrorSampler(const std::vector<Solution<dim>> &solutions)
    : solutions(solutions), discretization(solutions.front().discretization),
      has_own_estimate(discretization.cuts.mesh.n_owned_cells())
{
  const Space &space = discretization.method.space;
  recovery =
      (space.cut.simplices
           ? make_simplex_recoveries<dim>
           : make_box_recoveries<dim>)(discretization.cuts, space,
                                       EnergyScaling<dim>::n_numbers(discretization.problem()),
                                       solutions.size());
  const std::vector<double> zeros(has_own_estimate.size());
  errors.assign(solutions.size(), {zeros, zeros, zeros});
  const Box box = discretization.cuts.mesh.bounding_box();
  length_square = to_point<dim>(box.lower).distance_square(to_point<dim>(box.upper));
}

template <int dim>
void ErrorSampler<dim>::add(CellSamples<dim> &samples)
{
  const unsigned cell = samples.cell.index;
  for (const Part<dim> &part : samples.element.parts)
  {
    if (part.piece.volume > 0)
      add_volume(samples, part);
    for (unsigned i = 0; i < solutions.size(); ++i)
      if (const std::optional<double> own = discretization.method.estimate(
              part.under(solutions[i].loading), samples.unknowns(part, i)))
      {
        errors[i].of_solution[cell] += *own;
        has_own_estimate[cell] = true;
      }
  }
  if (!has_own_estimate[cell])
    add_imbalances(samples, errors);
}

template <int dim>
void ErrorSampler<dim>::add_volume(CellSamples<dim> &samples, const Part<dim> &part)
{
  const Points<dim> &points = recovery->rule(part).points;
  const auto &states = samples.at(part, points);
  const Matrix &products = samples.products(part);
  const double mu = part.moduli({points.front()}).front().mu;
  for (unsigned i = 0; i < solutions.size(); ++i)
  {
    double &density = errors[i].densities[part.cell.index];
    density = std::max(density, products(i, i) / part.piece.volume);
    errors[i].energy += products(i, i);

    const State<dim> &state = states[i].front();
    const Loading<dim> *loading = solutions[i].loading;
    const Tensor<1, dim> solved = loading != nullptr ? state.value - loading->offset : state.value;
    errors[i].scale += part.piece.volume * (mu * solved.norm_square() / length_square +
                                            state.stress.norm_square() / mu);
  }
  recovery->add(part, samples.scaled_stresses(part, points));
}

template <int dim>
void ErrorSampler<dim>::add_data()
{
  // At most one of the solutions has loads that could be wild.
  const auto is_loaded = [](const Solution<dim> &solution)
  {
    return solution.loading == nullptr || solution.loading->has_data ||
           solution.loading->warming != 0;
  };
  const auto loaded = std::find_if(solutions.begin(), solutions.end() - 1, is_loaded);
  const WildData wild(discretization, loaded->loading);
  for (unsigned i = 0; i < solutions.size(); ++i)
  {
    for (unsigned c = 0; c < has_own_estimate.size(); ++c)
      errors[i].of_data[c] = (is_loaded(solutions[i]) ? wild.energies[c] : 0) +
                             wild.volumes[c] * errors[i].densities[c];
    errors[i].warnings = wild.warnings;
  }
}

template <int dim>
std::vector<CellErrors> ErrorSampler<dim>::finish()
{
  const std::vector<double> distances = recovery->squared_distances();
  for (std::size_t i = 0; i < errors.size(); ++i)
    for (unsigned c = 0; c < has_own_estimate.size(); ++c)
      if (double &error = errors[i].of_solution[c]; !has_own_estimate[c])
        error = estimate_safety * estimate_safety * (error + distances[c * errors.size() + i]);
  add_data();
  return std::move(errors);
}

template class ErrorSampler<2>;
template class ErrorSampler<3>;
} // namespace kerf
