#pragma once

#include "node_field.h"
#include "stopping.h"

namespace kerf::grid
{
struct LinearProblem
{
  LayerSource forces;
  LayerSource first_guess; ///< May be empty. It holds the prescribed values.
  Supports supports{};
  double energy = 0;           ///< Twice the size of energies, or 0 if that is unknown.
  bool is_held_at_zero = true; ///< Whether that is the energy of the field 0, which else has none.
};

struct LinearSolution
{
  NodeField values;
  /// The matrix times the values, less the forces where there is no support.
  NodeField imbalance;
  unsigned iterations = 0;
  double least_share = 0; ///< See Progress::least_share().
};

/// deal.II's conjugate gradients round one multigrid cycle. All of it is collective.
class LinearSolver
{
public:
  /// @p coefficients are in units of @p unit_modulus. @p layout must outlive the solutions.
  static std::unique_ptr<LinearSolver> make(Coefficients coefficients, double unit_modulus,
                                            const NodeLayout &layout, bool keeps_anisotropy,
                                            bool in_double_precision);
  virtual ~LinearSolver() = default;

  /// Throws a RunError if the iteration does not converge.
  virtual LinearSolution solve(const LinearProblem &problem, const Stopping &stopping) = 0;
};
} // namespace kerf::grid
