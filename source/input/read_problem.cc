#include <kerf/base/log.h>
#include <kerf/input/strings.h>
#include <kerf/input/text_file.h>

#include "box_limits.h"
#include "read_sections.h"

#include <algorithm>
#include <cmath>

namespace kerf
{
namespace
{
/// p4est counts its trees, and the cells of a rank, in 32 bits.
constexpr std::uint64_t max_cells_per_axis = 1'000'000, max_cells = 2'000'000'000;

/// Beyond any run; they keep a slip from overflowing a count.
constexpr std::uint64_t max_unknowns = 1'000'000'000'000, max_cycles = 1000,
                        max_iterations = 1'000'000'000;

/// So many that the tolerance or the number of unknowns ends an adaptive run first.
constexpr unsigned open_ended_cycles = 100;

void read_temperature(const SectionReader &top, Problem &problem)
{
  if (problem.physics != Physics::elasticity)
    return;
  if (top.context.is_thermoelastic && top.has("Temperature"))
    top.fail("Temperature", "thermoelasticity computes the temperature. Remove this entry, or set "
                            "Physics = elasticity.");
  if (top.context.is_thermoelastic && problem.cell_load)
    top.fail("Analysis", "a cell under one load takes its temperature as given. Set Physics = "
                         "elasticity and a Temperature.");
  if (!problem.cell_load)
    refuse_in_homogenization(top, {"Temperature"});
  problem.temperature = top.formula("Temperature", 1);
  problem.reference_temperature = top.number("Reference temperature");
}

void read_top_level(const ParameterTree &tree, Context &context, Problem &problem)
{
  const SectionReader top(tree.only(""), context);
  for (const Entry &entry : top.section.entries)
    problem.top_level_origins[entry.name] = entry.origin;
  problem.dimension = 2 + top.choice("Dimension");
  problem.physics = top.choice("Physics") == 1 ? Physics::diffusion : Physics::elasticity;
  context.is_thermoelastic = top.choice("Physics") == 2;
  top.check_entries_apply();
  problem.plane_stress = top.choice("Plane") == 1;
  problem.generalized_plane = top.choice("Plane") == 2;
  problem.homogenization = top.choice("Analysis") != 0;
  problem.sides = static_cast<Problem::Sides>(top.choice("Sides"));
  if (!problem.homogenization && problem.sides != Problem::Sides::periodic)
    top.fail("Sides", "these are the sides of a cell. Set Analysis = homogenization or cell, or "
                      "write Boundary sections in place of this entry.");
  problem.wrap_shapes = top.flag("Wrap shapes");
  problem.cell_load = read_cell_load({tree.only("Load"), context}, top.choice("Analysis") == 2);
  read_temperature(top, problem);
  problem.manufactured = top.flag("Manufactured solution");
  if (problem.manufactured)
    refuse_in_homogenization(top, {"Manufactured solution"});
  if (problem.manufactured && (context.is_thermoelastic || problem.generalized_plane))
    top.fail("Manufactured solution",
             std::string("the displacement does not tell the ") +
                 (context.is_thermoelastic ? "temperature" : "strain along z") +
                 ", so nothing can be derived from it. Write the sources and loads out.");
  if (top.has("Plugin path"))
    problem.plugin_path = top.section.find("Plugin path")->paths();
}

std::array<unsigned, 3> read_cells(const SectionReader &reader)
{
  const unsigned dim = reader.context.problem.dimension;
  const std::vector<std::string> counts = split(reader.text("Cells"), ',');
  if (counts.size() != 1 && counts.size() != dim)
    reader.fail("Cells", quote(reader.text("Cells")) + " has " + counted(counts.size(), "number") +
                             ". Write one, or " + std::to_string(dim) + " separated by commas.");
  std::array<unsigned, 3> cells{1, 1, 1};
  for (unsigned axis = 0; axis < dim; ++axis)
    cells[axis] = reader.count("Cells", counts[axis % counts.size()], max_cells_per_axis);
  if (const auto total = std::uint64_t(cells[0]) * cells[1] * cells[2]; total > max_cells)
    reader.fail("Cells", "this makes " + counted(total, "cell") + ", and the limit is " +
                             std::to_string(max_cells) +
                             ". Write fewer, and let Refinement add them at the interfaces.");
  return cells;
}

void check_extent(const SectionReader &reader, const MeshDescription &mesh, const unsigned axis)
{
  const double lower = mesh.box.lower[axis], upper = mesh.box.upper[axis];
  const std::string name = reader.has("Upper corner") ? "Upper corner" : "Lower corner";
  const std::string span = std::string("along ") + "xyz"[axis] + " the box runs from " +
                           exact_text(lower) + " to " + exact_text(upper);
  if (upper <= lower)
    reader.fail(name,
                span + ". Make each coordinate of Upper corner greater than that of Lower corner.");
  if (upper - lower < box_limits::least_side || upper - lower > box_limits::greatest_side)
    reader.fail(name, span + ". Choose units in which its sides are between 1e-30 and 1e30.");
  if ((upper - lower) / mesh.cells[axis] <
      box_limits::least_spacing * std::max(std::abs(lower), std::abs(upper)))
    reader.fail(name, span + ", so rounding would blur its cells. Move it nearer the origin.");
}

void read_mesh(const SectionReader &reader, const bool is_sized_by_image, MeshDescription &mesh)
{
  refuse_in_homogenization(reader, {"File"});
  mesh.file = reader.path("File");
  reader.check_entries_apply();
  mesh.origin = reader.origin(reader.has("File") ? "File" : "Cells");
  mesh.rising_diagonal = reader.choice("Diagonal") == 0;
  if (reader.has("File") && reader.context.problem.wrap_shapes)
    reader.fail("File", "shapes wrap round a box. Remove this entry, or Wrap shapes.");
  if (reader.has("File"))
    return;
  mesh.cells_are_default = !reader.has("Cells");
  mesh.box = {reader.point("Lower corner"), reader.point("Upper corner")};
  mesh.cells = read_cells(reader);
  for (unsigned axis = 0; axis < reader.context.problem.dimension && !is_sized_by_image; ++axis)
    check_extent(reader, mesh, axis);
}

/// Whether anything strains a cell under one load.
void check_cell_is_loaded(const Problem &problem)
{
  const Problem::CellLoad &load = *problem.cell_load;
  bool is_loaded = false;
  for (unsigned i = 0; i < load.strain.size(); ++i)
    is_loaded |= load.strain[i].value_or(load.stress[i]) != 0;
  for (const Material &material : problem.materials)
    is_loaded |= !material.eigenstrain.is_zero() || !material.eigenstrain_out_of_plane.is_zero() ||
                 (problem.temperature.given() && material.thermal_expansion.given());
  if (!is_loaded)
    log::warn(load.origin.prefix() +
              "nothing loads the cell. Give a mean value in subsection Load" +
              (problem.physics == Physics::diffusion ? "." : ", a Temperature or an Eigenstrain."));
}

void warn_of_doubtful_heat(const ParameterTree &tree, const Problem &problem)
{
  const bool is_plane_strain =
      problem.dimension == 2 && !problem.plane_stress && !problem.generalized_plane;
  bool expands = false;
  const std::vector<const Section *> sections = tree.sections("Material");
  for (unsigned m = 0; m < sections.size(); ++m)
  {
    expands |= problem.materials[m].thermal_expansion.given();
    const Formula &strain = problem.materials[m].eigenstrain;
    if (is_plane_strain && !strain.is_zero() &&
        split(sections[m]->find("Eigenstrain")->value, ';').size() < 3)
      log::warn(strain.origin().prefix() +
                "in plane strain one value has no z part, so it is not a thermal strain. For that, "
                "set Thermal expansion and a Temperature; else write it as xx; yy; xy.");
  }
  if (!expands && (problem.temperature.given() || problem.conduction))
    log::warn(
        problem.top_level_origins.at(problem.conduction ? "Physics" : "Temperature").prefix() +
        "no material has a Thermal expansion, so the temperature causes no stress.");
}

double read_tolerance(const SectionReader &reader)
{
  const double tolerance = reader.number("Tolerance");
  if (tolerance <= 0 || tolerance >= 1)
    reader.fail("Tolerance",
                exact_text(tolerance) + " is out of range. Write a fraction between 0 and 1.");
  return tolerance;
}

Refinement read_refinement(const SectionReader &reader)
{
  Refinement refinement;
  refinement.origin = reader.origin("Cycles");
  refinement.strategy = static_cast<Refinement::Strategy>(reader.choice("Strategy"));
  refinement.goal = static_cast<Refinement::Goal>(reader.choice("Goal"));
  refinement.goal_origin = reader.origin("Goal");
  if (const Problem &problem = reader.context.problem;
      refinement.goal == Refinement::Goal::tensor && (!problem.homogenization || problem.cell_load))
    reader.fail("Goal", "only a homogenization has a tensor. Set Analysis = homogenization, or "
                        "choose energy or probes.");
  if (reader.has("Tolerance"))
    refinement.tolerance = read_tolerance(reader);
  if (reader.has("Maximum unknowns"))
    refinement.maximum_unknowns = reader.count("Maximum unknowns", max_unknowns);
  if (reader.has("Cycles"))
    refinement.cycles = reader.count("Cycles", max_cycles);
  else if (refinement.strategy == Refinement::Strategy::adaptive &&
           (refinement.tolerance || refinement.maximum_unknowns))
    refinement.cycles = open_ended_cycles;
  return refinement;
}

SolverSettings read_solver(const SectionReader &reader)
{
  SolverSettings solver;
  solver.origin = reader.origin("Type");
  solver.type = static_cast<SolverSettings::Type>(reader.choice("Type"));
  solver.tolerance = read_tolerance(reader);
  solver.tolerance_is_default = !reader.has("Tolerance");
  solver.maximum_iterations = reader.count("Maximum iterations", max_iterations);
  return solver;
}

Coordinates read_probe(const SectionReader &reader, const std::string &name,
                       const std::string &text)
{
  const Problem &problem = reader.context.problem;
  Coordinates probe = reader.point(name, text);
  const bool knows_box = problem.mesh.file.empty() && !problem.image.voxel_size;
  for (unsigned axis = 0; axis < problem.dimension && knows_box; ++axis)
  {
    const double lower = problem.mesh.box.lower[axis], upper = problem.mesh.box.upper[axis];
    const double inside = std::clamp(probe[axis], lower, upper);
    if (std::abs(probe[axis] - inside) > box_limits::probe_slack * (upper - lower))
      reader.fail(name, "the point " + quote(text) + " is outside the box. Keep " + "xyz"[axis] +
                            " between " + exact_text(lower) + " and " + exact_text(upper) + ".");
    probe[axis] = inside;
  }
  return probe;
}

std::vector<std::array<Coordinates, 2>> read_lines(const SectionReader &reader)
{
  std::vector<Coordinates> ends;
  for (const std::string &text : split(reader.text("Lines"), ';'))
    if (!text.empty())
      ends.push_back(read_probe(reader, "Lines", text));
  if (ends.size() % 2 != 0)
    reader.fail("Lines", "this has " + counted(ends.size(), "point") +
                             ". Write two for each line, separated by \";\".");
  std::vector<std::array<Coordinates, 2>> lines;
  for (std::size_t i = 0; i < ends.size(); i += 2)
  {
    if (ends[i] == ends[i + 1])
      reader.fail("Lines", "line " + std::to_string(i / 2 + 1) +
                               " has no length. For one point, set Probes.");
    lines.push_back({ends[i], ends[i + 1]});
  }
  return lines;
}

OutputSettings read_output(const SectionReader &reader)
{
  OutputSettings output;
  output.directory = unquote(reader.text("Directory"));
  if (output.directory.empty())
    reader.fail("Directory", "the name is empty. Write \".\" for the working directory.");
  output.directory_origin = reader.origin("Directory");
  output.fields = reader.flag("Fields");
  output.probes_origin = reader.origin("Probes");
  for (const std::string &text : split(reader.text("Probes"), ';'))
    if (!text.empty())
      output.probes.push_back(read_probe(reader, "Probes", text));
  const Refinement &refinement = reader.context.problem.refinement;
  if (refinement.goal == Refinement::Goal::probes && output.probes.empty())
    throw InputError(refinement.goal_origin,
                     "there are no probes. Set Probes in subsection Output.");
  output.lines_origin = reader.origin("Lines");
  output.lines = read_lines(reader);
  return output;
}

Problem read_clean_text(const std::string &text, const std::string &name,
                        const std::vector<std::string> &overrides,
                        const OptionsOfMethod &options_of)
{
  ParameterTree tree(text, name);
  for (const std::string &assignment : overrides)
    tree.override_entry(assignment);

  Problem problem;
  problem.origin.file = name;
  Context context{problem, {}};
  context.constants = read_constants({tree.top(), context});
  read_top_level(tree, context, problem);
  problem.methods = read_methods(tree, context, options_of);
  read_mesh({tree.only("Mesh"), context}, tree.only("Image").find("Voxel size") != nullptr,
            problem.mesh);
  problem.image = read_image_settings(tree, context);
  problem.materials = read_materials(tree, context);
  const std::vector<InterfaceLaw> laws = read_interfaces(tree, context);
  for (std::size_t m = 0; m < laws.size(); ++m)
    problem.materials[m].surface = laws[m];
  problem.boundaries = read_boundaries(tree, context);
  problem.patches = read_patches(tree, context, context.is_thermoelastic);
  problem.refinement = read_refinement({tree.only("Refinement"), context});
  problem.solver = read_solver({tree.only("Solver"), context});
  problem.output = read_output({tree.only("Output"), context});
  problem.parameters_as_used = print_as_used(tree, context);
  if (context.is_thermoelastic)
    problem.conduction = std::make_shared<Problem>(read_conduction(tree, context));

  if (problem.cell_load)
    check_cell_is_loaded(problem);
  warn_of_doubtful_heat(tree, problem);
  for (const std::string &warning : tree.warnings)
    log::warn(warning);
  return problem;
}
} // namespace

void refuse_in_homogenization(const SectionReader &reader, const std::vector<std::string> &names)
{
  for (const std::string &name : reader.given(names))
    if (reader.context.problem.homogenization)
      reader.fail(
          name,
          std::string(reader.context.problem.cell_load
                          ? "a cell takes its Load, a Temperature and eigenstrains."
                          : "a homogenization takes the box as a cell and applies its own loads.") +
              " Remove this entry, or set Analysis = static" +
              (name == "Temperature" || name == "Eigenstrain" ? " or cell." : "."));
}

bool is_left_to_derive(const SectionReader &reader, const std::string &name)
{
  if (reader.is(name, "exact") && !reader.context.problem.manufactured)
    reader.fail(name, "\"exact\" is derived only in a manufactured problem. Set Manufactured "
                      "solution = true, or write an expression here.");
  return reader.is(name, "exact");
}

Problem parse_problem(const std::string &text, const std::string &name,
                      const std::vector<std::string> &overrides, const OptionsOfMethod &options_of)
{
  return read_clean_text(decode_text(text), name, overrides, options_of);
}

Problem read_problem(const std::filesystem::path &file, const std::vector<std::string> &overrides,
                     const OptionsOfMethod &options_of)
{
  return read_clean_text(read_text_file(file, {}, max_parameter_size), file, overrides, options_of);
}
} // namespace kerf
