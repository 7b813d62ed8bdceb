#include <kerf/base/simd.h>
#include <kerf/method/states.h>
#include <kerf/method/stiffness.h>

#include "base/aligned_register.h"
#include "box_shapes.h"

namespace kerf
{
namespace
{
/// Sums @p unknowns, @p stride apart, over the first @p n_axes axes: the value, then its
/// derivatives along them.
template <unsigned n_axes, unsigned n, typename Doubles>
std::array<Doubles, n_axes + 1> contract(const double *unknowns, const std::size_t stride,
                                         const Doubles (*values)[n], const Doubles (*slopes)[n])
{
  std::array<Doubles, n_axes + 1> sums{};
  constexpr unsigned last = n_axes - 1;
  for (unsigned i = 0; i < n; ++i, unknowns += stride * power(n, last))
    if constexpr (last == 0)
    {
      sums[0] += *unknowns * values[0][i];
      sums[1] += *unknowns * slopes[0][i];
    }
    else
    {
      const auto inner = contract<last, n>(unknowns, stride, values, slopes);
      for (unsigned k = 0; k < n_axes; ++k)
        sums[k] += inner[k] * values[last][i];
      sums[n_axes] += inner[0] * slopes[last][i];
    }
  return sums;
}

template <typename Lanes, int dim, unsigned n>
void interpolate_in_lanes(const LineShapes<n> &shapes, const Part<dim> &part,
                          const double *unknowns, const Points<dim> &points, State<dim> *states)
{
  using Doubles = typename simd::AlignedRegister<Lanes::width>::Type;
  const unsigned n_components = part.n_components();
  for (std::size_t first = 0; first < points.size(); first += Lanes::width)
  {
    const std::size_t n_lanes = std::min<std::size_t>(Lanes::width, points.size() - first);
    Doubles values[dim][n];
    Doubles slopes[dim][n];
    for (unsigned d = 0; d < dim; ++d)
    {
      Doubles x{};
      for (unsigned lane = 0; lane < Lanes::width; ++lane)
        x[lane] = points[first + std::min<std::size_t>(lane, n_lanes - 1)][d];
      shapes.evaluate(x, values[d], slopes[d]);
      for (Doubles &slope : slopes[d])
        slope *= part.cell.inverse_jacobian[d][d];
    }
    for (unsigned c = 0; c < n_components; ++c)
    {
      const auto sums = contract<dim, n>(unknowns + c, n_components, values, slopes);
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
      {
        states[first + lane].value[c] = sums[0][lane];
        for (unsigned d = 0; d < dim; ++d)
          states[first + lane].gradient[c][d] = sums[d + 1][lane];
      }
    }
  }
}
} // namespace

template <int dim>
void apply_material_law(const Part<dim> &part, const Points<dim> &points,
                        std::vector<State<dim>> &states)
{
  if (points.empty())
    return;
  // What is constant is taken at one point.
  const Points<dim> first{points.front()};
  const bool has_one_law = part.has_constant_moduli();
  const bool has_one_strain = has_one_law && part.has_constant_loads();
  const std::vector<Moduli> moduli = part.moduli(has_one_law ? first : points);
  Tensors<dim> eigenstrain = part.eigenstrain(has_one_strain ? first : points);
  eigenstrain.resize(std::max<std::size_t>(eigenstrain.size(), 1));
  const unsigned law_step = has_one_law ? 0 : 1;
  const unsigned strain_step = eigenstrain.size() == 1 ? 0 : 1;
  if (part.is_anisotropic())
  {
    const Stiffness<dim> law = part.stiffness(points);
    for (unsigned q = 0; q < points.size(); ++q)
    {
      const Tensor<2, dim> elastic = states[q].gradient - eigenstrain[q * strain_step];
      states[q].stress = law[q].stress(elastic);
      states[q].pressure = -moduli[q * law_step].lambda * trace(elastic);
    }
    return;
  }
  for (unsigned q = 0; q < points.size(); ++q)
  {
    State<dim> &state = states[q];
    const Moduli &law = moduli[q * law_step];
    double elastic[dim][dim];
    double volume_change = 0;
#pragma GCC unroll 3
    for (unsigned i = 0; i < dim; ++i)
    {
#pragma GCC unroll 3
      for (unsigned j = 0; j < dim; ++j)
        elastic[i][j] = state.gradient[i][j] - eigenstrain[q * strain_step][i][j];
      volume_change += elastic[i][i];
    }
    state.pressure = -law.lambda * volume_change;
#pragma GCC unroll 3
    for (unsigned i = 0; i < dim; ++i)
#pragma GCC unroll 3
      for (unsigned j = 0; j < dim; ++j)
        state.stress[i][j] = law.mu * (elastic[i][j] + (law.is_diffusion ? 0 : elastic[j][i])) -
                             (i == j ? state.pressure : 0);
  }
}

template <int dim>
std::vector<State<dim>> lagrange_states(const Part<dim> &part, const unsigned degree,
                                        const std::vector<double> &unknowns,
                                        const Points<dim> &points)
{
  std::vector<State<dim>> states(points.size());
  with_line_shapes(degree,
                   [&](const auto &shapes)
                   {
                     simd::run(
                         [&](auto lanes) {
                           interpolate_in_lanes<decltype(lanes)>(shapes, part, unknowns.data(),
                                                                 points, states.data());
                         });
                   });
  apply_material_law(part, points, states);
  return states;
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template void apply_material_law(const Part<dim> &, const Points<dim> &,                         \
                                   std::vector<State<dim>> &);                                     \
  template std::vector<State<dim>> lagrange_states(                                                \
      const Part<dim> &, unsigned, const std::vector<double> &, const Points<dim> &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
