#include <kerf/results/solution.h>

namespace kerf
{
template <int dim>
std::vector<State<dim>> Solution<dim>::at(const Element<dim> &element, const Part<dim> &part,
                                          const Points<dim> &points) const
{
  if (points.empty())
    return {};
  std::vector<State<dim>> states = discretization.method.evaluate(
      part, discretization.unknowns_of(element, part, unknowns), points);
  if (const Tensor<1, dim> &offset = discretization.cuts.offset; offset.norm_square() > 0)
    for (State<dim> &state : states)
      state.value += offset;
  if (problem().homogenization)
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      states[q].value += part.mean_gradient * part.cell.to_real(points[q]);
      states[q].gradient += part.mean_gradient;
    }
  return states;
}

template struct Solution<2>;
template struct Solution<3>;
} // namespace kerf
