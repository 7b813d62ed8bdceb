#include "motion_moments.h"

namespace kerf
{
namespace
{
/// Integrals over a part, with x the unit coordinates' offset from the centroid.
template <int dim>
struct PartMoments
{
  double volume = 0;
  Point<dim> centroid;
  Tensor<2, dim> spread; ///< Of x (x) x.
  Tensor<1, dim> value;
  Tensor<2, dim> turning; ///< Of value (x) x.
};

template <int dim>
PartMoments<dim> moments_of(const Rule<dim> &rule, const std::vector<State<dim>> &states)
{
  PartMoments<dim> sums;
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    sums.volume += rule.weights[q];
    sums.centroid += rule.weights[q] * rule.points[q];
  }
  sums.centroid /= sums.volume;
  for (unsigned q = 0; q < rule.size(); ++q)
#pragma GCC unroll 3
    for (unsigned i = 0; i < dim; ++i)
    {
      const double value = rule.weights[q] * states[q].value[i];
      const double arm = rule.weights[q] * (rule.points[q][i] - sums.centroid[i]);
      sums.value[i] += value;
#pragma GCC unroll 3
      for (unsigned j = 0; j < dim; ++j)
      {
        sums.spread[i][j] += arm * (rule.points[q][j] - sums.centroid[j]);
        sums.turning[i][j] += value * (rule.points[q][j] - sums.centroid[j]);
      }
    }
  return sums;
}
} // namespace

template <int dim>
void FreeMotions<dim>::add_to_means(const Part<dim> &part, const std::vector<State<dim>> &states,
                                    const Tensor<2, dim> &mean_gradient,
                                    std::vector<double> &means) const
{
  if (freedoms.empty() || !(part.piece.volume > 0) || freedoms[bodies->of(part)].free.empty())
    return;
  const unsigned body = bodies->of(part);
  const unsigned n = bodies->n_motions();
  Moments moments = means.empty() ? Moments(bodies->size(), n) : Moments(n, std::move(means));
  const PartMoments<dim> own = moments_of(part.piece.rule, states);

  // A motion is linear, so its values at the centroid and its steps along the axes are enough.
  const Point<dim> centroid = part.cell.to_real(own.centroid);
  const Tensor<2, dim> &jacobian = part.cell.jacobian;
  Tensor<1, dim> value = own.value - own.volume * (mean_gradient * centroid);
  if (const Problem &problem = part.problem(); n == 1 && !problem.homogenization)
    value[0] -= own.volume * problem.reference_temperature; // No heat reaches such a piece.
  const Tensor<2, dim> spread = jacobian * own.spread * transpose(jacobian);
  const Tensor<2, dim> turning = own.turning * transpose(jacobian) - mean_gradient * spread;
  for (unsigned c = 0; c < part.n_components(); ++c)
  {
    const Body<dim> &whole = (*bodies)[body];
    moments.add(body, whole.along(centroid, c), own.volume, value[c]);
    std::array<Motion, dim> steps{};
    for (unsigned d = 0; d < dim; ++d)
    {
      steps[d] = whole.along(whole.center + whole.radius * Point<dim>::unit_vector(d), c);
      steps[d][c] = 0;
    }
    for (unsigned d = 0; d < dim && n > 1; ++d)
    {
      moments.add(body, steps[d], 0, turning[c][d] / whole.radius);
      for (unsigned e = 0; e < dim; ++e)
        moments.add_mass(body, steps[d], steps[e], spread[d][e] / (whole.radius * whole.radius));
    }
  }
  means = moments.release();
}

template <int dim>
void FreeMotions<dim>::remove_means(const std::vector<double> &means, Vector &solution) const
{
  if (freedoms.empty())
    return;
  const unsigned n = bodies->n_motions();
  Moments moments = means.empty() ? Moments(bodies->size(), n) : Moments(n, means);
  subtract_fit(moments, solution);
}

template <int dim>
void FreeMotions<dim>::remove_from(Vector &solution) const
{
  if (freedoms.empty())
    return;
  std::vector<double> means;
  const auto add_part = [&](const Element<dim> &element, const Part<dim> &part)
  {
    const Rule<dim> &rule = part.piece.rule;
    if (rule.empty() || freedoms[bodies->of(part)].free.empty())
      return;
    auto states = discretization.method.evaluate(
        part, discretization.unknowns_of(element, part, solution), rule.points);
    const auto exact =
        part.material().exact.given() ? part.exact(rule.points) : std::vector<State<dim>>();
    for (unsigned q = 0; q < exact.size(); ++q)
      states[q].value -= exact[q].value;
    add_to_means(part, states, {}, means);
  };
  parallel::together(
      [&]
      {
        discretization.for_each_cell(
            [&](const Cell<dim> &, const Element<dim> &element)
            {
              for (const Part<dim> &part : element.parts)
                add_part(element, part);
            });
      });
  remove_means(means, solution);
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template void FreeMotions<dim>::add_to_means(                                                    \
      const Part<dim> &, const std::vector<State<(dim)>> &, const Tensor<2, dim> &,                \
      std::vector<double> &) const;                                                                \
  template void FreeMotions<dim>::remove_means(const std::vector<double> &, Vector &) const;       \
  template void FreeMotions<dim>::remove_from(Vector &) const;
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
