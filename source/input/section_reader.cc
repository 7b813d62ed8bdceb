#include "section_reader.h"

#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>

#include <algorithm>
#include <cmath>

namespace kerf
{
namespace
{
/// The choice that a number, a constant or another word for true or false stands for.
std::string canonical_choice(const std::string &typed, const bool is_flag, const Context &context)
{
  const std::string word = lower_case(typed);
  if (is_flag && (word == "yes" || word == "on" || word == "1"))
    return "true";
  if (is_flag && (word == "no" || word == "off" || word == "0"))
    return "false";
  try
  {
    return exact_text(parse_expression(typed, {0, false, context.constants}).constant());
  }
  catch (const InputError &)
  {
    return typed;
  }
}
} // namespace

bool Context::holds(const Applies applies) const
{
  switch (applies)
  {
  case Applies::elasticity:
    return problem.physics == Physics::elasticity;
  case Applies::plane_elasticity:
    return problem.physics == Physics::elasticity && problem.dimension == 2;
  case Applies::diffusion:
    return problem.physics == Physics::diffusion || is_thermoelastic;
  case Applies::pure_diffusion:
    return problem.physics == Physics::diffusion;
  case Applies::thermoelasticity:
    return is_thermoelastic;
  case Applies::box_mesh:
    return problem.mesh.file.empty();
  default:
    return true;
  }
}

const std::string &Context::default_of(const EntryDeclaration &entry) const
{
  return problem.dimension == 3 && !entry.default_in_3d.empty() ? entry.default_in_3d
                                                                : entry.default_value;
}

void SectionReader::check_entries_apply() const
{
  for (const Entry &entry : section.entries)
  {
    const EntryDeclaration &declared = *section.declaration->find(entry.name);
    if (context.holds(declared.applies) || same_name(entry.value, declared.default_value))
      continue;
    std::vector<std::string> others;
    for (const EntryDeclaration &other : section.declaration->entries)
      if (other.applies != Applies::always && context.holds(other.applies))
        others.push_back(other.name);
    fail(entry.name,
         "this entry is only for " + describe(declared.applies) + ". Remove it" +
             (others.empty() ? "." : "; this problem takes " + join(others, ", ") + "."));
  }
}

std::vector<std::string> SectionReader::given(const std::vector<std::string> &names) const
{
  std::vector<std::string> found;
  std::copy_if(names.begin(), names.end(), std::back_inserter(found),
               [this](const std::string &name) { return has(name); });
  return found;
}

Origin SectionReader::origin(const std::string &name) const
{
  return has(name) ? section.find(name)->origin : section.origin_of(name);
}

void SectionReader::fail(const std::string &name, const std::string &message) const
{
  throw InputError(origin(name), message);
}

std::string SectionReader::text(const std::string &name) const
{
  return has(name) ? section.find(name)->value
                   : context.default_of(*section.declaration->find(name));
}

bool SectionReader::is(const std::string &name, const std::string &keyword) const
{
  const std::vector<std::string> words = split(text(name), ';');
  return (words.size() == 1 || words.size() == context.problem.n_components()) &&
         std::all_of(words.begin(), words.end(),
                     [&](const std::string &word) { return same_name(word, keyword); });
}

unsigned SectionReader::choice(const std::string &name) const
{
  return choice(name, section.declaration->find(name)->choices);
}

unsigned SectionReader::choice(const std::string &name,
                               const std::vector<std::string> &choices) const
{
  const std::string typed = unquote(text(name));
  const auto place_of = [&](const std::string &word) -> unsigned
  {
    return std::find_if(choices.begin(), choices.end(),
                        [&](const std::string &choice) { return same_name(choice, word); }) -
           choices.begin();
  };
  unsigned place = place_of(typed);
  if (place == choices.size())
    place = place_of(canonical_choice(typed, place_of("true") < choices.size(), context));
  if (place == choices.size())
    fail(name, quote(typed) + " is not a choice. " + suggestion(typed, choices));
  return place;
}

bool SectionReader::flag(const std::string &name) const
{
  return choice(name, {"false", "true"}) == 1;
}

std::filesystem::path SectionReader::path(const std::string &name) const
{
  return has(name) ? section.find(name)->paths().front() : "";
}

double SectionReader::number(const std::string &name, const std::string &part) const
{
  if (part.find(';') != std::string::npos)
    fail(name,
         quote(part) +
             " holds a \";\". Write one number, or separate coordinates and counts by commas.");
  const double value =
      parse_expression(part, {0, false, context.constants}, origin(name)).constant();
  if (!std::isfinite(value))
    fail(name, quote(part) + " is " + exact_text(value) + ". Write a finite number.");
  return value;
}

std::uint64_t SectionReader::count(const std::string &name, const std::string &part,
                                   const std::uint64_t most) const
{
  constexpr double most_rounding = 1e-14; // So that 0.3/0.1 is whole.
  const double value = number(name, part), whole = std::round(value);
  if (whole < 1 || whole > static_cast<double>(most) ||
      std::abs(value - whole) > most_rounding * whole)
    fail(name, quote(part) + " is out of range. Write a whole number from 1 to " +
                   std::to_string(most) + ".");
  return static_cast<std::uint64_t>(whole);
}

Coordinates SectionReader::point(const std::string &name, const std::string &part) const
{
  const unsigned dim = context.problem.dimension;
  const std::vector<std::string> numbers = split(part, ',');
  if (numbers.size() != dim)
    fail(name,
         quote(part) + " is not a point in " + std::to_string(dim) + "D. Write " +
             std::to_string(dim) +
             " coordinates separated by commas, with a point for decimals, or change Dimension.");
  Coordinates point{};
  for (unsigned axis = 0; axis < dim; ++axis)
    point[axis] = number(name, numbers[axis]);
  return point;
}

Expression SectionReader::expression(const std::string &name, const std::string &part,
                                     const unsigned allowed) const
{
  Expression value = parse_expression(
      part, {context.problem.dimension, (allowed & normal) != 0, context.constants}, origin(name));
  if (value.is_constant() && !std::isfinite(value.constant()) &&
      !((allowed & infinity) != 0 && value.constant() > 0))
    fail(name, quote(part) + " is " + exact_text(value.constant()) + ". Write a finite value.");
  return value;
}

std::vector<std::string> SectionReader::parts(const std::string &name,
                                              const std::vector<unsigned> &counts) const
{
  std::vector<std::string> found = split(text(name), ';');
  if (found.size() > 1 && found.back().empty())
    found.pop_back();
  if (std::find(counts.begin(), counts.end(), found.size()) != counts.end())
    return found;
  std::vector<std::string> wanted;
  for (const unsigned n : counts)
    wanted.push_back(std::to_string(n));
  fail(name, quote(text(name)) + " has " + counted(found.size(), "component") + ". Write " +
                 join(wanted, " or ") + (counts.back() > 1 ? ", separated by \";\"." : "."));
}

std::vector<Expression> SectionReader::components(const std::string &name,
                                                  const std::vector<unsigned> &counts,
                                                  const unsigned allowed) const
{
  std::vector<Expression> values;
  for (const std::string &part : parts(name, counts))
    values.push_back(expression(name, part, allowed));
  return values;
}

Expression SectionReader::scalar(const std::string &name, const unsigned allowed) const
{
  return components(name, {1}, allowed).front();
}

Formula SectionReader::formula(const std::string &name, const unsigned n_components,
                               const unsigned allowed) const
{
  return has(name) ? Formula(components(name, {n_components}, allowed), origin(name)) : Formula();
}
} // namespace kerf
