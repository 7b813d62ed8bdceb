#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>

#include "read_sections.h"

#include <algorithm>

namespace kerf
{
namespace
{
bool is_elastic(const SectionReader &reader)
{
  return reader.context.problem.physics == Physics::elasticity;
}

/// The entries of a Boundary section. An Interface section has its supports and loads too.
std::vector<std::string> condition_entries()
{
  std::vector<std::string> names;
  for (const EntryDeclaration &entry : find_section_declaration("Boundary")->entries)
    names.push_back(entry.name);
  return names;
}

void require_exact_solutions(const SectionReader &reader, const std::string &name)
{
  const std::vector<Material> &materials = reader.context.problem.materials;
  if (std::none_of(materials.begin(), materials.end(),
                   [](const Material &material) { return material.exact.given(); }))
    reader.fail(name, "\"exact\" needs exact solutions. Set Exact solution in every material, or "
                      "write an expression here.");
}

void read_prescribed_value(const SectionReader &reader, const std::string &name,
                           const unsigned allowed, Condition &condition)
{
  if (!reader.has(name) || reader.is(name, "free"))
    return;
  const unsigned n = reader.context.problem.n_components();
  const auto parts =
      reader.is(name, "exact") ? std::vector<std::string>(n, "exact") : reader.parts(name, {n});
  std::vector<Expression> values(n);
  for (unsigned c = 0; c < n; ++c)
  {
    condition.fixed[c] = !same_name(parts[c], "free");
    condition.value_is_exact[c] = same_name(parts[c], "exact");
    if (condition.value_is_exact[c])
      require_exact_solutions(reader, name);
    else if (condition.fixed[c])
      values[c] = reader.expression(name, parts[c], allowed);
  }
  condition.value = Formula(values, reader.origin(name));
}

void read_load(const SectionReader &reader, const std::string &value_name, Condition &condition)
{
  const Problem &problem = reader.context.problem;
  const unsigned n = problem.n_components();
  const bool all_fixed = std::count(condition.fixed.begin(), condition.fixed.end(), true) == n;
  const std::string name = is_elastic(reader) ? "Traction" : "Flux";
  const std::vector<std::string> given = reader.given({name, "Pressure"});
  if (given.empty())
  {
    condition.load_is_exact = problem.manufactured && !all_fixed && !condition.convection.given() &&
                              !condition.total.given();
    return;
  }
  if (all_fixed)
    reader.fail(given[0],
                value_name +
                    " is prescribed here, so a load would do nothing. Keep one of the two" +
                    (n > 1 ? ", or write \"free\" for the loaded components." : "."));
  if (reader.is(name, "exact"))
  {
    require_exact_solutions(reader, name);
    for (const std::string &other : reader.given({"Pressure", "Force", "Convection", "Heat flow"}))
      if (is_elastic(reader) == (other == "Pressure" || other == "Force"))
        reader.fail(other, name + " = exact is the whole load. Keep one of the two.");
    condition.load_is_exact = true;
    return;
  }

  auto load = reader.has(name) ? reader.components(name, {n}, SectionReader::normal)
                               : std::vector<Expression>(n);
  const Expression pressure =
      reader.has("Pressure") ? reader.scalar("Pressure", SectionReader::normal) : 0;
  for (unsigned c = 0; c < n; ++c)
  {
    if (condition.fixed[c] && !load[c].is(0))
      reader.fail(name, std::string("the ") + "xyz"[c] +
                            " component is held by Displacement, so its load would do nothing. "
                            "Write 0 here, or \"free\" there.");
    if (!condition.fixed[c])
      load[c] = load[c] - pressure * Expression::normal(c);
  }
  condition.load = Formula(load, reader.origin(given[0]));
}

Formula read_convection(const SectionReader &reader, const Condition &condition)
{
  if (is_elastic(reader) || !reader.has("Convection"))
    return {};
  if (condition.fixed[0])
    reader.fail("Convection", "Value is prescribed here, so convection would do nothing. Keep one "
                              "of the two.");
  Formula convection = reader.formula("Convection", 2, SectionReader::normal);
  if (convection[0].is_constant() && convection[0].constant() < 0)
    reader.fail("Convection", "h = " + exact_text(convection[0].constant()) +
                                  " is negative. Write h, from 0, and then the ambient value.");
  return convection;
}

Formula read_total(const SectionReader &reader, const Condition &condition)
{
  const std::string name = is_elastic(reader) ? "Force" : "Heat flow";
  if (!reader.has(name))
    return {};
  const unsigned n = reader.context.problem.n_components();
  std::vector<Expression> total;
  for (const std::string &part : reader.parts(name, {n}))
    total.emplace_back(reader.number(name, part));
  for (unsigned c = 0; c < n; ++c)
    if (condition.fixed[c] && !total[c].is(0))
      reader.fail(
          name,
          is_elastic(reader)
              ? std::string("the ") + "xyz"[c] +
                    " component is held by Displacement, so its force would do nothing. Write 0 "
                    "here, or \"free\" there."
              : "Value is prescribed here, so a heat flow would do nothing. Keep one of the two.");
  return {total, reader.origin(name)};
}

Condition read_condition(const SectionReader &reader, const unsigned allowed_in_value)
{
  refuse_in_homogenization(reader, condition_entries());
  const std::string value_name = is_elastic(reader) ? "Displacement" : "Value";
  Condition condition;
  condition.origin = reader.section.origin;
  read_prescribed_value(reader, value_name, allowed_in_value, condition);
  condition.convection = read_convection(reader, condition);
  condition.total = read_total(reader, condition);
  read_load(reader, value_name, condition);
  return condition;
}

Formula read_jump(const SectionReader &reader, const std::string &name)
{
  if (is_left_to_derive(reader, name))
    return {};
  return reader.formula(name, reader.context.problem.n_components(), SectionReader::normal);
}

Formula read_stiffness(const SectionReader &reader)
{
  const std::string name = is_elastic(reader) ? "Stiffness" : "Conductance";
  if (!reader.has(name))
    return {};
  const auto values =
      reader.components(name, is_elastic(reader) ? std::vector{1U, 2U} : std::vector{1U},
                        SectionReader::normal | SectionReader::infinity);
  for (const Expression &value : values)
    if (value.is_constant() && value.constant() < 0)
      reader.fail(
          name, exact_text(value.constant()) +
                    " is negative. Write a value from 0, for no bond, to inf, for a perfect one.");
  return {{values.front(), values.back()}, reader.origin(name)};
}

/// Refuses entries for a kind of neighbour that the material cannot have.
void check_neighbours(const SectionReader &reader, const Material &material)
{
  bool may_be_wall = false;
  bool may_be_bond = material.region.image_labels && !material.is_void; // Between its grains.
  for (const Material &other : reader.context.problem.materials)
    if (&other != &material)
    {
      may_be_wall |= other.is_void != material.is_void;
      may_be_bond |= !other.is_void && !material.is_void;
    }
  for (const Entry &entry : reader.section.entries)
  {
    const bool is_for_wall = find_section_declaration("Boundary")->find(entry.name) != nullptr;
    if (is_for_wall && !may_be_wall)
      reader.fail(entry.name, std::string("this entry is for the wall of a void, and no material "
                                          "is void. Between materials, write Jump or ") +
                                  (is_elastic(reader) ? "Traction jump." : "Flux jump."));
    if (!is_for_wall && !may_be_bond)
      reader.fail(entry.name, std::string("this entry joins two materials, but one side of this "
                                          "surface is void. On a wall, write ") +
                                  (is_elastic(reader) ? "Displacement, Traction or Pressure."
                                                      : "Value or Flux."));
  }
}

InterfaceLaw read_interface(const SectionReader &reader, const Material &material)
{
  reader.check_entries_apply();
  check_neighbours(reader, material);
  refuse_in_homogenization(reader, {"Jump", "Traction jump", "Flux jump", "Surface tension"});
  InterfaceLaw law;
  law.origin = reader.section.origin;
  law.jump = read_jump(reader, "Jump");
  law.traction_jump = read_jump(reader, is_elastic(reader) ? "Traction jump" : "Flux jump");
  law.surface_tension = reader.formula("Surface tension", 1, SectionReader::normal);
  law.stiffness = read_stiffness(reader);
  law.wall = read_condition(reader, SectionReader::normal);
  return law;
}

/// The number of the material whose surface @p section describes.
std::size_t owner_of(const Section &section, const Problem &problem)
{
  const std::vector<Material> &materials = problem.materials;
  const bool named_by_mesh = !problem.mesh.file.empty() &&
                             std::all_of(materials.begin(), materials.end(),
                                         [](const Material &material)
                                         { return material.region.kind == Region::Kind::rest; });
  std::vector<std::string> owners;
  bool fills_the_rest = false;
  for (std::size_t m = 0; m < materials.size(); ++m)
  {
    const bool has_surface = named_by_mesh || materials[m].region.kind != Region::Kind::rest;
    if (has_surface)
      owners.push_back(materials[m].name);
    if (!same_name(materials[m].name, section.name))
      continue;
    if (has_surface)
      return m;
    fills_the_rest = true;
  }
  throw InputError(section.origin,
                   (fills_the_rest
                        ? "this material fills the rest, so the surfaces belong to the others. "
                        : "there is no such material. ") +
                       suggestion(section.name, owners));
}

std::vector<std::string> side_names(const Problem &problem)
{
  std::vector<std::string> names = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
  names.resize(2 * std::size_t(problem.dimension));
  names.emplace_back("all");
  return names;
}

bool is_patch(const SectionReader &reader)
{
  return reader.has("Where") || reader.has("Surface file");
}

/// Results go by these names, so no two may be the same.
void check_patch_name(const Section &section, const Problem &problem)
{
  for (const std::string &side : side_names(problem))
    if (same_name(side, section.name))
      throw InputError(section.origin, "this name stands for whole sides of the box. With Where or "
                                       "Surface file, give the section a name of your own.");
  for (const Material &material : problem.materials)
    if (const Condition &wall = material.surface.wall;
        same_name(material.name, section.name) &&
        (wall.value.given() || wall.load.given() || wall.total.given() || wall.convection.given()))
      throw InputError(section.origin, "the wall in subsection Interface " + material.name +
                                           " has this name already. Give the section another.");
}

std::string boundary_name(const Section &section, const Problem &problem)
{
  const std::vector<std::string> names = side_names(problem);
  std::string name = lower_case(section.name);
  if (std::count(names.begin(), names.end(), name) > 0)
    return name;
  if (!problem.mesh.file.empty())
    return section.name;
  if (name == "zmin" || name == "zmax")
    throw InputError(section.origin,
                     "there is no such boundary in 2D. Remove the section, or set Dimension = 3.");
  throw InputError(section.origin, "the box has no such boundary. " + suggestion(name, names) +
                                       " For a part of the surface, set Where or Surface file.");
}
} // namespace

std::vector<InterfaceLaw> read_interfaces(const ParameterTree &tree, const Context &context)
{
  const Problem &problem = context.problem;
  std::vector<InterfaceLaw> laws;
  for (const Material &material : problem.materials)
  {
    InterfaceLaw &law = laws.emplace_back();
    law.origin = law.wall.origin = material.origin;
    law.wall.load_is_exact = problem.manufactured;
  }
  for (const Section *section : tree.sections("Interface"))
  {
    const std::size_t m = owner_of(*section, problem);
    laws[m] = read_interface({*section, context}, problem.materials[m]);
  }
  return laws;
}

std::map<std::string, Condition> read_boundaries(const ParameterTree &tree, const Context &context)
{
  const Problem &problem = context.problem;
  std::map<std::string, Condition> boundaries;
  for (const Section *section : tree.sections("Boundary"))
  {
    const SectionReader reader(*section, context);
    if (is_patch(reader))
      continue;
    const std::string name = boundary_name(*section, problem);
    reader.check_entries_apply();
    const Condition condition = read_condition(reader, SectionReader::coordinates);
    if (!problem.homogenization)
      boundaries[name] = condition;
  }

  if (problem.manufactured && boundaries.count("all") == 0)
  {
    Condition &exact = boundaries["all"];
    exact.origin = tree.only("").find("Manufactured solution")->origin;
    std::fill_n(exact.fixed.begin(), problem.n_components(), true);
    exact.value_is_exact = exact.fixed;
    exact.value = Formula(std::vector<Expression>(problem.n_components()), exact.origin);
  }
  return boundaries;
}

std::vector<SurfacePatch> read_patches(const ParameterTree &tree, const Context &context,
                                       const bool is_coupled)
{
  std::vector<SurfacePatch> patches;
  for (const Section *section : tree.sections("Boundary"))
  {
    const SectionReader reader(*section, context);
    if (!is_patch(reader))
      continue;
    reader.check_entries_apply();
    check_patch_name(*section, context.problem);
    SurfacePatch patch{section->name, reader.formula("Where", 1, SectionReader::normal),
                       reader.path("Surface file"),
                       reader.origin(reader.has("Surface file") ? "Surface file" : "Where"),
                       read_condition(reader, SectionReader::coordinates)};
    // A patch that is only cooled must not take its surface from a support, nor the reverse.
    const std::vector<std::string> own =
        is_elastic(reader) ? reader.given({"Displacement", "Traction", "Pressure", "Force"})
                           : reader.given({"Value", "Flux", "Heat flow", "Convection"});
    if (!is_coupled || !own.empty())
      patches.push_back(std::move(patch));
  }
  return patches;
}
} // namespace kerf
