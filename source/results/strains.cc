#include "strains.h"

#include "method/material_laws.h"

namespace kerf
{
namespace
{
/// Sets the strains out of the plane of a thin plate, which are free.
void add_thickness_strains(const Part<2> &part, const Points<2> &points,
                           const std::vector<State<2>> &states,
                           std::vector<std::array<double, 6>> &strains)
{
  const std::vector<voigt::Vector<>> free = part.laws->free_strain(part, points);
  const std::vector<Moduli> moduli = part.moduli(points);
  const std::vector<voigt::Stiffness<>> laws = part.is_anisotropic()
                                                   ? part.laws->whole_stiffness(part, points)
                                                   : std::vector<voigt::Stiffness<>>();
  Matrix compliance(6, 6);
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    const Tensor<2, 2> &stress = states[q].stress;
    std::vector<double> strain{0, 0, states[q].pressure / (2 * moduli[q].mu), 0, 0, 0};
    if (q < laws.size() && (q == 0 || laws[q] != laws[q - 1]))
    {
      for (unsigned i = 0; i < 6; ++i)
        std::copy(laws[q][i].begin(), laws[q][i].end(), compliance.row(i));
      compliance = compliance.inverse();
    }
    if (!laws.empty())
      strain = compliance * std::vector<double>{stress[0][0], stress[1][1], 0, 0, 0, stress[0][1]};
    for (unsigned k = 2; k < 5 && !free.empty(); ++k)
      strain[k] += free[q][k];
    strains[q][2] = strain[2];
    strains[q][4] = strain[3] / 2;
    strains[q][5] = strain[4] / 2;
  }
}
} // namespace

template <int dim>
std::vector<std::array<double, 6>> spatial_strains(const Solution<dim> &solution,
                                                   const Part<dim> &part, const Points<dim> &points,
                                                   const std::vector<State<dim>> &states)
{
  std::vector<std::array<double, 6>> strains;
  strains.reserve(states.size());
  for (const State<dim> &state : states)
  {
    const Tensor<2, dim> e = (state.gradient + transpose(state.gradient)) / 2;
    if constexpr (dim == 3)
      strains.push_back({e[0][0], e[1][1], e[2][2], e[0][1], e[1][2], e[0][2]});
    else
      strains.push_back({e[0][0], e[1][1],
                         solution.loading != nullptr ? solution.loading->axial_strain : 0, e[0][1],
                         0, 0});
  }
  if constexpr (dim == 2)
  {
    if (solution.problem().plane_stress && !points.empty())
      add_thickness_strains(part.under(solution.loading), points, states, strains);
    if (solution.antiplane != nullptr)
    {
      const std::vector<State<dim>> along_z = solution.antiplane->beside(part, points);
      for (std::size_t q = 0; q < points.size(); ++q)
      {
        strains[q][4] = along_z[q].gradient[0][1] / 2;
        strains[q][5] = along_z[q].gradient[0][0] / 2;
      }
    }
  }
  return strains;
}

/// By Lode's angle: an iteration at every point would take longer than writing the file.
std::array<double, 3> principal_values(const std::array<double, 6> &tensor)
{
  const double mean = (tensor[0] + tensor[1] + tensor[2]) / 3;
  const double radius = von_mises(tensor) / 3;
  if (radius == 0)
    return {mean, mean, mean};
  std::array<double, 6> s{};
  for (unsigned i = 0; i < 6; ++i)
    s[i] = (tensor[i] - (i < 3 ? mean : 0)) / radius;
  const double determinant = s[0] * (s[1] * s[2] - s[4] * s[4]) -
                             s[3] * (s[3] * s[2] - s[4] * s[5]) +
                             s[5] * (s[3] * s[4] - s[1] * s[5]);
  const double angle = std::acos(std::clamp(determinant / 2, -1., 1.)) / 3;
  const double along = radius * std::cos(angle), across = std::sqrt(3.) * radius * std::sin(angle);
  return {mean + 2 * along, mean - along + across, mean - along - across};
}

template std::vector<std::array<double, 6>> spatial_strains(const Solution<2> &, const Part<2> &,
                                                            const Points<2> &,
                                                            const std::vector<State<2>> &);
template std::vector<std::array<double, 6>> spatial_strains(const Solution<3> &, const Part<3> &,
                                                            const Points<3> &,
                                                            const std::vector<State<3>> &);
} // namespace kerf
