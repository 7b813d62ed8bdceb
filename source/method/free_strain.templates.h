#pragma once

#include "material_laws.h"

/// The members of MaterialLaws for heat and eigenstrains; material_laws.cc instantiates them.
namespace kerf
{
namespace
{
template <int dim>
std::vector<double> values_on(const Formula &formula, const Points<dim> &real)
{
  std::vector<double> values(real.size() * formula.n_components());
  formula.evaluate(dim, real.size(), numbers_of(real), nullptr, values.data());
  return values;
}

/// Of a list that has an entry for each point, or one for all.
template <typename Entry>
const Entry &entry_at(const std::vector<Entry> &entries, const std::size_t q)
{
  return entries[entries.size() == 1 ? 0 : q];
}

/// The elastic strains zz, yz and xz, as far as the plane problem holds them.
inline voigt::Row<> held_strain(const Problem &problem, const voigt::Vector<> &free)
{
  return problem.generalized_plane ? voigt::Row<>{-free[2], 0, 0}
                                   : voigt::Row<>{-free[2], -free[3], -free[4]};
}
} // namespace

template <int dim>
std::vector<double> MaterialLaws<dim>::warming(const Part<dim> &part,
                                               const Points<dim> &points) const
{
  const Loading<dim> *loading = part.loading;
  const bool is_computed = loading != nullptr && loading->temperature;
  const bool is_given = part.has_data() && source.temperature.given();
  const double uniform = loading != nullptr ? loading->warming : 0;
  if (source.materials[part.piece.material].thermal_expansion.is_zero() ||
      !(is_computed || is_given || uniform != 0))
    return {};
  std::vector<double> result =
      is_computed ? loading->temperature(part, points)
      : is_given  ? values_on(source.temperature, part.cell.to_real(points))
                  : std::vector<double>(points.size(), source.reference_temperature);
  for (double &value : result)
    value = (value - source.reference_temperature) + uniform;
  return result;
}

template <int dim>
void MaterialLaws<dim>::check_stays_plane(const Material &material,
                                          const voigt::Vector<> &strain) const
{
  constexpr double rounding = 1e-9; // Far above what turning leaves of a zero shear.
  if (std::hypot(strain[3], strain[4]) > rounding * std::sqrt(voigt::dot(strain, strain)))
    throw InputError(material.origin,
                     "its Eigenstrain or Thermal expansion has a shear yz or xz, which in a static "
                     "run with Plane = generalized no Boundary could hold. Set Dimension = 3.");
}

template <int dim>
std::vector<voigt::Vector<>> MaterialLaws<dim>::free_strain(const Part<dim> &part,
                                                            const Points<dim> &points) const
{
  const unsigned m = part.piece.material;
  const Formula &beyond = source.materials[m].eigenstrain_out_of_plane;
  const bool has_beyond = part.has_data() && !beyond.is_zero();
  const double axial = part.loading != nullptr ? part.loading->axial_strain : 0;
  const std::vector<double> warmth = warming(part, points);
  if (points.empty() || (warmth.empty() && !has_beyond && axial == 0))
    return {};

  std::vector<voigt::Vector<>> strains(points.size(), {0, 0, -axial});
  if (!warmth.empty())
  {
    const Points<dim> real = laws[m]->has_constant_expansion() ? Points<dim>{part.cell.vertices[0]}
                                                               : part.data_points(points);
    const std::vector<voigt::Square<>> expansion = laws[m]->expansion(sample(part, real));
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      const voigt::Vector<> unit = voigt::from_strain(entry_at(expansion, q));
      for (unsigned k = 0; k < 6; ++k)
        strains[q][k] += warmth[q] * unit[k];
    }
  }
  if (has_beyond)
  {
    const std::vector<double> values = values_on(beyond, part.data_points(points));
    for (std::size_t i = 0; i < values.size(); ++i)
      strains[i / 3][2 + i % 3] += (i % 3 == 0 ? 1 : 2) * values[i];
  }
  if (source.generalized_plane && !source.homogenization)
    for (const voigt::Vector<> &strain : strains)
      check_stays_plane(source.materials[m], strain);
  return strains;
}

template <int dim>
void MaterialLaws<dim>::add_eigenstrain(const Part<dim> &part, const Points<dim> &points,
                                        Tensors<dim> &strains) const
{
  std::vector<voigt::Vector<>> free = free_strain(part, points);
  if (free.empty())
    return;
  strains.resize(points.size());
  const std::vector<Section> held = holds_plane() ? sections(part, points) : std::vector<Section>();
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    if (is_antiplane())
    {
      strains[q][0][0] += free[q][4];
      strains[q][0][1] += free[q][3];
      continue;
    }
    for (unsigned k = 0; k < 3 && !held.empty(); ++k)
      free[q][voigt::in_plane[k]] -=
          voigt::dot(entry_at(held, q).contraction[k], held_strain(problem, free[q]));
    for (unsigned i = 0; i < dim; ++i)
      for (unsigned j = 0; j < dim; ++j)
        strains[q][i][j] += (i == j ? 1 : 0.5) * free[q][voigt::index(i, j)];
  }
}

template <int dim>
std::vector<voigt::Row<>> MaterialLaws<dim>::complete(const Part<dim> &part,
                                                      const Points<dim> &points,
                                                      std::vector<State<dim>> &states) const
{
  std::vector<voigt::Row<>> roots;
  if constexpr (dim == 2)
  {
    const std::vector<voigt::Vector<>> free =
        holds_plane() ? free_strain(part, points) : std::vector<voigt::Vector<>>();
    if (!holds_plane() || (free.empty() && !part.is_anisotropic()))
      return roots;
    const std::vector<Section> held = sections(part, points);
    const std::vector<Moduli> moduli = part.moduli(points);
    voigt::Square<> root{};
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      const auto &[contraction, stiffness] = entry_at(held, q);
      State<dim> &state = states[q];
      const voigt::Row<> strain = free.empty() ? voigt::Row<>{} : held_strain(problem, free[q]);
      const voigt::Row<> own = voigt::product(stiffness, strain);
      for (unsigned k = 0; k < 3; ++k)
        state.out_of_plane[k] = own[k] + contraction[0][k] * state.stress[0][0] +
                                contraction[1][k] * state.stress[1][1] +
                                contraction[2][k] * state.stress[0][1];

      // The method has taken the contraction for a change of volume, in place of the strain zz.
      state.pressure -= part.is_anisotropic()
                            ? moduli[q].lambda * (strain[0] - voigt::dot(contraction[0], strain) -
                                                  voigt::dot(contraction[1], strain))
                            : 2 * moduli[q].mu * contraction[0][0] * strain[0];
      state.out_of_plane[0] += state.pressure;

      if (!free.empty() && q < held.size())
        root = AnisotropicModuli<2>{stiffness}.inverse_root();
      if (!free.empty())
        roots.push_back(voigt::product(root, own));
    }
  }
  return roots;
}
} // namespace kerf
