#include <kerf/method/terms.h>
#include <kerf/results/measures.h>

#include "system/embedding.h"
#include "system/surface_sections.h"

namespace kerf
{
namespace
{
/// Tests the discrete equations with a translation, so that the reactions balance the loads
/// exactly. A fixed unknown's residual is a support's force; so is what Nitsche's terms add to the
/// equations. Where two supports share a node, each gets its own integral of the traction and half
/// of the rest.
template <int dim>
class Reactions
{
public:
  explicit Reactions(const Solution<dim> &solution)
      : solution(solution), discretization(solution.discretization),
        numbering(*discretization.numbering), names(discretization.sections->names),
        supports(names.size()), estimates(numbering.size()), scratch(numbering.size())
  {
  }

  std::map<std::string, Numbers> measure(const LinearSystem &system)
  {
    parallel::together(
        [&]
        {
          discretization.for_each_cell(
              [&](const Cell<dim> &cell, const Element<dim> &element)
              {
                discretization.for_each_boundary(cell, element,
                                                 [&](const Boundary<dim> &boundary) {
                                                   add(element, boundary.under(solution.loading));
                                                 });
              });
        });

    Vector unknowns = solution.unknowns;
    Vector residual;
    system.matrix.apply_unconstrained(unknowns, residual);
    numbering.collect(estimates);

    std::vector<std::vector<std::size_t>> owned(supports.size());
    Flags n_supports(numbering.size());
    for (unsigned s = 0; s < supports.size(); ++s)
    {
      supports[s].exists = parallel::any(supports[s].exists);
      Flags is_member(supports[s].exists ? numbering.size() : 0);
      if (!supports[s].exists)
        continue;
      for (const std::size_t unknown : supports[s].fixed)
        is_member[unknown] = 1;
      numbering.collect(is_member, std::bit_or<>());
      for (const std::size_t unknown : system.matrix.fixed)
        if (unknown < numbering.owned_size() && is_member[unknown] != 0)
        {
          owned[s].push_back(unknown);
          ++n_supports[unknown];
        }
    }

    std::map<std::string, Numbers> result;
    for (unsigned s = 0; s < supports.size(); ++s)
    {
      if (!supports[s].exists)
        continue;
      for (const std::size_t i : owned[s])
        add_force(supports[s], i,
                  (residual[i] - system.load.forces[i] - estimates[i]) / n_supports[i]);
      Numbers force(supports[s].force.begin(),
                    supports[s].force.begin() + solution.problem().n_components());
      parallel::sum(force);
      result[names[s]] = force;
    }
    return result;
  }

private:
  struct Support
  {
    bool exists = false;
    std::array<double, 3> force{};
    std::vector<std::size_t> fixed;
  };

  void add_force(Support &support, const std::size_t unknown, const double force) const
  {
    const unsigned block = numbering.block_size();
    if (const unsigned c = discretization.component(unknown / block, unknown % block); c != none)
      support.force[c] += discretization.unity(unknown / block) * force;
  }

  void add(const Element<dim> &element, const Boundary<dim> &boundary)
  {
    const bool has_convection = boundary.condition.convection.given();
    if (!boundary.has_fixed() && !has_convection)
      return;
    Support &support = supports[boundary.section];
    support.exists = true;
    const Part<dim> &part = boundary.part;
    const Rule<dim> &rule = boundary.rule;
    const auto states = solution.at(element, part, rule.points);
    Vectors<dim> traction(rule.size());
    for (unsigned q = 0; q < rule.size(); ++q)
      for (unsigned c = 0; c < dim; ++c)
        traction[q][c] = boundary.is_fixed(c) ? states[q].stress[c] * rule.normals[q] : 0;

    // A mixed method has no translation among its test functions, and balances its own traction.
    const std::vector<Field> &fields = discretization.fields;
    if (std::none_of(fields.begin(), fields.end(),
                     [](auto &field) { return field.role == Field::Role::solution; }))
    {
      for (unsigned q = 0; q < rule.size(); ++q)
        for (unsigned c = 0; c < dim; ++c)
          support.force[c] += rule.weights[q] * traction[q][c];
      return;
    }

    const unsigned block = numbering.block_size();
    LocalSystem local(element.n_unknowns(), true);
    discretization.method.integrate_boundary(boundary, local);
    if (!local.matrix.empty())
    {
      std::vector<double> values;
      for (const Part<dim> &each : element.parts)
        for (const double value : discretization.unknowns_of(element, each, solution.unknowns))
          values.push_back(value);
      const std::vector<double> product = local.matrix * values;
      for (unsigned i = 0; i < local.size(); ++i)
        if (const unsigned c = discretization.component(element.nodes[i / block], i % block);
            c != none && (has_convection || boundary.is_fixed(c)))
          support.force[c] +=
              discretization.unity(element.nodes[i / block]) * (local.load[i] - product[i]);
    }

    const Vectors<dim> flux = has_convection ? boundary.load(rule) : Vectors<dim>();
    for (unsigned q = 0; q < flux.size(); ++q) // It is a load, and no reaction.
      support.force[0] -= rule.weights[q] * flux[q][0];

    LocalSystem estimate(element.n_unknowns(), false);
    if (!local.fixed.empty() && !rule.empty() &&
        (fields.front().location == Field::Location::nodes || discretization.has_coefficients(0)))
      estimate.add_load(
          rule, traction,
          value_trace(part, {shape_values(discretization, part, 0, rule.points), {}}, estimate));
    add_forces(discretization, element, estimate.load, scratch);
    for (const auto &entry : local.fixed)
    {
      const std::size_t unknown =
          std::size_t{element.nodes[entry.first / block]} * block + entry.first % block;
      support.fixed.push_back(unknown);
      add_force(support, unknown, scratch[unknown]);
      estimates[unknown] += scratch[unknown];
    }
    for (const std::size_t node : element.nodes)
      std::fill_n(&scratch[node * block], block, 0.);
  }

  const Solution<dim> &solution;
  const Discretization<dim> &discretization;
  const Numbering &numbering;
  const std::vector<std::string> &names;
  std::vector<Support> supports;
  Vector estimates; ///< Of each fixed unknown's residual, from the traction on all of its supports.
  Vector scratch;
};
} // namespace

template <int dim>
std::map<std::string, Numbers> measure_reactions(const Solution<dim> &solution,
                                                 const LinearSystem &system)
{
  return Reactions<dim>(solution).measure(system);
}

template std::map<std::string, Numbers> measure_reactions(const Solution<2> &,
                                                          const LinearSystem &);
template std::map<std::string, Numbers> measure_reactions(const Solution<3> &,
                                                          const LinearSystem &);
} // namespace kerf
