#include "tensor_energy.h"

#include <kerf/method/terms.h>
#include <kerf/system/bodies.h>

namespace kerf
{
template <int dim>
void EnergyProducts<dim>::add(CellSamples<dim> &samples)
{
  for (const Part<dim> &part : samples.element.parts)
  {
    sums.add(1, samples.products(part));
    if (samples.solutions.front().discretization.structure.pressure != none &&
        !part.piece.rule.empty())
      add_misfit(samples, part);
  }
  for_each_interface(samples.element,
                     [&](const Interface<dim> &interface) { add(samples, interface); });
}

/// 2 stress : (strain - C^-1 stress). A pressure unknown obeys the law only in the mean, and with
/// this term the sum is Hellinger and Reissner's functional, whose error is of second order again.
template <int dim>
void EnergyProducts<dim>::add_misfit(CellSamples<dim> &samples, const Part<dim> &part)
{
  const Rule<dim> &rule = part.piece.rule;
  const unsigned n = samples.size();
  const auto &states = samples.at(part, rule.points);
  const Matrix &scaled = samples.scaled_stresses(part, rule.points);
  for (unsigned j = 0; j < n; ++j)
  {
    const Part<dim> loaded = part.under(samples.solutions[j].loading);
    Tensors<dim> eigenstrain = loaded.eigenstrain(rule.points);
    eigenstrain.resize(rule.size());
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      // The mean gradient is both in the state and, negated, in the eigenstrain.
      const Tensor<2, dim> strain = states[j][q].gradient - loaded.mean_gradient - eigenstrain[q];
      for (unsigned i = 0; i < n; ++i)
      {
        double misfit = scalar_product(states[i][q].stress, strain);
        for (unsigned k = 0; k < scaled.n_columns(); k += n)
          misfit -= scaled(q, k + i) * scaled(q, k + j);
        sums(i, j) += 2 * rule.weights[q] * misfit;
      }
    }
  }
}

/// 2 t . [u] - t . t / K for a bond or a stiff spring K, and K [u] . [u] for a weak one.
template <int dim>
void EnergyProducts<dim>::add(CellSamples<dim> &samples, const Interface<dim> &interface)
{
  const Rule<dim> &rule = interface.rule;
  const unsigned n = samples.size();
  const unsigned n_components = interface.inside.n_components();
  const auto &in = samples.at(interface.inside, rule.points);
  const auto &out = samples.at(interface.outside, rule.points);
  const auto springs = interface.stiffness(rule);
  // The side that gives way more easily has the better traction.
  const auto stiffness = [&](const Part<dim> &part)
  {
    constexpr double gamma = 40; // Only the two sides' ratio, and that to a spring, count.
    return nitsche_penalty(part, rule, part.stiffness(rule.points), gamma);
  };
  const Tensors<dim> stiffness_in = stiffness(interface.inside);
  const Tensors<dim> stiffness_out = stiffness(interface.outside);
  Vectors<dim> tractions(n);
  Vectors<dim> jumps(n);
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const Tensor<1, dim> &normal = rule.normals[q];
    const Tensor<2, dim> inverse = inverse_on(n_components, stiffness_in[q] + stiffness_out[q]);
    const Tensor<2, dim> weight_in = stiffness_out[q] * inverse;
    const Tensor<2, dim> weight_out = stiffness_in[q] * inverse;
    const double in_series = trace(weight_in * stiffness_in[q]) / n_components;
    const auto by_stiffness = [&](const auto &if_stiff, const auto &if_weak)
    {
      const auto of = [&](const double k) { return k > in_series ? if_stiff(k) : if_weak(k); };
      return by_direction(n_components, normal, of(springs[q][0]), of(springs[q][1]));
    };
    const auto zero = [](double) { return 0.; };
    const Tensor<2, dim> bond = by_stiffness([](double) { return 2.; }, zero);
    const Tensor<2, dim> compliance = by_stiffness([](double k) { return 1 / k; }, zero);
    const Tensor<2, dim> spring = by_stiffness(zero, [](double k) { return k; });
    for (unsigned i = 0; i < n; ++i)
    {
      tractions[i] =
          weight_in * (in[i][q].stress * normal) + weight_out * (out[i][q].stress * normal);
      jumps[i] = out[i][q].value - in[i][q].value;
    }
    for (unsigned j = 0; j < n; ++j)
    {
      const Tensor<1, dim> opening =
          rule.weights[q] * (bond * jumps[j] - compliance * tractions[j]);
      const Tensor<1, dim> force = rule.weights[q] * (spring * jumps[j]);
      for (unsigned i = 0; i < n; ++i)
        sums(i, j) += tractions[i] * opening + jumps[i] * force;
    }
  }
}

template <int dim>
Matrix EnergyProducts<dim>::result() const
{
  std::vector<double> all(sums.row(0), sums.row(sums.n_rows()));
  parallel::sum(all);
  Matrix total = sums;
  std::copy(all.begin(), all.end(), total.row(0));
  return 0.5 * (total + total.transposed());
}

template class EnergyProducts<2>;
template class EnergyProducts<3>;
} // namespace kerf
