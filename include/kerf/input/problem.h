#pragma once

#include <kerf/input/formula.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>

namespace kerf
{
enum class Physics
{
  elasticity,
  diffusion
};

struct MeshDescription
{
  Box box;
  std::array<unsigned, 3> cells{1, 1, 1};
  bool rising_diagonal = true;
  std::filesystem::path file;     ///< A Gmsh mesh in place of the box, if not empty.
  Origin origin;                  ///< Of `File` if given, else of `Cells`.
  bool cells_are_default = false; ///< If so, a method on a grid takes those of the image.
};

/// Where a material is, unless an earlier one is there.
struct Region
{
  enum class Kind
  {
    rest, ///< Fills the rest or, on a Gmsh mesh, may be the cells that bear its name.
    level_set,
    shapes,
    surface,
    image
  };

  /// The stored values of an image that a material takes.
  struct Labels
  {
    using Range = std::array<std::int64_t, 2>; ///< Both ends count.
    std::vector<Range> ranges;
    Origin origin;

    bool contain(const std::int64_t label) const
    {
      for (const Range &range : ranges)
        if (range[0] <= label && label <= range[1])
          return true;
      return false;
    }
  };

  Kind kind = Kind::rest;
  Formula level_set;
  std::filesystem::path file;
  std::optional<double> image_threshold;
  Origin origin;
  std::optional<Labels> image_labels = {}; ///< In place of a threshold.
};

/// What holds on a boundary of the mesh or on the wall of a void. The default is free of load.
struct Condition
{
  std::array<bool, 3> fixed{}; ///< Per component: whether its value is prescribed.
  /// The prescribed components, one Expression for each component of the solution.
  Formula value;
  /// Per component: take the adjoining material's exact solution in place of `value`.
  std::array<bool, 3> value_is_exact{};
  /// Traction or flux on the components that are not fixed, `Pressure` included. May use the
  /// normal, which points out of the body.
  Formula load;
  /// Take the load from the adjoining material's exact solution.
  bool load_is_exact = false;
  Origin origin;
  /// h and the ambient value: h (ambient - u) flows in, on top of `load`. May use the normal.
  Formula convection = {};
  /// A constant force or heat flow. A Discretization spreads it and adds it to its copy's `load`.
  Formula total = {};
};

/// A part of the body's surface that the user has chosen and named, on the box or on a void's wall.
struct SurfacePatch
{
  std::string name;
  Formula where;              ///< Not zero on the patch. May use the normal.
  std::filesystem::path file; ///< An STL surface that it lies on, if not empty.
  Origin origin;              ///< Of the entry that chooses it.
  Condition condition;
};

/// What holds on the surface of a material. Formulas may use the normal, which points out of it.
struct InterfaceLaw
{
  /// With Problem::manufactured, a jump that is not given follows from the exact solutions.
  Formula jump;
  Formula traction_jump; ///< Or flux jump. Without surface tension.
  Formula surface_tension;
  /// Normal and tangential stiffness, or twice the conductance. Not given: bonded. May be
  /// infinite if constant.
  Formula stiffness;
  Condition wall; ///< Where one side is void.
  Origin origin;
};

/// Tensors are stored whole, row by row: n_components x dimension.
struct Material
{
  /// How a material's own axes lie. At most one way is given; with none they are x, y and z.
  struct Axes
  {
    /// Axis 1 and, if there are six components, axis 2. Neither normalised nor made perpendicular.
    Formula directions;
    bool follow_fibres =
        false; ///< Axis 1 is that of the nearest shape; `directions` may hold axis 2.
    std::filesystem::path orientations_file;
    Origin origin;
  };

  std::string name;
  Origin origin;
  Region region;
  bool is_void = false;

  /// Elasticity: mu and lambda, in plane stress the reduced lambda; lambda is the constant
  /// +infinity if incompressible. Diffusion: the conductivity and 0. Those of the nearest
  /// isotropic material, if this one is anisotropic.
  Formula moduli;
  bool is_incompressible = false;
  Formula source; ///< Derived, if manufactured and not given.
  Formula eigenstrain;

  /// The exact solution, followed by its gradient, its stress (k grad u in diffusion; with the
  /// eigenstrain's part) and its pressure, -lambda (div u - trace eigenstrain) (0 in diffusion).
  /// The last two count the thermal strain of a given Problem::temperature. They leave out what
  /// only a solve can tell: a computed temperature, and the strain along z of a generalized plane.
  Formula exact;

  InterfaceLaw surface;

