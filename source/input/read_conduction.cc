#include "read_sections.h"

#include <algorithm>

namespace kerf
{
namespace
{
/// Leaves what the section would hold if the user had asked for the conduction alone.
void keep_entries_of_heat(Section &section)
{
  const auto is_of_stress = [&](const Entry &entry)
  {
    return section.declaration->find(entry.name)->applies == Applies::elasticity ||
           entry.name == "Source" || entry.name == "Jump" || entry.name == "Exact solution";
  };
  std::vector<Entry> &entries = section.entries;
  entries.erase(std::remove_if(entries.begin(), entries.end(), is_of_stress), entries.end());
  for (Entry &entry : entries)
    if (entry.name == "Heat source")
      entry.name = "Source";
}

/// Diffusion alone would drop the constant that is free, but here it decides the stress.
void check_temperature_is_held(const Problem &heat)
{
  const auto holds = [](const Condition &condition)
  { return condition.fixed[0] || condition.convection.given(); };
  bool is_held = heat.homogenization;
  for (const auto &[name, condition] : heat.boundaries)
    is_held |= holds(condition);
  for (const Material &material : heat.materials)
    is_held |= holds(material.surface.wall);
  for (const SurfacePatch &patch : heat.patches)
    is_held |= holds(patch.condition);
  if (!is_held)
    throw InputError(heat.top_level_origins.at("Physics"),
                     "nothing sets the level of the temperature. Give a Boundary a Value or "
                     "Convection; or set Physics = elasticity and a Temperature.");
}
} // namespace

Problem read_conduction(ParameterTree tree, const Context &context)
{
  for (const char *kind : {"Material", "Interface", "Boundary"})
    for (const Section *section : tree.sections(kind))
      keep_entries_of_heat(tree.open(section->title(), section->origin));

  Problem heat = context.problem;
  heat.physics = Physics::diffusion;
  heat.plane_stress = false;
  const Context of_heat{heat, context.constants};
  heat.materials = read_materials(tree, of_heat);
  const std::vector<InterfaceLaw> laws = read_interfaces(tree, of_heat);
  for (std::size_t m = 0; m < laws.size(); ++m)
    heat.materials[m].surface = laws[m];
  heat.boundaries = read_boundaries(tree, of_heat);
  heat.patches = read_patches(tree, of_heat, true);
  check_temperature_is_held(heat);
  return heat;
}
} // namespace kerf
