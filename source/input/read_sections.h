#pragma once

#include <kerf/input/read_problem.h>

#include "section_reader.h"

/// The steps of read_problem(), in their order. Each relies on what the earlier ones put into the
/// Context's problem.
namespace kerf
{
std::map<std::string, double> read_constants(const SectionReader &top);

std::vector<MethodChoice> read_methods(ParameterTree &tree, const Context &context,
                                       const OptionsOfMethod &options_of);

Problem::ImageSettings read_image_settings(const ParameterTree &tree, const Context &context);

std::vector<Material> read_materials(const ParameterTree &tree, const Context &context);

/// One for each material.
std::vector<InterfaceLaw> read_interfaces(const ParameterTree &tree, const Context &context);

std::map<std::string, Condition> read_boundaries(const ParameterTree &tree, const Context &context);

/// If the problem @p is_coupled to another, only those that have a condition of its own physics.
std::vector<SurfacePatch> read_patches(const ParameterTree &tree, const Context &context,
                                       bool is_coupled);

/// Nothing unless @p is_wanted, as it is for `Analysis = cell`.
std::optional<Problem::CellLoad> read_cell_load(const SectionReader &reader, bool is_wanted);

/// The diffusion problem within a thermoelastic one.
Problem read_conduction(ParameterTree tree, const Context &context);

std::string print_as_used(const ParameterTree &tree, const Context &context);

/// Parts of a material's section. The first sets the moduli, and the second needs the region.
void read_moduli(const SectionReader &reader, Material &material);
Material::Axes read_axes(const SectionReader &reader, const Region &region);
Region::Labels read_labels(const SectionReader &reader);

/// Refuses those of @p names that are given, if the box is a cell.
void refuse_in_homogenization(const SectionReader &reader, const std::vector<std::string> &names);

/// Whether the entry says `exact`, which asks for what Problem::manufactured derives anyway.
bool is_left_to_derive(const SectionReader &reader, const std::string &name);
} // namespace kerf
