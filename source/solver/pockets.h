#pragma once

#include <kerf/system/discretization.h>
#include <kerf/system/operator.h>

namespace kerf
{
/// The connected pieces of a soft material beside a far stiffer one, such as drops in a solid.
///
/// What resists a constant pressure in one is the wall round it. The pressure's mass matrix over mu
/// knows nothing of that, so each pocket would cost GMRES some steps. This corrects its constant by
/// the Schur complement itself.
class Pockets
{
public:
  /// Sets the displacements of its second argument from the forces in its first.
  using Solve = std::function<void(const Vector &, Vector &)>;

  /// Collective.
  template <int dim>
  Pockets(const Discretization<dim> &discretization, const SystemMatrix &matrix,
          const Solve &displacements);

  /// Adds to the pressures @p x what the mass matrix has left out for the residual @p b.
  /// Collective.
  void correct(const Vector &b, Vector &x) const;

private:
  /// An owned pressure in a pocket.
  struct Member
  {
    unsigned unknown;
    unsigned pocket;
    double unity;
  };

  std::vector<double> sums_of(const Vector &values) const;

  /// Each pocket's change of volume under a unit pressure, with a few samples for all.
  std::vector<double> compliances(const SystemMatrix &matrix, const Solve &displacements) const;

  std::vector<Member> members;
  std::vector<double> gains; ///< For each pocket.
};
} // namespace kerf
