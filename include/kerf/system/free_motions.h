#pragma once

#include <kerf/system/assembly.h>
#include <kerf/system/restraints.h>

namespace kerf
{
/// The rigid motions, or in diffusion the constants, that nothing holds. They make the matrix
/// singular, so one unknown is pinned for each. Under a balanced load the pins exert no force, and
/// once the mean motion is removed the solution does not depend on them. All is collective.
template <int dim>
class FreeMotions
{
public:
  /// See check_equilibrium() for what it throws.
  explicit FreeMotions(const Discretization<dim> &discretization);

  /// Unless @p is_checked, the loads must balance, and no loose piece is named.
  FreeMotions(const Discretization<dim> &discretization, bool is_checked);

  void pin(SystemMatrix &matrix);

  /// Moves a first @p guess, if it is not empty, until it is 0 at the pins.
  void move_onto_pins(Vector &guess) const;

  /// Removes what quadrature has left unbalanced in @p load, and gives the pins their values.
  void balance(const SystemMatrix &matrix, Load &load) const;

  /// Leaves each body without a mean in its free motions, or with that of the exact solution.
  void remove_from(Vector &solution) const;

  /// The same for a solution that is being evaluated anyway. Its @p means start empty, and get the
  /// @p states at the points of each part's rule, whose values hold @p mean_gradient. Only the
  /// last call communicates.
  void add_to_means(const Part<dim> &part, const std::vector<State<dim>> &states,
                    const Tensor<2, dim> &mean_gradient, std::vector<double> &means) const;
  void remove_means(const std::vector<double> &means, Vector &solution) const;

private:
  class Moments;

  /// Sets the shifts, if the method's unknowns are not plain values.
  void interpolate_motions();

  /// Subtracts from @p values the free motion that fits their @p moments best.
  void subtract_fit(Moments &moments, Vector &values) const;

  /// Calls visit(unknown, body, shift, volume) for the values at the first @p n_nodes nodes.
  template <typename Visit>
  void for_each_value(unsigned n_nodes, const Visit &visit) const;

  const Discretization<dim> &discretization;
  std::optional<Bodies<dim>> bodies;
  std::vector<Freedom> freedoms; ///< Empty if nothing is free.
  std::vector<typename Bodies<dim>::Place> places;
  std::vector<Motion> shifts; ///< Of each unknown, or empty.
  Flags is_pinned;
};
} // namespace kerf
