#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>

#include "exact_fields.h"
#include "read_sections.h"
#include "voigt.h"

#include <algorithm>
#include <cmath>

namespace kerf
{
namespace
{
/// In the order of Region::Kind, after `rest`.
const std::vector<std::string> geometry_entries = {"Level set", "Shapes file", "Surface file",
                                                   "Image file"};

Region read_region(const SectionReader &reader)
{
  const std::vector<std::string> given = reader.given(geometry_entries);
  if (given.size() > 1)
    reader.fail(given[1], "the region is already given by " + given[0] + ". Keep one of the two.");
  const std::vector<std::string> of_image = reader.given({"Image threshold", "Image labels"});
  if (!of_image.empty() && !reader.has("Image file"))
    reader.fail(of_image[0], "there is no image. Add an Image file, or remove this entry.");
  if (of_image.size() > 1)
    reader.fail(of_image[1],
                "the voxels are already chosen by Image threshold. Keep one of the two.");

  Region region;
  region.origin = given.empty() ? reader.section.origin : reader.origin(given[0]);
  if (given.empty())
    return region;
  region.kind = static_cast<Region::Kind>(
      1 + std::find(geometry_entries.begin(), geometry_entries.end(), given[0]) -
      geometry_entries.begin());
  if (region.kind == Region::Kind::level_set)
    region.level_set = reader.formula("Level set", 1);
  else
    region.file = reader.path(given[0]);
  if (reader.has("Image threshold"))
    region.image_threshold = reader.number("Image threshold");
  if (reader.has("Image labels"))
    region.image_labels = read_labels(reader);
  return region;
}

void read_eigenstrain(const SectionReader &reader, Material &material)
{
  if (!reader.has("Eigenstrain"))
    return;
  const Problem &problem = reader.context.problem;
  const unsigned dim = problem.dimension;
  const std::vector<Expression> given = reader.components(
      "Eigenstrain",
      problem.generalized_plane ? std::vector{1U, 3U, 6U} : std::vector{1U, dim * (dim + 1) / 2});
  voigt::Vector<Expression> strain{};
  for (unsigned k = 0; k < given.size(); ++k)
    strain[given.size() == 3 ? voigt::in_plane[k] : k] = given[k];
  if (given.size() == 1)
    strain[1] = strain[2] = given[0];

  std::vector<Expression> tensor;
  for (unsigned i = 0; i < dim; ++i)
    for (unsigned j = 0; j < dim; ++j)
      tensor.push_back(strain[voigt::index(i, j)]);
  material.eigenstrain = Formula(tensor, reader.origin("Eigenstrain"));
  if (problem.generalized_plane)
    material.eigenstrain_out_of_plane =
        Formula({strain[2], strain[3], strain[4]}, reader.origin("Eigenstrain"));
}

Formula read_expansion(const SectionReader &reader)
{
  if (!reader.has("Thermal expansion"))
    return {};
  std::vector<Expression> coefficients = reader.components("Thermal expansion", {1, 3});
  coefficients.resize(3, coefficients.front());
  return {coefficients, reader.origin("Thermal expansion")};
}

void read_exact_solution(const SectionReader &reader, Material &material)
{
  const Problem &problem = reader.context.problem;
  if (!reader.has("Exact solution"))
  {
    if (reader.has("Exact pressure"))
      reader.fail("Exact pressure", "it needs the displacement. Set Exact solution too.");
    if (problem.manufactured)
      throw InputError(material.origin, "Manufactured solution = true derives the data from exact "
                                        "solutions. Set Exact solution here.");
    return;
  }
  if (material.is_incompressible && !reader.has("Exact pressure"))
    reader.fail("Exact solution", "in an incompressible material the pressure does not follow from "
                                  "it. Set Exact pressure too.");
  if (material.axes.follow_fibres || !material.axes.orientations_file.empty())
    reader.fail("Exact solution", "its stress cannot be derived with axes that come from a file. "
                                  "Give Axis 1 as expressions, or remove this entry.");

  const ExactFields fields(problem, material,
                           reader.components("Exact solution", {problem.n_components()}),
                           reader.has("Exact pressure") ? reader.scalar("Exact pressure") : 0);
  Origin origin = reader.origin("Exact solution");
  material.exact = Formula(fields.all(), origin);
  origin.entry = "the source derived from " + origin.entry;
  if (problem.manufactured && !material.source.given())
    material.source = Formula(fields.source(), origin);
}

Material read_material(const SectionReader &reader)
{
  reader.check_entries_apply();
  Material material;
  material.name = reader.section.name;
  material.origin = reader.section.origin;
  material.region = read_region(reader);
  material.is_void = reader.flag("Void");
  if (material.is_void)
  {
    for (const Entry &entry : reader.section.entries)
      if (entry.name != "Void" && entry.name != "Image threshold" && entry.name != "Image labels" &&
          std::count(geometry_entries.begin(), geometry_entries.end(), entry.name) == 0)
        reader.fail(entry.name, "a void has only a region. Remove this entry, or Void = true.");
    return material;
  }

  refuse_in_homogenization(reader, {"Source", "Heat source", "Exact solution"});
  if (!reader.context.problem.cell_load)
    refuse_in_homogenization(reader, {"Eigenstrain"});
  read_moduli(reader, material);
  material.axes = read_axes(reader, material.region);
  material.thermal_expansion = read_expansion(reader);
  if (!is_left_to_derive(reader, "Source"))
    material.source = reader.formula("Source", reader.context.problem.n_components());
  read_eigenstrain(reader, material);
  read_exact_solution(reader, material);
  return material;
}

/// A slip in a name after `--set` would otherwise show as a new material that lacks entries.
void check_is_no_slip(const Section &section, const std::vector<Material> &earlier)
{
  std::vector<std::string> names;
  for (const Material &material : earlier)
    if (material.origin.line > 0)
      names.push_back(material.name);
  if (section.origin.line == 0 && section.entries.size() == 1 && !names.empty() &&
      section.find("Conductivity") == nullptr && section.find("Void") == nullptr &&
      section.find("Engineering constants") == nullptr &&
      section.find("Stiffness tensor") == nullptr)
    throw InputError(section.origin,
                     "the file has no such material. " + suggestion(section.name, names));
}

void check_one_fills_the_rest(const std::vector<Material> &materials, const MeshDescription &mesh)
{
  const Material *filler = nullptr;
  for (const Material &material : materials)
  {
    if (material.region.kind != Region::Kind::rest)
      continue;
    if (filler != nullptr && mesh.file.empty()) // a Gmsh mesh may place several by their names
      throw InputError(material.origin, "both it and " + quote(filler->name) +
                                            " have no geometry, and only one material can fill the "
                                            "rest. Give one of them a region, by one of: " +
                                            join(geometry_entries, ", ") + ".");
    filler = &material;
  }
  // Whether labels leave a rest is known only once the image is read.
  if (filler == nullptr && std::none_of(materials.begin(), materials.end(),
                                        [](const Material &material)
                                        { return material.region.image_labels.has_value(); }))
    throw InputError(materials.back().origin,
                     "every material has a geometry, so none fills the rest. Remove this one's, or "
                     "add a material without one, with Void = true if the rest is empty.");
}

void check_exact_for_all_or_none(const std::vector<Material> &materials)
{
  const auto solved = std::find_if(materials.begin(), materials.end(),
                                   [](const Material &material) { return material.exact.given(); });
  for (const Material &material : materials)
    if (solved != materials.end() && !material.is_void && !material.exact.given())
      throw InputError(material.origin, "it has no Exact solution, while " + quote(solved->name) +
                                            " has. Set one for every material or for none.");
}
} // namespace

std::vector<Material> read_materials(const ParameterTree &tree, const Context &context)
{
  std::vector<Material> materials;
  for (const Section *section : tree.sections("Material"))
  {
    check_is_no_slip(*section, materials);
    materials.push_back(read_material({*section, context}));
  }
  if (materials.empty())
    throw InputError(context.problem.origin,
                     "there is no material. Add a \"subsection Material NAME\" with its moduli; "
                     "kerf --print-parameters shows a complete file.");
  if (std::all_of(materials.begin(), materials.end(),
                  [](const Material &material) { return material.is_void; }))
    throw InputError(materials.back().origin, "every material is void. Add one with moduli.");

  check_one_fills_the_rest(materials, context.problem.mesh);
  check_exact_for_all_or_none(materials);
  return materials;
}
} // namespace kerf