  /// Given only if the material is anisotropic, along its own axes and always of the 3D material.
  /// Elasticity: the upper triangle of the stiffness, row by row in Voigt's order. Diffusion: the
  /// three conductivities.
  Formula anisotropic_moduli = {};
  Formula thermal_expansion = {}; ///< Three coefficients, along the material's axes.
  Axes axes = {};
  Formula eigenstrain_out_of_plane = {}; ///< zz, yz and xz, in a generalized plane.
};

/// An entry of a `Method NAME` section, as the method declares it.
struct Option
{
  std::string name;
  std::string default_value;
  std::vector<std::string> choices; ///< Empty for a real number.
  std::string description;
  bool is_text = false; ///< Without choices: taken as written, not as a number.
  /// What is wrong with a value, if anything, as in "it must be positive."
  std::function<std::string(const std::string &)> fault_of = {};
};

struct MethodChoice
{
  std::string name;
  std::map<std::string, std::string> options; ///< Every declared one, in its declared spelling.
  Origin origin;
};

struct Refinement
{
  enum class Strategy
  {
    uniform,
    interface,
    adaptive
  };
  Strategy strategy = Strategy::uniform;
  unsigned cycles = 1;
  std::optional<double> tolerance;
  std::optional<std::uint64_t> maximum_unknowns;
  Origin origin;

  /// What the tolerance is about.
  enum class Goal
  {
    energy,
    tensor,
    probes
  };
  Goal goal = Goal::energy;
  Origin goal_origin = {};
};

struct SolverSettings
{
  enum class Type
  {
    automatic,
    direct,
    iterative
  };
  Type type = Type::automatic;
  double tolerance = 1e-10;
  unsigned maximum_iterations = 1000;
  Origin origin;
  bool tolerance_is_default = false; ///< If so, a method on a grid stops by the energy.
};

struct OutputSettings
{
  std::filesystem::path directory = "output";
  Origin directory_origin;
  bool fields = true;
  std::vector<Coordinates> probes;
  Origin probes_origin;
  std::vector<std::array<Coordinates, 2>> lines = {}; ///< By their ends.
  Origin lines_origin = {};
};

/// A parameter file, read and validated.
struct Problem
{
  /// What holds on the sides of a cell.
  enum class Sides
  {
    periodic,
    mirrored,
    uniform_strain,
    uniform_stress
  };

  /// The one load of `Analysis = cell`, in the order of the effective tensor, with engineering
  /// shears. In diffusion the strain is grad u and the stress k grad u, the negative of the flux.
  struct CellLoad
  {
    std::vector<std::optional<double>> strain; ///< Nothing where it is free.
    std::vector<double> stress;                ///< Counts where the strain is free.
    Origin origin;
  };

  /// How every `Image file` is taken.
  struct ImageSettings
  {
    using Range = std::array<std::uint64_t, 2>; ///< The end is left out.
    static constexpr std::uint64_t to_the_end = ~std::uint64_t{0};

    /// If given, MeshDescription::box gets its upper corner only when run() has opened the image.
    std::optional<Coordinates> voxel_size;
    Origin voxel_size_origin;
    std::vector<Range> crop; ///< Of the columns, the rows and the pages, as far as given.
    Origin crop_origin;
    double smoothing = 0; ///< A Gaussian's standard deviation, in voxels.
    std::optional<unsigned> channel;
    Origin channel_origin;
  };

  unsigned dimension = 2;
  Physics physics = Physics::elasticity;
  bool plane_stress = false;
  bool homogenization = false; ///< The box is a cell, with any `sides` and perhaps a `cell_load`.
  bool manufactured = false;
  Origin origin; ///< The file alone.

  MeshDescription mesh;
  std::vector<Material> materials; ///< In the file's order.
  /// By name: xmin to zmax, `all`, or a Gmsh name. If manufactured, `all` is always there.
  std::map<std::string, Condition> boundaries;
  std::vector<MethodChoice> methods;
  std::vector<std::filesystem::path> plugin_path;
  Refinement refinement;
  SolverSettings solver;
  OutputSettings output;

  /// Every entry with the value in force, as a parameter file that runs from any directory.
  std::string parameters_as_used;

  bool generalized_plane = false;
  Sides sides = Sides::periodic;
  bool wrap_shapes = false;               ///< Although the box is no periodic cell.
  std::optional<CellLoad> cell_load = {}; ///< In place of the unit loads of a homogenization.
  Formula temperature = {};               ///< Not given: the reference, or that of `conduction`.
  double reference_temperature = 0;
  /// In thermoelasticity, where `physics` is elasticity: the diffusion problem of the heat, with
  /// the same mesh and the same materials in the same order.
  std::shared_ptr<const Problem> conduction = {};
  ImageSettings image = {};
  std::map<std::string, Origin> top_level_origins = {}; ///< Of the entries given, by name.
  /// In the file's order. The first that holds a point decides there, before sides and walls.
  std::vector<SurfacePatch> patches = {};

  unsigned n_components() const { return physics == Physics::diffusion ? 1 : dimension; }
  bool is_periodic() const { return homogenization && sides == Sides::periodic; }
  /// Whether a region that crosses a side of the box comes back in at the opposite one.
  bool wraps_regions() const { return is_periodic() || wrap_shapes; }
};
} // namespace kerf
