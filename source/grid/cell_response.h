#pragma once

#include "cell_fields.h"

namespace kerf::grid
{
/// A cell's solutions under unit loads, and the effective law that follows from them. Collective.
class CellResponse
{
public:
  struct Task
  {
    Problem::Sides sides = Problem::Sides::periodic;
    std::vector<unsigned> strains; ///< Those of the Strains that will not be 0.
    Stopping stopping;
    bool keeps_precision = false; ///< Of solution_for(). Uniform stress always does.
    /// Given the solution under each unit strain of `strains` in full precision, and its energy.
    std::function<void(unsigned strain, const Solution &, double energy)> on_solution = {};
  };

  CellResponse(const Medium &medium, LinearSolver &solver, const Task &task);

  /// It refers to this object.
  Solution solution_for(const State &strain) const;

  /// If not, mirrored sides keep two strains from acting on each other.
  bool have_same_symmetry(unsigned a, unsigned b) const;

  /// Its columns for Task::strains are known, and so are its rows for them.
  Law law{};
  unsigned iterations = 0; ///< The most under any load.
  double least_share = 0;  ///< The greatest LinearSolution::least_share.

  /// Under uniform stress, the components that voids on the sides keep from being applied.
  std::vector<unsigned> blocked;

private:
  struct Load
  {
    unsigned strain;
    bool is_stress = false; ///< A unit stress on the sides, in place of a unit strain.
    NodeField field = {};
  };

  void list_loads(const Task &task);
  void solve(std::size_t number, LinearSolver &solver, const Task &task);
  void turn_stresses_into_strains();
  Supports supports_for(unsigned strain) const;

  const Medium &medium;
  Problem::Sides sides;
  Law mean_law;
  std::vector<Load> loads;
};
} // namespace kerf::grid
