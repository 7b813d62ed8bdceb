#include <kerf/input/strings.h>

#include "read_sections.h"

namespace kerf
{
std::optional<Problem::CellLoad> read_cell_load(const SectionReader &reader, const bool is_wanted)
{
  if (!is_wanted && !reader.section.entries.empty())
    reader.fail(reader.section.entries.front().name,
                "this is the load of a cell. Set Analysis = cell, or remove this entry.");
  if (!is_wanted)
    return {};
  reader.check_entries_apply();

  const Problem &problem = reader.context.problem;
  const bool is_diffusion = problem.physics == Physics::diffusion;
  const unsigned n = is_diffusion                                          ? problem.dimension
                     : problem.dimension == 3 || problem.generalized_plane ? 6
                                                                           : 3;
  const std::string strain = is_diffusion ? "Mean gradient" : "Mean strain",
                    stress = is_diffusion ? "Mean flux" : "Mean stress";
  const auto values_of = [&](const std::string &name)
  {
    std::vector<std::optional<double>> values(n);
    if (!reader.has(name) || same_name(reader.text(name), "free"))
      return values;
    const std::vector<std::string> parts = reader.parts(name, {n});
    for (unsigned i = 0; i < n; ++i)
      if (!same_name(parts[i], "free"))
        values[i] = reader.number(name, parts[i]);
    return values;
  };

  Problem::CellLoad load{
      values_of(strain), {}, reader.origin(reader.has(stress) ? stress : strain)};
  for (const std::optional<double> &value : values_of(stress))
  {
    const std::size_t i = load.stress.size();
    if (load.strain[i] && value.value_or(0) != 0)
      reader.fail(stress, "component " + std::to_string(i + 1) + " is already held by " + strain +
                              ". Write 0 here, or \"free\" there.");
    load.stress.push_back((is_diffusion ? -1 : 1) * value.value_or(0));
  }
  return load;
}
} // namespace kerf
