#pragma once

#include <kerf/results/solution.h>

/// Tensors here are in the order of spatial_stress().
namespace kerf
{
/// The whole strain, in three dimensions, of the @p states that @p solution has at @p points.
template <int dim>
std::vector<std::array<double, 6>> spatial_strains(const Solution<dim> &solution,
                                                   const Part<dim> &part, const Points<dim> &points,
                                                   const std::vector<State<dim>> &states);

/// The greatest first. Two that are nearly equal have eight digits.
std::array<double, 3> principal_values(const std::array<double, 6> &tensor);
} // namespace kerf
