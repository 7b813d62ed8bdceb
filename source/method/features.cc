#include <kerf/method/features.h>

namespace kerf
{
std::string name_of(const Feature feature)
{
  switch (feature)
  {
  case Feature::elasticity:
    return "elasticity";
  case Feature::diffusion:
    return "diffusion";
  case Feature::nearly_incompressible:
    return "Poisson ratios from 0.49";
  case Feature::incompressible:
    return "a Poisson ratio of 0.5 (incompressible)";
  case Feature::varying_moduli:
    return "varying moduli";
  case Feature::eigenstrain:
    return "eigenstrain";
  case Feature::jumps:
    return "jumps of the value";
  case Feature::traction_jumps:
    return "traction or flux jumps";
  case Feature::imperfect_bonds:
    return "imperfect bonds";
  case Feature::voids:
    return "voids";
  case Feature::many_materials:
    return "more than two materials";
  case Feature::mesh_file:
    return "mesh files";
  case Feature::homogenization:
    return "homogenization";
  case Feature::anisotropy:
    return "anisotropy";
  case Feature::thermal_expansion:
    return "thermal expansion";
  case Feature::thermoelasticity:
    return "thermoelasticity";
  case Feature::generalized_plane:
    return "Plane = generalized";
  case Feature::cell_loads:
    return "Analysis = cell";
  case Feature::other_sides:
    return "Sides that are not periodic";
  case Feature::convection:
    return "convection";
  case Feature::image_labels:
    return "Image labels";
  case Feature::surface_patches:
    return "conditions on a part of the surface (Where, Surface file)";
  }
  return {};
}

std::vector<Demand> demands_of(const Problem &problem)
{
  std::vector<Demand> demands;
  const auto demand = [&](const bool asked, const Feature feature, const Origin &origin)
  {
    if (asked)
      demands.push_back({feature, origin});
  };
  const bool is_elasticity = problem.physics == Physics::elasticity;
  demand(true, is_elasticity ? Feature::elasticity : Feature::diffusion,
         problem.methods.front().origin);
  demand(problem.homogenization, Feature::homogenization, problem.methods.front().origin);
  const auto demand_by_entry = [&](const bool asked, const Feature feature, const char *entry)
  {
    const auto given = problem.top_level_origins.find(entry);
    demand(asked, feature,
           given != problem.top_level_origins.end() ? given->second : problem.origin);
  };
  demand_by_entry(problem.conduction != nullptr, Feature::thermoelasticity, "Physics");
  demand_by_entry(problem.generalized_plane, Feature::generalized_plane, "Plane");
  demand_by_entry(problem.cell_load.has_value(), Feature::cell_loads, "Analysis");
  demand_by_entry(problem.homogenization && !problem.is_periodic(), Feature::other_sides, "Sides");
  for (const auto &[name, condition] : problem.boundaries)
    demand(condition.convection.given(), Feature::convection, condition.convection.origin());
  for (const SurfacePatch &patch : problem.patches)
  {
    demand(true, Feature::surface_patches, patch.origin);
    demand(patch.condition.convection.given(), Feature::convection,
           patch.condition.convection.origin());
  }
  const bool expansion_counts = problem.temperature.given() || problem.conduction != nullptr ||
                                (problem.homogenization && !problem.cell_load);
  demand(!problem.mesh.file.empty(), Feature::mesh_file, problem.mesh.origin);
  demand(problem.materials.size() > 2, Feature::many_materials, problem.materials.back().origin);
  for (const Material &material : problem.materials)
  {
    const Formula &moduli = material.moduli;
    const InterfaceLaw &law = material.surface;
    demand(material.is_void, Feature::voids, material.origin);
    demand(!law.jump.is_zero(), Feature::jumps, law.origin);
    demand(!law.traction_jump.is_zero() || !law.surface_tension.is_zero(), Feature::traction_jumps,
           law.origin);
    demand(law.stiffness.given(), Feature::imperfect_bonds, law.origin);
    demand(law.wall.convection.given(), Feature::convection, law.wall.convection.origin());
    if (material.region.image_labels)
      demand(true, Feature::image_labels, material.region.image_labels->origin);
    if (material.is_void)
      continue;
    const Formula &anisotropic = material.anisotropic_moduli;
    demand(anisotropic.given(), Feature::anisotropy, anisotropic.origin());
    demand(!anisotropic.is_constant(), Feature::varying_moduli, anisotropic.origin());
    demand(expansion_counts && material.thermal_expansion.given(), Feature::thermal_expansion,
           material.thermal_expansion.origin());
    demand(!material.eigenstrain.is_zero(), Feature::eigenstrain, material.origin);
    demand(!moduli.is_constant(), Feature::varying_moduli, moduli.origin());
    demand(material.is_incompressible, Feature::incompressible, moduli.origin());

    // A Poisson ratio of 0.49 is lambda = 49 mu, and must count however that is rounded.
    constexpr double least_ratio = 49, rounding = 1e-9;
    const Expression ratio = moduli[1] / moduli[0];
    demand(ratio.is_constant() ? ratio.constant() > least_ratio - rounding
                               : ratio.bounds(problem.mesh.box).lower > least_ratio,
           Feature::nearly_incompressible, moduli.origin());
  }
  if (problem.conduction)
    for (const Demand &of_heat : demands_of(*problem.conduction))
      demands.push_back(of_heat);
  return demands;
}
} // namespace kerf
