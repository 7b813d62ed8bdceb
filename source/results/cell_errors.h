#pragma once

#include <kerf/results/recovery.h>

#include "samples.h"

namespace kerf
{
/// The squared errors in energy of one solution, for each owned cell, before ErrorEstimate has
/// weighed the geometry.
struct CellErrors
{
  std::vector<double> of_solution;
  std::vector<double> of_data;   ///< See WildData.
  std::vector<double> densities; ///< Of the energy, in the part where that is highest.
  double energy = 0;             ///< Doubled, on this rank.
  double scale = 0;              ///< Likewise, of the terms whose rounding the energy has.
  std::vector<std::string> warnings = {};

  /// Of a field whose energy counts together with this one's.
  void add(const CellErrors &other);
};

/// Finds the CellErrors of some solutions.
template <int dim>
class ErrorSampler
{
public:
  explicit ErrorSampler(const std::vector<Solution<dim>> &solutions);

  void add(CellSamples<dim> &samples);

  /// Call once. Collective.
  std::vector<CellErrors> finish();

private:
  void add_volume(CellSamples<dim> &samples, const Part<dim> &part);
  void add_data();

  const std::vector<Solution<dim>> &solutions;
  const Discretization<dim> &discretization;
  std::unique_ptr<Recovery<dim>> recovery;
  std::vector<CellErrors> errors;
  std::vector<bool> has_own_estimate;
  double length_square; ///< Of the mesh's diagonal.
};

/// A fit follows a part of the error: an eighth of it where the solution is smooth, and over half
/// at a singular corner. This keeps the estimate above the error in the first case and near it in
/// the second.
inline constexpr double estimate_safety = 1.5;
} // namespace kerf
