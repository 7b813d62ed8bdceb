#include "audit_trial.h"

#include <kerf/input/strings.h>

#include <cmath>

namespace kerf
{
namespace
{
using Entries = std::vector<std::pair<std::string, std::string>>;

constexpr std::array<double, 3> uniform_source{1, -2, 0.5};
constexpr std::array<double, 3> load_on_ymax{0.7, 0.4, -1.5};

unsigned n_components_of(const Trial &trial)
{
  return trial.physics == Physics::diffusion ? 1 : trial.dimension;
}

std::string vector_text(const Trial &trial, const std::array<double, 3> &numbers)
{
  std::vector<std::string> components;
  for (unsigned c = 0; c < n_components_of(trial); ++c)
    components.push_back(exact_text(numbers[c]));
  return join(components, "; ");
}

/// In the plane a single value would draw a warning.
std::string eigenstrain_text(const Trial &trial, const std::string &swelling)
{
  return trial.dimension == 3 ? swelling : swelling + "; " + swelling + "; 0";
}

std::string lines(const Entries &entries, const std::string &indent = "")
{
  std::string text;
  for (const auto &[name, value] : entries)
    text.append(indent).append("set ").append(name).append(" = ").append(value).append("\n");
  return text;
}

std::string section(const std::string &title, const Entries &entries)
{
  return "subsection " + title + "\n" + lines(entries, "  ") + "end\n";
}

std::string in_real_coordinates(const Trial &trial, const std::string &formula)
{
  const std::map<char, std::string> coordinates{
      {'X', "(x/L)"}, {'Y', "(y/L)"}, {'Z', trial.dimension == 3 ? "(z/L)" : "0"}};
  std::string text;
  for (const char letter : formula)
    text += coordinates.count(letter) != 0 ? coordinates.at(letter) : std::string(1, letter);
  return text;
}

/// A function with no symmetry, and another for each @p seed.
std::string generic(const Trial &trial, const unsigned seed, const unsigned degree)
{
  const auto coefficient = [&](const unsigned i)
  { return "(" + exact_text(std::round(90 * std::sin(1.7 * seed + 2.3 * i + 1)) / 100) + ")"; };
  std::string linear = coefficient(0);
  if (trial.solution == Trial::Solution::polynomial && degree == 0)
    return linear;
  linear += "+" + coefficient(1) + "*X+" + coefficient(2) + "*Y+" + coefficient(3) + "*Z";
  return trial.solution == Trial::Solution::polynomial
             ? "(" + linear + ")^" + std::to_string(degree)
             : "cos(" + linear + ")";
}

std::string exact_component(const Trial &trial, const bool inside, const unsigned c)
{
  const std::string phi = "(" + trial.level_set + ")";
  const std::string softness = inside ? "/K" : "";
  if (trial.solution == Trial::Solution::swirl)
    return std::array{"(0.02-Y)", "(X-0.03)", "0"}.at(c) + ("*(exp" + phi + "-1)") + softness;

  if (trial.solution == Trial::Solution::at_rest)
    return "0";
  if (trial.solution == Trial::Solution::swelling)
    return std::array{"0.1*Y+X", "Y", "Z"}.at(c) +
           ("/" + exact_text(trial.dimension * trial.lambda_over_mu));

  std::string sum = "0.1";
  if (trial.solution == Trial::Solution::smooth || trial.degree > 0)
    sum += "+" + phi + "*" + generic(trial, c, trial.degree - 1) + softness;
  const bool is_free = trial.jumps.count(Feature::traction_jumps) != 0;
  if (is_free)
    sum += "+0.1*" + generic(trial, 3 + c, trial.degree);
  if (inside && trial.jumps.count(Feature::jumps) != 0)
    sum += "+0.1*" + (is_free ? generic(trial, 6 + c, trial.degree) : "1");
  return sum;
}

/// Orthotropic, with axes that lie in no plane of the mesh.
Entries anisotropic_law(const Trial &trial, const bool inside, const std::string &modulus)
{
  const auto times = [&](const char *factor) { return factor + ("*" + modulus); };
  const bool is_diffusion = trial.physics == Physics::diffusion;
  std::vector<std::string> constants{times("20"), times("1"), times("3")};
  if (is_diffusion)
    constants.resize(trial.dimension);
  else
    constants.insert(constants.end(),
                     {"0.3", "0.25", "0.2", times("0.7"), times("0.5"), times("0.4")});
  // With unlike axes on the two sides, the exact solution's traction jumps.
  const bool is_turned = inside && trial.jumps.count(Feature::traction_jumps) != 0;
  const std::string tilt = trial.dimension == 3 ? "0.7" : "0";
  return {{is_diffusion ? "Conductivity" : "Engineering constants", join(constants, "; ")},
          {"Axis 1", (is_turned ? "-3; 1; " : "1; 2; ") + tilt}};
}

Entries material(const Trial &trial, const bool inside, const std::string &level_set = {})
{
  Entries entries;
  const auto set = [&](const std::string &name, const std::string &formula)
  { entries.emplace_back(name, in_real_coordinates(trial, formula)); };
  if (!level_set.empty())
    set("Level set", "L*(" + level_set + ")");
  if (inside && trial.extra == Feature::voids)
  {
    set("Void", "true");
    return entries;
  }

  const bool is_diffusion = trial.physics == Physics::diffusion;
  const bool is_incompressible = std::isinf(trial.lambda_over_mu);
  const std::string modulus = std::string(inside ? "M*K" : "M") +
                              (trial.extra == Feature::varying_moduli ? "*(2+sin(X+Y-Z))" : "");
  if (trial.extra == Feature::anisotropy)
    for (const auto &[name, value] : anisotropic_law(trial, inside, modulus))
      set(name, value);
  else if (is_diffusion)
    set("Conductivity", modulus);
  else
  {
    set("Mu", modulus);
    set("Lambda", is_incompressible ? "inf" : exact_text(trial.lambda_over_mu) + "*" + modulus);
  }
  if (trial.extra == Feature::eigenstrain)
    set("Eigenstrain", eigenstrain_text(trial, inside ? "0.3/K" : "0.3"));
  if (trial.solution == Trial::Solution::unknown)
    set("Source", vector_text(trial, uniform_source));
  if (trial.extra == Feature::homogenization || trial.solution == Trial::Solution::unknown)
    return entries;

  std::vector<std::string> components(n_components_of(trial));
  for (unsigned c = 0; c < components.size(); ++c)
    components[c] = "L*(" + exact_component(trial, inside, c) + ")";
  set("Exact solution", join(components, "; "));
  if (is_incompressible)
    set("Exact pressure", trial.solution == Trial::Solution::at_rest ? "0.3*X+Y" : "0");
  return entries;
}
} // namespace

std::string Trial::ball()
{
  return "(X-0.03)^2+(Y-0.02)^2+Z^2-0.37";
}

double Trial::total_load(const unsigned c) const
{
  return std::pow(2 * length, dimension - 1) * (2 * length * uniform_source[c] + load_on_ymax[c]);
}

std::string Trial::text() const
{
  const bool is_diffusion = physics == Physics::diffusion;
  const bool is_periodic = extra == Feature::homogenization;
  const auto corner = [&](const std::string &coordinate)
  { return join(std::vector<std::string>(dimension, coordinate), ", "); };

  std::string text = lines({{"Dimension", std::to_string(dimension)},
                            {"Physics", is_diffusion ? "diffusion" : "elasticity"},
                            {"Analysis", is_periodic ? "homogenization" : "static"},
                            {"Manufactured solution",
                             is_periodic || solution == Solution::unknown ? "false" : "true"},
                            {"Constants", "L=" + exact_text(length) + ", M=" + exact_text(modulus) +
                                              ", K=" + exact_text(contrast)}}) +
                     section("Mesh", {{"Lower corner", corner("-L")},
                                      {"Upper corner", corner("L")},
                                      {"Cells", std::to_string(cells)}});
  // A third material has the law and the solution of the inside, so outside that it makes jumps.
  const bool may_cross = jumps.count(Feature::jumps) + jumps.count(Feature::traction_jumps) == 2;
  if (extra == Feature::many_materials)
    text += section("Material third",
                    material(*this, true, may_cross ? "Y+0.2*X+0.29" : level_set + "+0.7"));
  text += section("Material inside", material(*this, true, level_set)) +
          section("Material outside", material(*this, false));
  if (extra == Feature::imperfect_bonds)
    text += section("Interface inside", {{is_diffusion ? "Conductance" : "Stiffness", "3"}});
  const std::string load = is_diffusion ? "Flux" : "Traction";
  if (solution == Solution::unknown)
    text += section("Boundary ymax", {{load, vector_text(*this, load_on_ymax)}}) +
            section("Boundary xmin",
                    {{is_diffusion ? "Value" : "Displacement", vector_text(*this, {})}});
  else if (!is_periodic && solution != Solution::at_rest && solution != Solution::swelling)
    text += section("Boundary ymax", {{load, "exact"}});
  return text +
         section("Refinement", {{"Strategy", strategy}, {"Cycles", std::to_string(cycles)}}) +
         section("Solver", {{"Type", solver}}) + section("Output", {{"Fields", "false"}});
}
} // namespace kerf
