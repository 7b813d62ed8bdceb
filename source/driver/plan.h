#pragma once

#include <kerf/system/first_guess.h>

namespace kerf
{
/// One of the matrices that a problem takes, on any mesh.
template <int dim>
struct Subproblem
{
  std::shared_ptr<const Problem> variant; ///< What `laws` refers to, unless that is the user's.
  std::shared_ptr<const MaterialLaws<dim>> laws;
  std::shared_ptr<const Method<dim>> method;
  bool is_antiplane = false; ///< The scalar problem of the displacement along z.

  /// In a cell: the rows of its tensor that this one gives, and their unit strains.
  std::vector<unsigned> components = {};
  std::vector<Loading<dim>> units = {};
  /// In a cell: its temperature and eigenstrains, or one degree of warming, at no mean strain.
  std::optional<Loading<dim>> held = {};

  FirstGuess<dim> guess = {}; ///< From the last mesh.
};

/// Divides a problem by its physics, by the shears along z, and by what holds on a cell's sides.
template <int dim>
struct Plan
{
  /// @p method is the one of this @p name, and like @p problem must outlive the plan. Collective.
  Plan(const Problem &problem, const std::string &name, const Method<dim> &method);

  const Problem &problem;
  std::vector<Subproblem<dim>> main; ///< The first has the problem's own physics.
  std::vector<Subproblem<dim>> heat; ///< In thermoelasticity.
};

/// The same with all sides fixed, so that the estimate asks nothing of their tractions.
template <int dim>
Subproblem<dim> with_fixed_sides(const Subproblem<dim> &subproblem);
} // namespace kerf
