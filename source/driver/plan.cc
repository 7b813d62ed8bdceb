#include "plan.h"

#include <kerf/input/strings.h>
#include <kerf/method/loader.h>
#include <kerf/results/tables.h>

#include "method/material_laws.h"

namespace kerf
{
namespace
{
/// Bit d: a mirror across axis d changes the sign of the load.
using Parity = unsigned;

Problem antiplane_problem(Problem problem)
{
  problem.physics = Physics::diffusion;
  problem.generalized_plane = false;
  for (Material &material : problem.materials)
  {
    material.eigenstrain = {};
    if (const Formula moduli = material.moduli; moduli.given())
      material.moduli = Formula({moduli[0], 0}, moduli.origin());
    if (const Formula spring = material.surface.stiffness; spring.given())
      material.surface.stiffness = Formula({spring[1], spring[1]}, spring.origin());
  }
  return problem;
}

/// Holds the fluctuation on the sides as @p sides has it.
void hold_sides(const Problem::Sides sides, const Parity parity, Problem &problem)
{
  const unsigned n = problem.n_components();
  const std::vector<std::string> names = box_boundary_names(problem.dimension);
  for (unsigned face = 0; face < names.size(); ++face)
  {
    const bool is_odd = (parity >> (face / 2) & 1U) != 0;
    Condition &condition = problem.boundaries[names[face]];
    for (unsigned c = 0; c < n; ++c)
      condition.fixed[c] =
          sides == Problem::Sides::uniform_strain || is_odd != (n > 1 && c == face / 2);
  }
}

template <int dim>
Subproblem<dim> variant_of(const Subproblem<dim> &subproblem, Problem problem)
{
  const auto variant = std::make_shared<const Problem>(std::move(problem));
  return {variant, std::make_shared<MaterialLaws<dim>>(*subproblem.laws, *variant),
          subproblem.method, subproblem.is_antiplane};
}

/// The unit strain or gradient of a component of the tensor, if it is one of @p subproblem's.
template <int dim>
std::optional<std::pair<Loading<dim>, Parity>> unit_load(const Subproblem<dim> &subproblem,
                                                         const std::string &name)
{
  Loading<dim> unit{false};
  const unsigned i = name.front() - 'x';
  const unsigned j = name.back() - 'x';
  if (subproblem.is_antiplane != (i < dim && j >= dim) || (name.size() == 1 && i >= dim))
    return {};
  if (i >= dim)
    unit.axial_strain = 1;
  else if (name.size() == 1 || subproblem.is_antiplane)
  {
    unit.mean_gradient[0][i] = 1;
    return std::pair(unit, 1U << i);
  }
  else
    unit.mean_gradient[i][j] = unit.mean_gradient[j][i] = i == j ? 1 : 0.5;
  return std::pair(unit, (1U << i) ^ (1U << j));
}

template <int dim>
std::optional<Loading<dim>> held_load(const Problem &problem, const bool is_antiplane)
{
  const bool is_warm = !problem.cell_load || problem.temperature.given();
  const auto strains = [&](const Material &material)
  {
    const Material::Axes &axes = material.axes;
    const Formula &beyond = material.eigenstrain_out_of_plane;
    const bool expands = is_warm && material.thermal_expansion.given();
    if (!is_antiplane)
      return expands || !material.eigenstrain.is_zero() || !beyond.is_zero();
    return (expands && (axes.directions.given() || !axes.orientations_file.empty())) ||
           (beyond.given() && !(beyond[1].is(0) && beyond[2].is(0)));
  };
  if (std::none_of(problem.materials.begin(), problem.materials.end(), strains))
    return {};
  Loading<dim> held{problem.cell_load.has_value()};
  held.warming = problem.cell_load ? 0 : 1;
  return held;
}

/// Appends @p whole, or if the sides are mirrored one variant of it for each parity.
template <int dim>
void divide_by_sides(const Problem &problem, const Subproblem<dim> &whole,
                     std::vector<Subproblem<dim>> &subproblems)
{
  using Sides = Problem::Sides;
  std::map<Parity, Subproblem<dim>> classes;
  const auto class_of = [&](Parity parity) -> Subproblem<dim> &
  {
    parity = problem.sides == Sides::mirrored ? parity : 0;
    const auto [entry, is_new] = classes.try_emplace(parity, whole);
    if (is_new && (problem.sides == Sides::mirrored || problem.sides == Sides::uniform_strain))
    {
      Problem held = whole.laws->problem;
      hold_sides(problem.sides, parity, held);
      entry->second = variant_of(whole, std::move(held));
    }
    return entry->second;
  };
  const std::vector<std::string> names = stress_components(problem);
  for (unsigned i = 0; i < names.size(); ++i)
    if (const auto unit = unit_load(whole, names[i]))
    {
      class_of(unit->second).components.push_back(i);
      class_of(unit->second).units.push_back(unit->first);
    }
  if (const auto held = held_load<dim>(problem, whole.is_antiplane))
    class_of(0).held = held;

  // The classes do not couple, so one without a load has the solution 0.
  const auto is_loaded = [&](const unsigned i)
  { return problem.cell_load->strain[i].value_or(problem.cell_load->stress[i]) != 0; };
  for (const auto &[parity, each] : classes)
    if (problem.cell_load
            ? each.held || std::any_of(each.components.begin(), each.components.end(), is_loaded)
            : !each.components.empty())
      subproblems.push_back(each);
  if (subproblems.empty())
    subproblems.push_back(classes.begin()->second);
}

template <int dim>
std::shared_ptr<const Method<dim>> method_for(const Problem &problem, const std::string &name)
{
  const auto choice =
      std::find_if(problem.methods.begin(), problem.methods.end() - 1,
                   [&](const MethodChoice &each) { return same_name(each.name, name); });
  return Loader(problem.plugin_path)
      .load(name, choice->origin)
      .template make<dim>({problem, *choice});
}

template <int dim>
std::vector<Subproblem<dim>> subproblems_of(const Problem &problem, const std::string &name,
                                            std::shared_ptr<const Method<dim>> method)
{
  const Subproblem<dim> whole{{}, std::make_shared<MaterialLaws<dim>>(problem), std::move(method)};
  if (!problem.homogenization)
    return {whole};
  std::vector<Subproblem<dim>> subproblems;
  divide_by_sides(problem, whole, subproblems);
  if (problem.generalized_plane && problem.physics == Physics::elasticity)
  {
    Subproblem<dim> shears = variant_of(whole, antiplane_problem(problem));
    shears.is_antiplane = true;
    // The method may refer to its problem, which variants of that do not keep.
    const auto both =
        std::make_shared<std::pair<decltype(shears.variant), decltype(shears.method)>>(
            shears.variant, method_for<dim>(*shears.variant, name));
    shears.method = {both, both->second.get()};
    divide_by_sides(problem, shears, subproblems);
  }
  return subproblems;
}
} // namespace

template <int dim>
Plan<dim>::Plan(const Problem &problem, const std::string &name, const Method<dim> &method)
    : problem(problem)
{
  parallel::together(
      [&]
      {
        main = subproblems_of<dim>(problem, name, {std::shared_ptr<void>(), &method});
        if (const auto &conduction = problem.conduction)
          heat = subproblems_of(*conduction, name, method_for<dim>(*conduction, name));
      });
}

template <int dim>
Subproblem<dim> with_fixed_sides(const Subproblem<dim> &subproblem)
{
  Problem problem = subproblem.laws->problem;
  hold_sides(Problem::Sides::uniform_strain, 0, problem);
  return variant_of(subproblem, std::move(problem));
}

template struct Plan<2>;
template struct Plan<3>;
template Subproblem<2> with_fixed_sides(const Subproblem<2> &);
template Subproblem<3> with_fixed_sides(const Subproblem<3> &);
} // namespace kerf
