#include <kerf/base/log.h>
#include <kerf/base/parallel.h>
#include <kerf/base/version.h>
#include <kerf/driver/audit.h>
#include <kerf/driver/run.h>
#include <kerf/input/strings.h>
#include <kerf/method/loader.h>
#include <kerf/results/files.h>

#include "audit_grid.h"
#include "base/quiet_log.h"
#include "grid_cycles.h"
#include "results/output_folder.h"

#include <nlohmann/json.hpp>

namespace kerf
{
namespace
{
/// The user's overrides, sorted by what becomes of them.
struct Request
{
  unsigned dimension = 2;
  std::optional<Physics> physics;
  std::vector<std::string> overrides; ///< For every trial.
};

Request read_request(const std::string &method, const std::vector<std::string> &overrides)
{
  if (trim(method).empty() || method.find(',') != std::string::npos)
    throw InputError("--audit takes one method, as in: kerf --audit METHOD.");
  Request request;
  request.overrides = {"Method=" + method};
  for (const std::string &text : overrides)
  {
    const std::size_t sign = std::min(text.find('='), text.size());
    const std::string entry = trim(text.substr(0, sign));
    const std::string value = text.substr(std::min(sign + 1, text.size()));
    const std::string section = trim(entry.substr(0, entry.find('/')));
    if (same_name(entry, "Dimension") && (same_name(value, "2") || same_name(value, "3")))
      request.dimension = std::stoul(value);
    else if (same_name(entry, "Physics") && same_name(value, "elasticity"))
      request.physics = Physics::elasticity;
    else if (same_name(entry, "Physics") && same_name(value, "diffusion"))
      request.physics = Physics::diffusion;
    else if (same_name(section, "Method " + method) || same_name(section, "Solver") ||
             same_name(entry, "Plugin path") || same_name(entry, "Mesh/Diagonal") ||
             same_name(entry, "Output/Directory"))
      request.overrides.push_back(text);
    else
      throw InputError("the audit has problems of its own, and cannot take --set " + quote(text) +
                       ". It takes Dimension (2 or 3), Physics (elasticity or diffusion), Plugin "
                       "path, Mesh/Diagonal, Output/Directory, and the entries of Solver and of "
                       "Method " +
                       method + ".");
  }
  return request;
}

std::string padded(std::string text, const std::size_t width)
{
  text.resize(std::max(text.size() + 1, width), ' ');
  return text;
}

std::string line_of(const Finding &finding)
{
  const bool is_measured = finding.error.empty();
  return std::string(finding.passed() ? "  pass  " : "  FAIL  ") + padded(finding.check, 10) +
         padded(finding.figure, 55) +
         padded(is_measured ? log::number(finding.value, 3) : "-", 10) +
         (finding.is_lower_limit ? ">= " : "<= ") + log::number(finding.limit, 3) +
         (is_measured ? "" : "\n        " + finding.error);
}

/// Writes audit.json and, for each failure, the problem that shows it.
void write(const Problem &problem, const std::vector<Finding> &findings, const bool passed)
{
  const std::filesystem::path &directory = problem.output.directory;
  nlohmann::ordered_json json = {{"format", 1},
                                 {"version", version},
                                 {"method", problem.methods.front().name},
                                 {"options", problem.methods.front().options},
                                 {"dimension", problem.dimension},
                                 {"passed", passed}};
  unsigned n_failures = 0;
  for (const Finding &finding : findings)
  {
    auto &entry = json["checks"].emplace_back();
    entry["physics"] = finding.physics;
    entry["check"] = finding.check;
    entry["figure"] = finding.figure;
    if (!finding.error.empty())
      entry["error"] = finding.error;
    else if (std::isfinite(finding.value))
      entry["value"] = finding.value;
    else // JSON has no such number.
      entry["error"] = "The figure is " + log::number(finding.value) + ".";
    entry[finding.is_lower_limit ? "at_least" : "at_most"] = finding.limit;
    entry["passed"] = finding.passed();
    if (!finding.passed())
    {
      const std::string file = "failure-" + std::to_string(++n_failures) + ".prm";
      write_atomically(directory / file, finding.parameters);
      entry["problem"] = file;
    }
  }
  write_atomically(directory / "audit.json",
                   json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}
} // namespace

bool audit(const std::string &method, const std::vector<std::string> &overrides)
{
  const Request request = read_request(method, overrides);
  const TextReader read_text = [&](const std::string &text)
  { return parse_problem(text, "audit", request.overrides, options_of_plugin); };
  const TrialReader read = [&](const Trial &trial) { return read_text(trial.text()); };
  Trial base;
  base.dimension = request.dimension;
  base.physics = request.physics.value_or(Physics::elasticity);

  Problem problem;
  const Plugin *plugin = nullptr;
  parallel::together(
      [&]
      {
        problem = read(base);
        plugin = &Loader(problem.plugin_path).load(problem.methods.front().name, {});
        if (request.physics)
          check_features(problem, *plugin);
      });
  const OutputFolder folder(problem.output);
  log::hide_warnings(); // The trials are coarse and awkward on purpose.

  std::vector<Finding> findings;
  const auto report = [&](const Finding &finding)
  {
    if (findings.empty() || findings.back().physics != finding.physics)
      log::print(plugin->name + ", " + finding.physics + " in " +
                 std::to_string(request.dimension) + "D");
    log::print(line_of(finding));
    findings.push_back(finding);
  };
  for (const auto &[physics, feature] : {std::pair{Physics::elasticity, Feature::elasticity},
                                         std::pair{Physics::diffusion, Feature::diffusion}})
    if (plugin->description.features.count(feature) != 0 &&
        request.physics.value_or(physics) == physics)
    {
      base.physics = physics;
      if (is_on_grid(*plugin, read(base)))
        run_grid_checks(base, read_text, report);
      else
        run_checks(base, read, report);
    }
  if (findings.empty())
    throw InputError(plugin->name + " declares neither elasticity nor diffusion. Add one to the "
                                    "features in its describe().");

  const auto n_passed = static_cast<std::size_t>(
      std::count_if(findings.begin(), findings.end(), std::mem_fn(&Finding::passed)));
  const bool passed = n_passed == findings.size();
  parallel::together(
      [&]
      {
        if (parallel::rank() == 0)
          write(problem, findings, passed);
      });
  log::print("\n" + std::to_string(n_passed) + " of " + counted(findings.size(), "check") +
             " passed. The figures" + (passed ? "" : " and the problems that failed") + " are in " +
             problem.output.directory.string() + ".");
  return passed;
}
} // namespace kerf
