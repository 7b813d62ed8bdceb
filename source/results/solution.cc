#include <kerf/method/states.h>
#include <kerf/results/solution.h>

#include "method/material_laws.h"
#include "samples.h"

namespace kerf
{
template <int dim>
std::vector<voigt::Row<>>
evaluate_solution(const Solution<dim> &solution, const Part<dim> &unloaded,
                  const std::vector<double> &unknowns, const Points<dim> &points,
                  std::vector<State<dim>> &states)
{
  if (points.empty())
    return {};
  const Part<dim> part = unloaded.under(solution.loading);
  states = solution.discretization.method.evaluate(part, unknowns, points);
  if (part.loading != nullptr && part.loading->offset.norm_square() > 0)
    for (State<dim> &state : states)
      state.value += part.loading->offset;
  if (const Tensor<2, dim> mean = part.mean_gradient; mean.norm_square() > 0)
  {
    const Tensor<1, dim> corner = mean * part.cell.vertices[0];
    const Tensor<2, dim> slope = mean * part.cell.jacobian;
    for (std::size_t q = 0; q < points.size(); ++q)
#pragma GCC unroll 3
      for (unsigned i = 0; i < dim; ++i)
      {
        double value = corner[i];
#pragma GCC unroll 3
        for (unsigned j = 0; j < dim; ++j)
        {
          value += slope[i][j] * points[q][j];
          states[q].gradient[i][j] += mean[i][j];
        }
        states[q].value[i] += value;
      }
  }
  if constexpr (dim == 2)
  {
    std::vector<voigt::Row<>> held = solution.discretization.laws->complete(part, points, states);
    if (solution.antiplane != nullptr)
    {
      const std::vector<State<dim>> shears = solution.antiplane->beside(part, points);
      for (std::size_t q = 0; q < points.size(); ++q)
      {
        states[q].out_of_plane[1] = shears[q].stress[0][1];
        states[q].out_of_plane[2] = shears[q].stress[0][0];
      }
    }
    return held;
  }
  return {};
}

template <int dim>
std::vector<State<dim>> Solution<dim>::at(const Element<dim> &element, const Part<dim> &part,
                                          const Points<dim> &points) const
{
  std::vector<State<dim>> states;
  if (!points.empty())
    evaluate_solution(*this, part, discretization.unknowns_of(element, part, unknowns), points,
                      states);
  return states;
}

template <int dim>
std::vector<State<dim>> Solution<dim>::beside(const Part<dim> &other,
                                              const Points<dim> &points) const
{
  Element<dim> element;
  discretization.select(other.cell, element);
  return at(element, *element.part_at(other.index()), points);
}

template <int dim>
std::vector<State<dim>> Solution<dim>::exact(const Part<dim> &part, const Points<dim> &points) const
{
  std::vector<State<dim>> states = part.exact(points);
  if (loading != nullptr && (loading->temperature || loading->axial_strain != 0) &&
      !part.material().is_incompressible)
  {
    apply_material_law(part.under(loading), points, states);
    discretization.laws->complete(part.under(loading), points, states);
  }
  return states;
}

template struct Solution<2>;
template struct Solution<3>;
template std::vector<voigt::Row<>> evaluate_solution(const Solution<2> &, const Part<2> &,
                                                     const std::vector<double> &, const Points<2> &,
                                                     std::vector<State<2>> &);
template std::vector<voigt::Row<>> evaluate_solution(const Solution<3> &, const Part<3> &,
                                                     const std::vector<double> &, const Points<3> &,
                                                     std::vector<State<3>> &);
} // namespace kerf
