#include <kerf/base/errors.h>
#include <kerf/base/log.h>
#include <kerf/base/parallel.h>
#include <kerf/base/version.h>
#include <kerf/input/problem.h>
#include <kerf/results/json.h>
#include <kerf/results/tables.h>

#include "cell_algebra.h"

#include <nlohmann/json.hpp>

#include <cmath>

namespace kerf
{
namespace
{
using Json = nlohmann::ordered_json;

/// Changes only when a key changes its meaning or goes away.
constexpr int format = 1;

void add_unless_empty(const std::string &key, Json value, Json &object)
{
  if (!value.empty())
    object[key] = std::move(value);
}

void add_if_given(const std::string &key, const std::optional<double> &value, Json &object)
{
  if (value)
    object[key] = *value;
}

/// A value or a reaction: a vector, or in diffusion a number.
Json components(const Physics physics, const Numbers &values)
{
  return physics == Physics::diffusion && !values.empty() ? Json(values.front()) : Json(values);
}

void add_stress(const Physics physics, const std::string &prefix, const Table &stress, Json &object)
{
  if (stress.empty())
    return;
  if (physics == Physics::diffusion)
    object[prefix + "flux"] = stress.front();
  else
    object[prefix + "stress"] = stress;
}

void add_peak(const std::string &key, const std::optional<Peak> &peak, Json &object)
{
  if (!peak)
    return;
  object[key] = peak->value;
  object[key + "_at"] = peak->point;
}

Json material_json(const Physics physics, const MaterialRecord &material)
{
  Json json = {{"volume", material.volume}, {"surface", material.surface}};
  add_stress(physics, "mean_", material.mean_stress, json);
  add_if_given("max_von_mises", material.max_von_mises, json);
  add_unless_empty("max_von_mises_at", material.max_von_mises_at, json);
  if (material.trend != Trend::unknown && material.trend != Trend::at_support)
    json["max_von_mises_trend"] = name_of(material.trend);
  add_peak("settled_von_mises", material.settled_peak, json);
  add_peak("max_normal_traction", material.max_normal_traction, json);
  add_peak("max_shear_traction", material.max_shear_traction, json);
  if (const std::optional<Statistics> &found = material.statistics)
    json["statistics"][physics == Physics::diffusion ? "flux" : "von_mises"] = {
        {"mean", found->mean},
        {"deviation", found->deviation},
        {"p50", found->p50},
        {"p95", found->p95},
        {"p99", found->p99}};
  return json;
}

Json probe_json(const Physics physics, const ProbeRecord &probe)
{
  Json json = {{"point", probe.point}, {"material", probe.material}};
  add_unless_empty("value", components(physics, probe.value), json);
  add_stress(physics, "", probe.stress, json);
  add_if_given("von_mises", probe.von_mises, json);
  add_if_given("temperature", probe.temperature, json);
  return json;
}

void add_measures(const Physics physics, const Record &record, Json &object)
{
  add_if_given("energy", record.energy, object);
  for (const MaterialRecord &material : record.materials)
    object["materials"][material.name] = material_json(physics, material);
  for (const auto &[boundary, reaction] : record.reactions)
    object["reactions"][boundary] = components(physics, reaction);
  add_unless_empty("support_areas", record.support_areas, object);
  for (const auto &[boundary, load] : record.loads)
    object["loads"][boundary] = {{"area", load.area},
                                 {physics == Physics::diffusion ? "heat_flow" : "force",
                                  components(physics, load.resultant)}};
  for (const auto &[boundary, load] : record.heat_loads)
  {
    object["loads"][boundary].emplace("area", load.area);
    object["loads"][boundary]["heat_flow"] = load.resultant.front();
  }
  for (const ProbeRecord &probe : record.probes)
    object["probes"].push_back(probe_json(physics, probe));
}

Json run_json(const Problem &problem, const Record &record)
{
  Json run = {{"method", record.method},
              {"cycle", record.cycle},
              {"cells", record.cells},
              {"cut_cells", record.cut_cells},
              {"unknowns", record.unknowns},
              {"iterations", record.iterations},
              {"seconds",
               {{"setup", record.seconds.setup},
                {"assemble", record.seconds.assemble},
                {"solve", record.seconds.solve},
                {"output", record.seconds.output},
                {"total", record.seconds.total}}},
              {"peak_memory_mb", record.peak_memory_mb}};
  add_measures(problem.physics, record, run);
  add_unless_empty("heat_flows", record.heat_flows, run);
  add_if_given("axial_strain", record.axial_strain, run);
  add_unless_empty("errors", record.errors, run);
  add_unless_empty("relative_errors", record.relative_errors, run);
  add_if_given("estimate", record.estimate, run);
  if (record.tolerance_met)
    run["tolerance_met"] = *record.tolerance_met;
  add_if_given("imbalance", record.imbalance, run);
  add_unless_empty("effective_tensor", record.effective_tensor, run);
  add_unless_empty("reuss_bound", record.reuss_bound, run);
  add_unless_empty("voigt_bound", record.voigt_bound, run);
  add_if_given("tensor_estimate", record.tensor_estimate, run);
  add_if_given("probe_estimate", record.probe_estimate, run);
  for (const auto &[name, value] : engineering_constants(problem, record))
    run["engineering_constants"][name] = value;
  for (const auto &[axis, value] : tortuosities(problem, record))
    run["tortuosity"][axis] = value;
  add_unless_empty("effective_expansion", record.effective_expansion, run);
  add_unless_empty("effective_conductivity", record.effective_conductivity, run);
  if (problem.physics == Physics::diffusion && !record.mean_strain.empty())
    run["mean_gradient"] = record.mean_strain.front();
  else
    add_unless_empty("mean_strain", record.mean_strain, run);
  add_stress(problem.physics, "mean_", record.mean_stress, run);
  for (unsigned i = 0; i < record.load_cases.size(); ++i)
    add_measures(problem.physics, record.load_cases[i],
                 run["load_cases"][stress_components(problem).at(i)]);
  return run;
}

/// The library would write such a number as null, and the run would seem to have succeeded.
void require_finite(const Json &json, const std::string &path, const Record &record)
{
  if (json.is_structured())
    for (const auto &item : json.items())
      require_finite(item.value(), path.empty() ? item.key() : path + "/" + item.key(), record);
  else if (json.is_number_float() && !std::isfinite(json.get<double>()))
    throw RunError("The result \"" + path + "\" of " + record.method + " in cycle " +
                   std::to_string(record.cycle) + " is " + log::number(json.get<double>()) +
                   ", not a finite number.");
}
} // namespace

std::string results_json(const Problem &problem, const std::vector<Record> &records,
                         const bool finished)
{
  Json results = {
      {"format", format},     {"version", version},          {"ranks", parallel::n_ranks()},
      {"finished", finished}, {"warnings", log::warnings()}, {"runs", Json::array()}};
  for (const Record &record : records)
  {
    Json run = run_json(problem, record);
    require_finite(run, "", record);
    results["runs"].push_back(std::move(run));
  }
  return results.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}
} // namespace kerf
