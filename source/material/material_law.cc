#include "material_law.h"

#include <kerf/base/log.h>
#include <kerf/input/strings.h>
#include <kerf/input/text_file.h>

#include "fibre_directions.h"

namespace kerf
{
MaterialLaw::MaterialLaw(const Problem &problem, const unsigned index)
    : problem(problem), material(problem.materials[index])
{
  const Material::Axes &given = material.axes;
  if (!given.orientations_file.empty())
    orientations = parse_orientations(read_text_file(given.orientations_file, given.origin),
                                      given.orientations_file.string(), problem.dimension);
  if (given.follow_fibres)
    fibres = std::make_shared<FibreDirections>(problem, material);
}

bool MaterialLaw::has_constant_axes() const
{
  return material.axes.directions.is_constant() && (!fibres || fibres->are_parallel());
}

bool MaterialLaw::has_constant_moduli() const
{
  return is_isotropic() ? material.moduli.is_constant()
                        : material.anisotropic_moduli.is_constant() && has_constant_axes();
}

bool MaterialLaw::has_constant_expansion() const
{
  const Formula &given = material.thermal_expansion;
  return given.is_zero() ||
         (given.is_constant() && (has_constant_axes() || (given[1].is(given[0].constant()) &&
                                                          given[2].is(given[0].constant()))));
}

std::vector<double> MaterialLaw::values(const Formula &formula, const Sample &sample) const
{
  std::vector<double> result(sample.n_points * formula.n_components());
  formula.evaluate(problem.dimension, sample.n_points, sample.points, nullptr, result.data());
  return result;
}

Coordinates MaterialLaw::point(const Sample &sample, const std::size_t q) const
{
  return geometry::point_at(problem.dimension, sample.points, q);
}

void MaterialLaw::refuse(const Origin &origin, const std::string &fault,
                         const Coordinates &at) const
{
  std::vector<std::string> position;
  for (unsigned d = 0; d < problem.dimension; ++d)
    position.push_back(log::number(at[d], 6));
  throw InputError(origin, fault + " at (" + join(position, ", ") + "). Correct the expressions.");
}

std::optional<voigt::Square<>> MaterialLaw::axes_at(const double *directions,
                                                    const Coordinates &point) const
{
  const Coordinates first =
      fibres ? fibres->at(point) : Coordinates{directions[0], directions[1], directions[2]};
  Coordinates second{-first[1], first[0], 0};
  if (material.axes.directions.n_components() == 6)
    second = {directions[3], directions[4], directions[5]};
  else if (geometry::norm_square(second) <= voigt::least_pivot * geometry::norm_square(first))
    second = {1, 0, 0};
  if (!(geometry::norm_square(geometry::cross(first, second)) >
        voigt::least_pivot * geometry::norm_square(first) * geometry::norm_square(second)))
    return {};
  return voigt::frame(first, second);
}

std::vector<voigt::Square<>> MaterialLaw::axes(const Sample &sample) const
{
  const Formula &directions = material.axes.directions;
  std::vector result(sample.n_points, voigt::diagonal<double>({1, 1, 1}));
  if (has_grains())
  {
    const auto grain = orientations.find(sample.grain);
    if (grain == orientations.end())
      throw InputError(material.axes.origin,
                       "the image has the label " + std::to_string(sample.grain) + ", and " +
                           material.axes.orientations_file.string() +
                           " has no row for it. Add one, or leave it out of Image labels.");
    result.assign(sample.n_points, grain->second);
  }
  if (!directions.given() && !fibres)
    return result;

  const std::vector<double> given = values(directions, sample);
  for (std::size_t q = 0; q < sample.n_points; ++q)
  {
    auto found = axes_at(given.data() + q * directions.n_components(), point(sample, q));
    if (!found) // As on the centre line of radial axes, where any side of it will do.
    {
      Coordinates beside = point(sample, q);
      constexpr double step_share = 1e-9; // Survives rounding, and changes nothing else.
      const double step = step_share * std::max(geometry::norm(geometry::sides(problem.mesh.box)),
                                                geometry::norm(beside));
      for (unsigned d = 0; d < problem.dimension; ++d)
        beside[d] += step / (1 + d);
      found = axes_at(values(directions, {sample.grain, 1, beside.data()}).data(), beside);
    }
    if (!found)
      refuse(material.axes.origin, "the axes vanish or are parallel", point(sample, q));
    result[q] = *found;
  }
  return result;
}

std::vector<double> MaterialLaw::isotropic_moduli(const Sample &sample) const
{
  std::vector<double> moduli = values(material.moduli, sample);
  for (std::size_t q = 0; q < sample.n_points; ++q)
    if (const double mu = moduli[2 * q], lambda = moduli[2 * q + 1];
        !(mu > 0 && (problem.plane_stress ? lambda + mu : 3 * lambda + 2 * mu) > 0))
      refuse(material.moduli.origin(), "the moduli are out of range", point(sample, q));
  return moduli;
}

std::vector<voigt::Stiffness<>> MaterialLaw::stiffness(const Sample &sample) const
{
  std::vector<voigt::Stiffness<>> result(sample.n_points);
  if (is_isotropic())
  {
    const std::vector<double> moduli = isotropic_moduli(sample);
    for (std::size_t q = 0; q < result.size(); ++q)
    {
      const double mu = moduli[2 * q], lambda = moduli[2 * q + 1];
      result[q] =
          voigt::isotropic(mu, problem.plane_stress ? 2 * mu * lambda / (2 * mu - lambda) : lambda);
    }
    return result;
  }

  const Formula &moduli = material.anisotropic_moduli;
  const std::vector<double> triangles = values(moduli, sample);
  const std::vector<voigt::Square<>> frames = axes(sample);
  for (std::size_t q = 0; q < result.size(); ++q)
  {
    const voigt::Stiffness<> own = voigt::from_triangle(&triangles[21 * q]);
    if (!moduli.is_constant() && voigt::n_definite_rows(own) < 6)
      refuse(moduli.origin(), "the stiffness is not positive definite", point(sample, q));
    result[q] = voigt::turned(own, frames[q]);
  }
  return result;
}

std::vector<voigt::Stiffness<>> MaterialLaw::stiffness_in_force(const Sample &sample) const
{
  if (!problem.plane_stress)
    return stiffness(sample);
  std::vector<voigt::Stiffness<>> result;
  if (!is_isotropic())
  {
    for (const voigt::Stiffness<> &whole : stiffness(sample))
      result.push_back(voigt::in_plane_stress(whole));
    return result;
  }

  // Lambda is reduced already, and finite even where that of the 3D material is not.
  const std::vector<double> moduli = isotropic_moduli(sample);
  result.resize(sample.n_points);
  for (std::size_t q = 0; q < result.size(); ++q)
  {
    const voigt::Stiffness<> whole = voigt::isotropic(moduli[2 * q], moduli[2 * q + 1]);
    for (const unsigned i : voigt::in_plane)
      for (const unsigned j : voigt::in_plane)
        result[q][i][j] = whole[i][j];
  }
  return result;
}

std::vector<voigt::Square<>> MaterialLaw::along_axes(const Formula &formula,
                                                     const Sample &sample) const
{
  const std::vector<double> own = values(formula, sample);
  std::vector<voigt::Square<>> result = axes(sample);
  for (std::size_t q = 0; q < result.size(); ++q)
    result[q] = voigt::turned(voigt::diagonal<double>({own[3 * q], own[3 * q + 1], own[3 * q + 2]}),
                              result[q]);
  return result;
}

std::vector<voigt::Square<>> MaterialLaw::conductivity(const Sample &sample) const
{
  if (is_isotropic())
  {
    const std::vector<double> moduli = isotropic_moduli(sample);
    std::vector<voigt::Square<>> result;
    for (std::size_t q = 0; q < sample.n_points; ++q)
      result.push_back(voigt::diagonal<double>({moduli[2 * q], moduli[2 * q], moduli[2 * q]}));
    return result;
  }
  const Formula &moduli = material.anisotropic_moduli;
  if (!moduli.is_constant())
  {
    const std::vector<double> own = values(moduli, sample);
    for (std::size_t k = 0; k < own.size(); ++k)
      if (!(own[k] > 0))
        refuse(moduli.origin(), "a conductivity is not positive", point(sample, k / 3));
  }
  return along_axes(moduli, sample);
}

std::vector<voigt::Square<>> MaterialLaw::expansion(const Sample &sample) const
{
  return material.thermal_expansion.given() ? along_axes(material.thermal_expansion, sample)
                                            : std::vector<voigt::Square<>>(sample.n_points);
}

std::vector<voigt::Vector<>> MaterialLaw::stress_free_strain(const Sample &sample) const
{
  const unsigned dim = problem.dimension;
  std::vector<voigt::Square<>> strains(sample.n_points);
  if (problem.temperature.given())
  {
    strains = expansion(sample);
    const std::vector<double> temperatures = values(problem.temperature, sample);
    for (std::size_t q = 0; q < strains.size(); ++q)
      for (voigt::Row<> &row : strains[q])
        for (double &entry : row)
          entry *= temperatures[q] - problem.reference_temperature;
  }
  const std::vector<double> in_space = values(material.eigenstrain, sample),
                            beyond = values(material.eigenstrain_out_of_plane, sample);
  std::vector<voigt::Vector<>> result;
  for (std::size_t q = 0; q < strains.size(); ++q)
  {
    for (unsigned k = 0; k < material.eigenstrain.n_components(); ++k)
      strains[q][k / dim][k % dim] += in_space[q * dim * dim + k];
    for (unsigned k = 0; k < material.eigenstrain_out_of_plane.n_components(); ++k)
      strains[q][2 - k][2] += beyond[3 * q + k];
    result.push_back(voigt::from_strain(strains[q]));
  }
  return result;
}
} // namespace kerf
