#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include "read_sections.h"
#include "voigt.h"

#include <algorithm>
#include <cmath>

namespace kerf
{
namespace
{
using SymbolicStiffness = voigt::Stiffness<Expression>;

const std::vector<std::string> engineering_moduli = {"Young modulus", "Poisson ratio"};
const std::vector<std::string> lame_moduli = {"Lambda", "Mu"};

Expression positive(const SectionReader &reader, const std::string &name, const Expression &value)
{
  if (value.is_constant() && value.constant() <= 0)
    reader.fail(name, exact_text(value.constant()) +
                          " is not positive. Write a value above 0; for a hole, set Void = true.");
  return value;
}

/// Mu and lambda.
std::vector<Expression> from_engineering_moduli(const SectionReader &reader)
{
  const Expression young = positive(reader, "Young modulus", reader.scalar("Young modulus")),
                   nu = reader.scalar("Poisson ratio");
  if (nu.is_constant() && (nu.constant() <= -1 || nu.constant() > 0.5))
    reader.fail("Poisson ratio", exact_text(nu.constant()) +
                                     " is out of range. Write a value above -1 and at most 0.5.");
  const Expression mu = young / (2 * (1 + nu));
  if (reader.context.problem.plane_stress)
    return {mu, young * nu / (1 - nu * nu)};
  return {mu, nu.is(0.5) ? HUGE_VAL : young * nu / ((1 + nu) * (1 - 2 * nu))};
}

std::vector<Expression> from_lame_moduli(const SectionReader &reader)
{
  const Expression mu = positive(reader, "Mu", reader.scalar("Mu")),
                   lambda = reader.scalar("Lambda", SectionReader::infinity);
  if (mu.is_constant() && lambda.is_constant() && 3 * lambda.constant() + 2 * mu.constant() <= 0)
    reader.fail("Lambda", exact_text(lambda.constant()) +
                              " leaves no positive bulk modulus. Write a value above -2/3 of Mu.");
  if (reader.context.problem.plane_stress)
    return {mu, lambda.is(HUGE_VAL) ? 2 * mu : 2 * mu * (lambda / (lambda + 2 * mu))};
  return {mu, lambda};
}

Formula read_isotropic_moduli(const SectionReader &reader)
{
  const auto engineering = reader.given(engineering_moduli), lame = reader.given(lame_moduli);
  const std::string pairs = "Young modulus and Poisson ratio, or Lambda and Mu";
  if (engineering.empty() && lame.empty())
    throw InputError(reader.section.origin, "it has no moduli. Set " + pairs +
                                                ", or Void = true. An anisotropic material takes "
                                                "Engineering constants or a Stiffness tensor.");
  if (!engineering.empty() && !lame.empty())
    reader.fail(lame[0], "the moduli are given twice over, here and by " + engineering[0] +
                             ". Keep either " + pairs + ".");
  const auto &pair = lame.empty() ? engineering_moduli : lame_moduli;
  for (unsigned k = 0; k < 2; ++k)
    if (!reader.has(pair[k]))
      reader.fail(pair[1 - k], "one modulus is not enough. Set " + pair[k] + " too.");

  const auto moduli = lame.empty() ? from_engineering_moduli(reader) : from_lame_moduli(reader);
  Origin origin = reader.origin(pair[0]);
  origin.entry = reader.section.origin_of(join(pair, " and ")).entry;
  if (moduli[0].is(HUGE_VAL))
    throw InputError(origin, "the shear modulus overflows. Use larger units.");
  return {moduli, origin};
}

void read_conductivity(const SectionReader &reader, Material &material)
{
  const std::string name = "Conductivity";
  if (!reader.has(name))
    throw InputError(reader.section.origin,
                     "it has no conductivity. Set Conductivity, or Void = true.");
  const unsigned dim = reader.context.problem.dimension;
  std::vector<Expression> values =
      reader.components(name, dim == 2 ? std::vector{1U, 2U, 3U} : std::vector{1U, 3U});
  Expression sum;
  bool is_isotropic = true;
  for (const Expression &value : values)
  {
    sum = sum + positive(reader, name, value);
    is_isotropic &= values[0].is_constant() && value.is(values[0].constant());
  }
  is_isotropic |= values.size() == 1;
  material.moduli = {{is_isotropic ? values[0] : sum / double(values.size()), 0},
                     reader.origin(name)};
  values.resize(3, values.back());
  if (!is_isotropic)
    material.anisotropic_moduli = {values, reader.origin(name)};
}

/// Says which of the constants @p c, in the order of the nine, make the energy indefinite.
void check_engineering_constants(const SectionReader &reader, const std::vector<Expression> &c,
                                 const Expression &determinant)
{
  const std::string name = "Engineering constants";
  const auto refuse = [&](const std::string &reason)
  { reader.fail(name, "the stiffness is not positive definite: " + reason); };
  constexpr const char *names[] = {"E1", "E2", "E3", "nu12", "nu13", "nu23", "G12", "G13", "G23"};
  for (const unsigned k : {0, 1, 2, 6, 7, 8})
    if (c[k].is_constant() && !(c[k].constant() > 0))
      refuse(std::string(names[k]) + " = " + log::number(c[k].constant(), 6) +
             " must be above 0. The order is E1; E2; E3; nu12; nu13; nu23; G12; G13; G23, or E1; "
             "E2; nu12; nu23; G12.");
  for (const auto &[nu, i, j] : {std::array{3, 0, 1}, {4, 0, 2}, {5, 1, 2}})
    if (const Expression limit = sqrt(c[i] / c[j]); limit.is_constant() && c[nu].is_constant() &&
                                                    std::abs(c[nu].constant()) >= limit.constant())
      refuse(std::string(names[nu]) + " = " + log::number(c[nu].constant(), 6) +
             " must be smaller in size than sqrt(" + names[i] + "/" + names[j] +
             ") = " + log::number(limit.constant()) + ". It is the contraction along " +
             std::to_string(j + 1) + " under a pull along " + std::to_string(i + 1) + ".");
  if (determinant.is_constant() && determinant.constant() <= voigt::least_pivot)
    refuse("the Poisson ratios together leave no stiffness against a change of volume, since 1 - "
           "nu12 nu21 - nu13 nu31 - nu23 nu32 - 2 nu12 nu23 nu31 = " +
           log::number(determinant.constant()) + " must be above 0. Lower them.");
}

SymbolicStiffness from_engineering_constants(const SectionReader &reader)
{
  std::vector<Expression> c = reader.components("Engineering constants", {5, 9});
  if (c.size() == 5)
    c = {c[0], c[1], c[1], c[2], c[2], c[3], c[4], c[4], c[1] / (2 * (1 + c[3]))};

  // nu[i][j] is the contraction along j under a pull along i.
  voigt::Square<Expression> nu{};
  for (const auto &[k, i, j] : {std::array{3, 0, 1}, {4, 0, 2}, {5, 1, 2}})
  {
    nu[i][j] = c[k];
    nu[j][i] = c[k] * c[j] / c[i];
  }
  const Expression determinant = 1 - nu[0][1] * nu[1][0] - nu[0][2] * nu[2][0] -
                                 nu[1][2] * nu[2][1] - 2 * nu[0][1] * nu[1][2] * nu[2][0];
  check_engineering_constants(reader, c, determinant);

  SymbolicStiffness stiffness{};
  for (unsigned i = 0; i < 3; ++i)
  {
    const unsigned j = (i + 1) % 3, k = (i + 2) % 3;
    stiffness[i][i] = c[i] * (1 - nu[j][k] * nu[k][j]) / determinant;
    stiffness[i][j] = stiffness[j][i] = c[i] * (nu[j][i] + nu[j][k] * nu[k][i]) / determinant;
    stiffness[3 + i][3 + i] = c[8 - i];
  }
  return stiffness;
}

SymbolicStiffness from_stiffness_tensor(const SectionReader &reader)
{
  const std::string name = "Stiffness tensor";
  const std::vector<Expression> c = reader.components(name, {3, 21});
  SymbolicStiffness stiffness{};
  if (c.size() == 21)
    stiffness = voigt::from_triangle(c.data());
  else
    for (unsigned i = 0; i < 3; ++i)
    {
      stiffness[i] = {c[1], c[1], c[1]};
      stiffness[i][i] = c[0];
      stiffness[3 + i][3 + i] = c[2];
    }

  if (!std::all_of(c.begin(), c.end(), std::mem_fn(&Expression::is_constant)))
    return stiffness; // It is checked wherever it is evaluated.
  voigt::Stiffness<double> numbers{};
  for (unsigned i = 0; i < 6; ++i)
    for (unsigned j = 0; j < 6; ++j)
      numbers[i][j] = stiffness[i][j].constant();
  if (const unsigned n = voigt::n_definite_rows(numbers); n < 6)
    reader.fail(name,
                "the stiffness is not positive definite: " +
                    (c.size() == 3 ? "a cubic one needs C11 > C12, C11 + 2 C12 > 0 and C44 > 0."
                                   : "the determinant of its first " + counted(n + 1, "row") +
                                         " is not above 0. Write the upper triangle row by "
                                         "row: C11; C12; ...; C16; C22; ...; C66."));
  return stiffness;
}

void read_stiffness(const SectionReader &reader, const std::string &name, Material &material)
{
  const SymbolicStiffness stiffness = name == "Stiffness tensor"
                                          ? from_stiffness_tensor(reader)
                                          : from_engineering_constants(reader);
  std::vector<Expression> triangle;
  for (unsigned i = 0; i < 6; ++i)
    triangle.insert(triangle.end(), stiffness[i].begin() + i, stiffness[i].end());
  material.anisotropic_moduli = {triangle, reader.origin(name)};

  const auto [mu, lambda] = voigt::nearest_isotropic(stiffness);
  if (mu.is_constant() && !std::isfinite(mu.constant()))
    reader.fail(name, "the stiffness overflows. Use larger units.");
  material.moduli = {
      {mu, reader.context.problem.plane_stress ? 2 * mu * (lambda / (lambda + 2 * mu)) : lambda},
      reader.origin(name)};
}

std::vector<Expression> read_direction(const SectionReader &reader, const std::string &name)
{
  std::vector<Expression> direction = reader.components(
      name, reader.context.problem.dimension == 2 ? std::vector{2U, 3U} : std::vector{3U});
  direction.resize(3);
  if (direction[0].is(0) && direction[1].is(0) && direction[2].is(0))
    reader.fail(name, "the axis has no length. Write a direction, such as 1; 0; 0.");
  return direction;
}

void check_right_angle(const SectionReader &reader, const std::vector<Expression> &axes)
{
  const auto dot = [&](const unsigned a, const unsigned b)
  { return axes[a] * axes[b] + axes[a + 1] * axes[b + 1] + axes[a + 2] * axes[b + 2]; };
  const Expression cosine = dot(0, 3) / sqrt(dot(0, 0) * dot(3, 3));
  if (!cosine.is_constant())
    return;
  // Directions that are typed with two digits miss a right angle by less.
  constexpr double most_rounding = 0.02;
  if (1 - std::pow(cosine.constant(), 2) <= voigt::least_pivot)
    reader.fail("Axis 2", "it is parallel to axis 1. Write a direction across that.");
  if (std::abs(cosine.constant()) > most_rounding)
    log::warn(reader.origin("Axis 2").prefix() + "it is at " +
              log::number(std::acos(cosine.constant()) * 180 / M_PI) +
              " degrees to axis 1, so only its part across that counts.");
}
} // namespace

void read_moduli(const SectionReader &reader, Material &material)
{
  if (reader.context.problem.physics == Physics::diffusion)
    return read_conductivity(reader, material);
  const std::vector<std::string> given =
      reader.given({"Engineering constants", "Stiffness tensor", "Young modulus", "Poisson ratio",
                    "Lambda", "Mu"});
  if (!reader.has("Engineering constants") && !reader.has("Stiffness tensor"))
    material.moduli = read_isotropic_moduli(reader);
  else if (given.size() > 1)
    reader.fail(given[1], "the moduli are given twice over, here and by " + given[0] +
                              ". Keep one of the two.");
  else
    read_stiffness(reader, given[0], material);
  material.is_incompressible = material.moduli[1].is(HUGE_VAL);
}

Material::Axes read_axes(const SectionReader &reader, const Region &region)
{
  Material::Axes axes;
  const std::vector<std::string> given = reader.given({"Orientations file", "Axis 1", "Axis 2"});
  axes.origin = given.empty() ? reader.section.origin : reader.origin(given[0]);
  if (given.empty())
    return axes;
  if (reader.has("Orientations file"))
  {
    if (given.size() > 1)
      reader.fail(given[1],
                  "the axes are already given by Orientations file. Keep one of the two.");
    if (!region.image_labels)
      reader.fail(given[0],
                  "it turns the grains of an image. Set Image file and Image labels too.");
    axes.orientations_file = reader.path("Orientations file");
    return axes;
  }

  axes.follow_fibres = reader.is("Axis 1", "fibre") || reader.is("Axis 1", "fiber");
  if (axes.follow_fibres && region.kind != Region::Kind::shapes)
    reader.fail("Axis 1",
                "there are no fibres to follow. Set a Shapes file, or write a direction.");
  std::vector<Expression> directions{1, 0, 0};
  if (reader.has("Axis 1") && !axes.follow_fibres)
    directions = read_direction(reader, "Axis 1");
  if (reader.has("Axis 2"))
    for (const Expression &component : read_direction(reader, "Axis 2"))
      directions.push_back(component);
  if (reader.has("Axis 2") && !axes.follow_fibres)
    check_right_angle(reader, directions);
  if (reader.has("Axis 2") || !axes.follow_fibres)
    axes.directions = {directions, axes.origin};
  return axes;
}
} // namespace kerf
