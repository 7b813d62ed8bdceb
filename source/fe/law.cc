#include "law.h"

#include <kerf/method/displacement_pressure.h>

#include <numeric>

namespace kerf::fe
{
namespace
{
/// Takes lambda_p out of @p law and returns it. What is left stays definite up to the bulk modulus
/// under an even pressure. Of that it keeps the share of its softest strain, as an isotropic one.
template <int dim>
double split_off_lambda(AnisotropicModuli<dim> &law)
{
  double compressibility = 0;
  for (const auto &row : law.inverse_root())
    compressibility += std::pow(std::accumulate(row.begin(), row.begin() + dim, 0.), 2);
  const double softest = law.extremes()[0];
  constexpr double least_share = 0.01; // As in SplitLaw: 1 / lambda_p must stay of use.
  const double lambda = std::max(1 / compressibility - softest / dim, least_share * softest);
  for (unsigned i = 0; i < dim; ++i)
    for (unsigned j = 0; j < dim; ++j)
      law.entries[i][j] -= lambda;
  return lambda;
}
} // namespace

template <int dim>
Law<dim>::Law(const Part<dim> &part, const Points<dim> &points, const bool has_pressure)
    : stiffness(part.stiffness(points))
{
  if (!has_pressure)
  {
    eigenstress = part.eigenstress(points);
    return;
  }
  SplitLaw<dim> isotropic(part, points);
  compliance = std::move(isotropic.compliance);
  if (stiffness.is_isotropic())
    stiffness = Stiffness<dim>(std::move(isotropic.moduli));
  else
  {
    const auto table = std::make_shared<typename Stiffness<dim>::Table>();
    for (unsigned q = 0; q < points.size(); ++q)
      compliance[q] = q > 0 && stiffness.is_uniform()
                          ? compliance[0]
                          : 1 / split_off_lambda(table->emplace_back(stiffness[q]));
    stiffness = Stiffness<dim>(table);
  }

  const Tensors<dim> &strains = isotropic.eigenstrain;
  const bool has_any =
      std::any_of(strains.begin(), strains.end(), [](auto &e) { return e.norm_square() > 0; });
  for (unsigned q = 0; q < points.size(); ++q)
  {
    dilatation.push_back(trace(strains[q]));
    if (has_any)
      eigenstress.push_back(stiffness.stress(q, strains[q]));
  }
}

template <int dim>
double longitudinal_modulus(const Part<dim> &part, const unsigned axis, const bool has_pressure)
{
  if (!part.is_anisotropic())
  {
    const Moduli mean = part.mean_moduli();
    return has_pressure ? 2 * mean.mu : mean.longitudinal();
  }
  AnisotropicModuli<dim> law = part.mean_stiffness()[0];
  if (has_pressure)
    split_off_lambda(law);
  // Oblique cuts need some of the stiffness along the face.
  constexpr double share_of_stiffest = 0.1;
  return std::max(law.acoustic(Point<dim>::unit_vector(axis)).norm(),
                  share_of_stiffest * law.extremes()[1]);
}

template <int dim>
void apply_pressure(const Part<dim> &part, const Points<dim> &points, const Matrix &shapes,
                    const std::vector<double> &unknowns, std::vector<State<dim>> &states)
{
  if (!part.is_anisotropic())
    return apply_split_law(part, points, shapes, unknowns, states);
  const Law<dim> law(part, points, true);
  const std::vector<Moduli> nearest = part.moduli(points);
  for (unsigned q = 0; q < points.size(); ++q)
  {
    const double pressure =
        std::inner_product(unknowns.end() - shapes.n_columns(), unknowns.end(), shapes.row(q), 0.);
    State<dim> &state = states[q];
    state.stress = law.stiffness.stress(q, state.gradient);
    if (!law.eigenstress.empty())
      state.stress -= law.eigenstress[q];
    for (unsigned d = 0; d < dim; ++d)
      state.stress[d][d] -= pressure;
    state.pressure = nearest[q].lambda * law.compliance[q] * pressure;
  }
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template struct Law<dim>;                                                                        \
  template double longitudinal_modulus(const Part<dim> &, unsigned, bool);                         \
  template void apply_pressure(const Part<dim> &, const Points<dim> &, const Matrix &,             \
                               const std::vector<double> &, std::vector<State<(dim)>> &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf::fe
