#include "declarations.h"

#include <kerf/input/strings.h>

namespace kerf
{
namespace
{
using Entries = std::vector<EntryDeclaration>;

/// The first choice is the default.
EntryDeclaration choice(const std::string &name, const std::vector<std::string> &choices,
                        const std::string &description, const Applies applies = Applies::always)
{
  return {name, description, choices.front(), "", applies, choices};
}

EntryDeclaration optional(const std::string &name, const std::string &example,
                          const std::string &description, const Applies applies = Applies::always)
{
  return {name, description, "", example, applies};
}

EntryDeclaration input_path(const std::string &name, const std::string &example,
                            const std::string &description)
{
  return {name, description, "", example, Applies::always, {}, true};
}

EntryDeclaration corner(const std::string &name, const std::string &coordinate,
                        const std::string &description)
{
  const std::string in_2d = coordinate + ", " + coordinate;
  return {name, description, in_2d, "", Applies::box_mesh, {}, false, in_2d + ", " + coordinate};
}

Entries top_entries()
{
  return {
      choice("Dimension", {"2", "3"}, "The number of coordinates."),
      choice("Physics", {"elasticity", "diffusion", "thermoelasticity"},
             "The equation: `-div stress = Source`, `-div(k grad u) = Source`, or conduction and "
             "then the stress that its temperature causes. The last takes the entries of both."),
      choice("Plane", {"strain", "stress", "generalized"},
             "`strain` suits a long body whose ends are held, and `stress` a thin plate. "
             "`generalized` is a long body whose strain along z is uniform; its cell gives the "
             "whole 6 x 6 tensor.",
             Applies::plane_elasticity),
      choice("Analysis", {"static", "homogenization", "cell"},
             "`homogenization` takes the box as a cell and finds its effective tensor. `cell` "
             "puts the one load of section `Load` on it. Neither takes boundary conditions."),
      choice("Sides", {"periodic", "mirrored", "uniform strain", "uniform stress"},
             "What holds on the sides of a cell. `mirrored` makes each a plane of symmetry or "
             "antisymmetry; in diffusion, that fixes the ends and closes the sides."),
      choice("Wrap shapes", {"false", "true"},
             "Let a shape that crosses a side of the box come back in at the opposite one, as it "
             "always does in a periodic cell."),
      optional("Temperature", "20 + 100*x",
               "What `Thermal expansion` acts on. The reference if not given; thermoelasticity "
               "computes it.",
               Applies::elasticity),
      {"Reference temperature", "The temperature at which nothing is stressed.", "0", "",
       Applies::elasticity},
      {"Method", "A plugin's name, or several separated by commas to compare them.",
       "ghost-penalty"},
      input_path("Plugin path", "plugins",
                 "Folders, separated by commas, that are searched before `KERF_PLUGIN_PATH` "
                 "and the installed plugins."),
      optional("Constants", "a=1, b=2*a",
               "Names for use in any number or expression. Each may use the earlier ones."),
      choice("Manufactured solution", {"false", "true"},
             "Derive each source, jump and load that is not given from the exact solutions. "
             "Boundaries with no section get the exact value.")};
}

Entries mesh_entries()
{
  return {corner("Lower corner", "0", "The box's least coordinates."),
          corner("Upper corner", "1", "The box's greatest coordinates."),
          {"Cells",
           "The number of cells along every axis, or one number per axis. Multiples of a high "
           "power of two give multigrid the most levels. A method on a grid takes the voxels of an "
           "image by default.",
           "16", "", Applies::box_mesh},
          choice("Diagonal", {"rising", "falling"}, "How methods on triangles split a square."),
          input_path("File", "part.msh",
                     "A Gmsh mesh in place of the box. Its physical names name the boundaries and, "
                     "if no material has a geometry, the materials.")};
}

Entries material_entries()
{
  return {
      optional("Level set", "x^2 + y^2 - 0.1", "The region is where this is negative."),
      input_path("Shapes file", "fibres.csv",
                 "The region is a union of shapes: a CSV file with the header `x,y,r` (discs), "
                 "`x,y,z,r` (spheres) or `x0,y0,z0,x1,y1,z1,r` (round-ended fibres)."),
      input_path("Surface file", "grain.stl", "The region is the inside of a closed STL surface."),
      input_path(
          "Image file", "scan.tif",
          "The region is the voxels above the threshold, or those of `Image labels`. A TIFF, PNG "
          "or PGM file, a folder of them, `.npy`, `.mhd` or `FILE.h5:/dataset`. The image fills "
          "the box, with its first row at the top and its pages along z."),
      optional("Image threshold", "128", "The grey value that bounds the region."),
      optional("Image labels", "1, 4-9",
               "The stored values that make up the region, or `all`. Each label is a grain, bonded "
               "to its neighbours."),
      choice("Void", {"false", "true"}, "Make the region a hole."),
      optional("Young modulus", "70e9", "Positive. Give it with `Poisson ratio`.",
               Applies::elasticity),
      optional("Poisson ratio", "0.3", "Above -1 and at most 0.5, which is incompressible.",
               Applies::elasticity),
      optional("Lambda", "40e9",
               "Lamé's first parameter; `inf` is incompressible. Give it with `Mu`, in place of "
               "the two above.",
               Applies::elasticity),
      optional("Mu", "27e9", "The shear modulus. Positive.", Applies::elasticity),
      optional("Engineering constants", "230e9; 15e9; 0.2; 0.07; 15e9",
               "`E1; E2; E3; nu12; nu13; nu23; G12; G13; G23`, or `E1; E2; nu12; nu23; G12` if "
               "isotropic round axis 1. `nu12` is the contraction along 2 under a pull along 1. "
               "Always those of the 3D material.",
               Applies::elasticity),
      optional("Stiffness tensor", "168e9; 121e9; 75e9",
               "The 21 entries of the upper triangle, row by row in the order `11, 22, 33, 23, 13, "
               "12`; or `C11; C12; C44` if cubic.",
               Applies::elasticity),
      optional("Conductivity", "1",
               "Positive: one value, or one per material axis. Of two, the second holds for axis 3 "
               "too.",
               Applies::diffusion),
      optional(
          "Thermal expansion", "23e-6",
          "The strain per degree: one value, or three along the material axes. It has a z part "
          "in 2D too.",
          Applies::elasticity),
      optional(
          "Axis 1", "1; 1; 0",
          "The material's first axis, of any length; x if not given. `fibre` follows each fibre "
          "of a `Shapes file`, which for a disc runs along z."),
      optional("Axis 2", "0; 0; 1",
               "Its second axis. If not given, perpendicular to axis 1 and to z."),
      input_path("Orientations file", "grains.csv",
                 "The axes of each of the `Image labels`: a CSV file with the header "
                 "`label,phi1,Phi,phi2`, for Bunge's angles in degrees."),
      optional("Source", "0; -2.6e4",
               "The body force per volume or, in diffusion, the source. Zero if not given."),
      optional("Heat source", "1e6", "Per volume. Zero if not given.", Applies::thermoelasticity),
      optional("Eigenstrain", "1e-3",
               "The strain that is free of stress: one value if isotropic, else `xx; yy; xy` or "
               "`xx; yy; zz; yz; xz; xy`, with tensor shears. In plane strain and plane stress it "
               "has no z part.",
               Applies::elasticity),
      optional("Exact solution", "x*y; 0",
               "Switches on error norms. Give it for every material or for none."),
      optional("Exact pressure", "x",
               "Needed with `Exact solution` where the material is incompressible, and unused "
               "elsewhere.",
               Applies::elasticity)};
}

/// What a Boundary and the wall of a void both take.
Entries support_and_load_entries()
{
  return {
      optional("Displacement", "0; free", "Each component is an expression, `exact` or `free`.",
               Applies::elasticity),
      optional("Traction", "1e6; 0",
               "`stress n`, with n out of the body, or `exact`. It acts on the components that "
               "are free.",
               Applies::elasticity),
      optional("Pressure", "1e5", "Adds `-Pressure n` to the traction.", Applies::elasticity),
      optional("Force", "0; -500",
               "A total, spread evenly over the section's surface. In 2D it is per unit thickness.",
               Applies::elasticity),
      optional("Value", "0", "An expression, or `exact`.", Applies::diffusion),
      optional("Flux", "1", "`k grad u . n`, with n out of the body, or `exact`.",
               Applies::diffusion),
      optional("Heat flow", "40", "A total inflow, spread evenly over the section's surface.",
               Applies::diffusion),
      optional("Convection", "25; 20", "`h; ambient`: adds the inflow `h (ambient - u)`.",
               Applies::diffusion)};
}

Entries boundary_entries()
{
  Entries entries = {
      optional("Where", "x > 0.8 && ny > 0.9",
               "A condition in the coordinates and the normal. The section holds on the part of "
               "the body's surface that meets it, on the box or on a void's wall."),
      input_path("Surface file", "bore.stl",
                 "The same for the part that lies on an STL patch, which may be open.")};
  for (const EntryDeclaration &entry : support_and_load_entries())
    entries.push_back(entry);
  return entries;
}

Entries image_entries()
{
  return {
      optional("Voxel size", "2e-6",
               "One length, or one per axis. It sets the box, from `Lower corner`.",
               Applies::box_mesh),
      optional("Crop", "0:128, 0:128, 40:168",
               "Ranges of the columns, rows and pages as stored, from 0 with the end left out."),
      {"Smoothing", "The width of a Gaussian, in voxels, that is applied before a threshold.", "0"},
      optional("Channel", "0", "Which of an image's channels to take, from 0.")};
}

Entries load_entries()
{
  return {
      optional("Mean strain", "0.01; free; 0",
               "In the order of the effective tensor, with engineering shears. A component that "
               "is `free` has its `Mean stress`; all are if this is not given.",
               Applies::elasticity),
      optional("Mean stress", "0; 1e6; 0", "Of the free components. Zero if not given.",
               Applies::elasticity),
      optional("Mean gradient", "1; free", "As `Mean strain`.", Applies::pure_diffusion),
      optional("Mean flux", "0; 1", "`-k grad u`, of the free components. Zero if not given.",
               Applies::pure_diffusion)};
}

Entries interface_entries()
{
  Entries entries = {
      optional("Jump", "1e-3*nx; 1e-3*ny", "`[u]`. Zero if not given."),
      optional("Traction jump", "0; 1e6", "`[stress n]`. Zero if not given.", Applies::elasticity),
      optional("Flux jump", "1", "`[k grad u . n]`. Zero if not given.", Applies::diffusion),
      optional("Surface tension", "0.07", "Adds `gamma (div n) n` to the traction jump.",
               Applies::elasticity),
      optional("Stiffness", "1e12; 1e10",
               "K of an imperfect bond, `stress n = K [u]`: one value, or `normal; tangential`. "
               "`inf` is a perfect bond.",
               Applies::elasticity),
      optional("Conductance", "10", "h of an imperfect contact, `k grad u . n = h [u]`.",
               Applies::diffusion)};
  for (EntryDeclaration entry : support_and_load_entries())
  {
    entry.description = "Where one side is void: as in `Boundary`.";
    entries.push_back(entry);
  }
  return entries;
}

Entries refinement_entries()
{
  return {
      choice("Strategy", {"uniform", "interface", "adaptive"},
             "Between solves, refine every cell, those at the interfaces, or those with the "
             "largest estimated error."),
      optional("Cycles", "1",
               "The number of solves, at most. If not given, 1; but 100 for `adaptive` with a "
               "`Tolerance` or `Maximum unknowns`."),
      optional("Tolerance", "0.01", "Stop early at this estimated relative error of the `Goal`."),
      choice("Goal", {"energy", "tensor", "probes"},
             "What `Tolerance` is about: the stress in the mean square, a cell's effective tensor, "
             "or the stress and the value at the `Probes`."),
      optional("Maximum unknowns", "1e6", "Stop before a solve that would have more.")};
}

Entries solver_entries()
{
  return {
      choice("Type", {"auto", "direct", "iterative"}, "`auto` picks the quicker."),
      {"Tolerance",
       "The relative residual at which the iteration stops. If it is not given, a method on a "
       "grid stops when the energy has settled to four digits, and a large cell's tensor when it "
       "has settled far below the mesh's error.",
       "1e-10"},
      {"Maximum iterations", "The run fails if the iteration needs more.", "1000"}};
}

Entries output_entries()
{
  return {
      {"Directory", "Where the results go, relative to the working directory.", "output"},
      choice("Fields", {"true", "false"}, "Write VTU files for ParaView."),
      optional("Probes", "0.5, 0.5; 1, 0.5", "Points at which the solution is reported."),
      optional(
          "Lines", "0, 0.5; 1, 0.5",
          "Pairs of end points. The solution along each line goes to a CSV file and the report.")};
}
} // namespace

const EntryDeclaration *SectionDeclaration::find(const std::string &name) const
{
  for (const EntryDeclaration &entry : entries)
    if (same_name(entry.name, name))
      return &entry;
  return nullptr;
}

std::string SectionDeclaration::title() const
{
  return is_named ? kind + " NAME" : kind;
}

const std::vector<SectionDeclaration> &section_declarations()
{
  static const std::vector<SectionDeclaration> sections = {
      {"", false,
       "Semicolons separate components, and commas coordinates. Any consistent units will do.",
       top_entries()},
      {"Mesh", false, "The mesh need not follow the materials.", mesh_entries()},
      {"Image", false, "How every `Image file` is taken.", image_entries()},
      {"Material", true,
       "One section per material. Where regions overlap the earlier material wins, and the one "
       "material with no geometry fills the rest. Moduli, sources and solutions are expressions in "
       "`x, y, z`.",
       material_entries()},
      {"Interface", true,
       "The surface of material NAME, which is bonded if it has no section. Expressions may use "
       "the normal `nx, ny, nz`, which points out of that material; `[w]` is w outside minus w "
       "inside.",
       interface_entries()},
      {"Boundary", true,
       "NAME is `xmin`, `xmax`, `ymin`, `ymax`, `zmin`, `zmax`, `all` (every face not named) or a "
       "Gmsh name; with `Where` or `Surface file`, a name of your own. A boundary with no section "
       "is free of load. Loads may use the normal `nx, ny, "
       "nz`.",
       boundary_entries()},
      {"Load", false, "The load of `Analysis = cell`.", load_entries()},
      {"Method",
       true,
       "The options of one method. They are ignored unless `Method` selects it.",
       {}},
      {"Refinement", false, "A series of solves on finer meshes.", refinement_entries()},
      {"Solver", false, "How the linear system is solved.", solver_entries()},
      {"Output", false, "What is written after each solve.", output_entries()}};
  return sections;
}

const SectionDeclaration *find_section_declaration(const std::string &kind)
{
  for (const SectionDeclaration &section : section_declarations())
    if (same_name(section.kind, kind))
      return &section;
  return nullptr;
}

std::string describe(const Applies applies)
{
  switch (applies)
  {
  case Applies::elasticity:
    return "Physics = elasticity";
  case Applies::plane_elasticity:
    return "Physics = elasticity with Dimension = 2";
  case Applies::diffusion:
  case Applies::pure_diffusion:
    return "Physics = diffusion";
  case Applies::thermoelasticity:
    return "Physics = thermoelasticity";
  case Applies::box_mesh:
    return "a mesh with no File";
  default:
    return "";
  }
}
} // namespace kerf
