#include "tensor_energy.h"

#include <kerf/method/terms.h>
#include <kerf/system/bodies.h>

namespace kerf
{
namespace
{
template <int dim>
class EnergyProducts
{
public:
  EnergyProducts(Discretization<dim> &discretization, const std::vector<Vector> &solutions,
                 const Tensors<dim> &gradients)
      : discretization(discretization), solutions(solutions), gradients(gradients),
        n(solutions.size()), sums(n, n)
  {
  }

  void add(const Element<dim> &element)
  {
    for (const Part<dim> &part : element.parts)
    {
      const Rule<dim> &rule = part.piece.rule;
      Matrix stresses(n, rule.size() * dim * dim);
      Matrix strains(n, rule.size() * dim * dim);
      const auto states = states_at(element, part, rule.points);
      for (unsigned i = 0; i < n; ++i)
        for (unsigned q = 0; q < rule.size(); ++q)
          for (unsigned c = 0; c < dim * dim; ++c)
          {
            stresses(i, q * dim * dim + c) =
                rule.weights[q] * states[i][q].stress[c / dim][c % dim];
            strains(i, q * dim * dim + c) = states[i][q].gradient[c / dim][c % dim];
          }
      sums.add(1, stresses * strains.transposed());
    }
    for_each_interface(element, [&](const Interface<dim> &interface) { add(element, interface); });
  }

  Matrix result() const
  {
    std::vector<double> all(sums.row(0), sums.row(n));
    parallel::sum(all);
    Matrix total(n, n);
    std::copy(all.begin(), all.end(), total.row(0));
    return 0.5 * (total + total.transposed());
  }

private:
  std::vector<std::vector<State<dim>>> states_at(const Element<dim> &element, const Part<dim> &part,
                                                 const Points<dim> &points)
  {
    std::vector<std::vector<State<dim>>> states;
    for (unsigned i = 0; i < n; ++i)
    {
      discretization.mean_gradient = gradients[i];
      states.push_back(Solution<dim>{discretization, solutions[i]}.at(element, part, points));
    }
    return states;
  }

  /// 2 t . [u] - t . t / K for a bond or a stiff spring K, and K [u] . [u] for a weak one.
  void add(const Element<dim> &element, const Interface<dim> &interface)
  {
    const Rule<dim> &rule = interface.rule;
    const auto in = states_at(element, interface.inside, rule.points);
    const auto out = states_at(element, interface.outside, rule.points);
    const auto springs = interface.stiffness(rule);
    // The side that gives way more easily has the better traction.
    const double plain = 40 / interface.inside.cell.diameter();
    const auto stiffness = [&](const Part<dim> &part)
    { return penalty_bound(part, plain) * part.mean_moduli().mu; };
    const double stiffness_in = stiffness(interface.inside);
    const double stiffness_out = stiffness(interface.outside);
    const double weight_in = stiffness_out / (stiffness_in + stiffness_out);
    const double weight_out = stiffness_in / (stiffness_in + stiffness_out);
    Vectors<dim> tractions(n);
    Vectors<dim> jumps(n);
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const auto by_stiffness = [&](const auto &if_stiff, const auto &if_weak)
      {
        const auto of = [&](const double k)
        { return k > stiffness_in * weight_in ? if_stiff(k) : if_weak(k); };
        return by_direction(interface.inside.n_components(), rule.normals[q], of(springs[q][0]),
                            of(springs[q][1]));
      };
      const auto zero = [](double) { return 0.; };
      const Tensor<2, dim> bond = by_stiffness([](double) { return 2.; }, zero);
      const Tensor<2, dim> compliance = by_stiffness([](double k) { return 1 / k; }, zero);
      const Tensor<2, dim> spring = by_stiffness(zero, [](double k) { return k; });
      for (unsigned i = 0; i < n; ++i)
      {
        tractions[i] =
            (weight_in * in[i][q].stress + weight_out * out[i][q].stress) * rule.normals[q];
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

  Discretization<dim> &discretization;
  const std::vector<Vector> &solutions;
  const Tensors<dim> &gradients;
  unsigned n;
  Matrix sums;
};
} // namespace

template <int dim>
bool has_energy_products(const Discretization<dim> &discretization)
{
  const Space &space = discretization.method.space;
  return space.per_material && space.fields.size() == 1 &&
         space.fields[0].location == Field::Location::nodes;
}

template <int dim>
Matrix energy_products(Discretization<dim> &discretization, const std::vector<Vector> &solutions,
                       const Tensors<dim> &gradients)
{
  EnergyProducts<dim> products(discretization, solutions, gradients);
  parallel::together(
      [&]
      {
        discretization.for_each_cell([&](const Cell<dim> &, const Element<dim> &element)
                                     { products.add(element); });
      });
  return products.result();
}

template bool has_energy_products(const Discretization<2> &);
template bool has_energy_products(const Discretization<3> &);
template Matrix energy_products(Discretization<2> &, const std::vector<Vector> &,
                                const Tensors<2> &);
template Matrix energy_products(Discretization<3> &, const std::vector<Vector> &,
                                const Tensors<3> &);
} // namespace kerf
