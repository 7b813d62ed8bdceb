#pragma once

#include <kerf/input/problem.h>

#include <set>

namespace kerf
{
/// What a problem may ask of a method.
enum class Feature
{
  elasticity,
  diffusion,
  nearly_incompressible, ///< Without it a Poisson ratio from 0.49 draws a warning.
  incompressible,
  varying_moduli,
  eigenstrain,
  jumps, ///< Of the value.
  traction_jumps,
  imperfect_bonds,
  voids,
  many_materials, ///< More than two.
  mesh_file,
  homogenization,
  anisotropy,
  thermal_expansion,
  thermoelasticity,
  generalized_plane,
  cell_loads,  ///< `Analysis = cell`.
  other_sides, ///< Of a cell, than periodic ones.
  convection,
  image_labels,
  /// Several Boundary objects may then share a face or a wall, each with its own rule.
  surface_patches
};

using Features = std::set<Feature>;

std::string name_of(Feature feature);

struct Demand
{
  Feature feature;
  Origin origin; ///< Of the entry that asks for it.
};

std::vector<Demand> demands_of(const Problem &problem);
} // namespace kerf
