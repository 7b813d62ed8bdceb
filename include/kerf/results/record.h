#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace kerf
{
using Numbers = std::vector<double>;
using Table = std::vector<Numbers>;

class Scene;

/// Of the von Mises stress or the size of the flux, by volume.
struct Statistics
{
  double mean = 0;
  double deviation = 0;
  double p50 = 0;
  double p95 = 0;
  double p99 = 0;
  Numbers histogram = {}; ///< The shares of the volume in equal steps from 0 to `histogram_end`.
  double histogram_end = 0;
};

struct Peak
{
  double value = 0;
  Numbers point = {};
};

/// What refinement has shown of a peak.
enum class Trend
{
  unknown,
  at_support, ///< Unknown too, but at the edge of a clamp or of a patch that is held.
  unsettled,
  settled,
  singular
};

/// In diffusion, a stress is one row: the flux -k grad u.
struct MaterialRecord
{
  std::string name;
  double volume = 0;
  double surface = 0;
  Table mean_stress; ///< Empty for a void or absent material.
  std::optional<double> max_von_mises;
  Numbers max_von_mises_at = {};
  Trend trend = Trend::unknown;
  std::optional<Peak> settled_peak = {}; ///< The highest local one, if the highest is singular.
  std::optional<Statistics> statistics = {};
  /// On its interfaces with other solids. Tension is positive.
  std::optional<Peak> max_normal_traction = {};
  std::optional<Peak> max_shear_traction = {};
};

/// What really acts on a side, a wall or a patch.
struct LoadRecord
{
  double area = 0;
  Numbers resultant = {}; ///< The force, or the one heat flow.
};

struct ProbeRecord
{
  Numbers point;
  std::string material;
  Numbers value;                          ///< Empty in a void.
  Table stress;                           ///< Empty in a void.
  std::optional<double> temperature = {}; ///< In thermoelasticity.
  std::optional<double> von_mises = {};
};

struct Seconds
{
  double setup = 0;
  double assemble = 0;
  double solve = 0;
  double output = 0;
  double total = 0;
};

/// The results of one method on one mesh, the same on every rank.
struct Record
{
  std::string method;
  unsigned cycle = 0;
  std::uint64_t cells = 0;
  std::uint64_t cut_cells = 0;
  std::uint64_t unknowns = 0;
  unsigned iterations = 0; ///< 0 for a direct solve; the largest over the load cases.
  Seconds seconds;
  double peak_memory_mb = 0;
  std::optional<double> energy;
  std::vector<MaterialRecord> materials;
  std::map<std::string, Numbers> reactions; ///< One number each in diffusion.
  std::vector<ProbeRecord> probes;
  std::map<std::string, double> errors;
  std::map<std::string, double> relative_errors;
  std::optional<double> estimate;
  std::optional<double> imbalance; ///< See measure_balance().
  Table effective_tensor;
  Table reuss_bound;
  Table voigt_bound;
  /// The energy, materials and probes under each unit strain or gradient, in the tensor's order.
  std::vector<Record> load_cases;
  std::optional<double> tensor_estimate = {}; ///< Of the effective tensor's relative error.
  Table effective_expansion = {};
  Table effective_conductivity = {}; ///< In thermoelasticity.
  /// Of a whole cell under one load. In diffusion one row each: the gradient and the flux.
  Table mean_strain = {};
  Table mean_stress = {};
  std::optional<bool> tolerance_met = {}; ///< Where a tolerance was asked for.
  /// About this mesh. Only those of a method's last one are worth giving.
  std::vector<std::string> warnings = {};
  std::map<std::string, double> heat_flows = {}; ///< The heat's reactions, in thermoelasticity.
  std::optional<double> axial_strain = {};       ///< Of a static run in a generalized plane.
  std::map<std::string, LoadRecord> loads = {};
  std::map<std::string, LoadRecord> heat_loads = {}; ///< In thermoelasticity.
  std::map<std::string, double> support_areas = {};
  std::vector<std::vector<ProbeRecord>> lines = {}; ///< Evenly spaced, from end to end.
  std::optional<double> probe_estimate = {};        ///< Of their relative error, if the goal.
  std::shared_ptr<const Scene> scene = {}; ///< The report's pictures, of a method's last mesh.
};
} // namespace kerf
