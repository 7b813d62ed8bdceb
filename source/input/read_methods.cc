#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>

#include "read_sections.h"

#include <algorithm>

namespace kerf
{
namespace
{
/// The method's options. Lowers the case of its name, unless a plugin has the name as typed.
std::vector<Option> load(MethodChoice &method, const Problem &problem,
                         const OptionsOfMethod &options_of)
{
  const std::string typed = method.name;
  try
  {
    method.name = lower_case(typed);
    return options_of(method.name, problem.plugin_path, method.origin);
  }
  catch (const InputError &)
  {
    if (method.name == typed)
      throw;
  }
  method.name = typed;
  return options_of(method.name, problem.plugin_path, method.origin);
}

/// Also enters the defaults and the declared spellings into the section, for print_as_used().
std::map<std::string, std::string> read_options(Section &section, const Context &context,
                                                const std::vector<Option> &options)
{
  std::vector<std::string> names;
  for (const Option &option : options)
    names.push_back(option.name);
  for (const Entry &entry : section.entries)
    if (std::none_of(names.begin(), names.end(),
                     [&](const std::string &name) { return same_name(name, entry.name); }))
      throw InputError(entry.origin,
                       "the method has no such option. " + suggestion(entry.name, names));

  const SectionReader reader(section, context);
  std::map<std::string, std::string> values;
  for (const Option &option : options)
  {
    std::string &value = values[option.name] = option.default_value;
    if (reader.has(option.name))
      value = !option.choices.empty() ? option.choices[reader.choice(option.name, option.choices)]
              : option.is_text        ? reader.text(option.name)
                                      : exact_text(reader.number(option.name));
    if (const std::string fault = option.fault_of ? option.fault_of(value) : ""; !fault.empty())
      reader.fail(option.name, quote(value) + " will not do; " + fault);
    section.set({option.name, value, reader.origin(option.name), {}});
  }
  return values;
}

/// A section for a method that is not selected is ignored, and so would a misspelt one be.
void warn_of_misspelt_sections(ParameterTree &tree, const std::vector<std::string> &selected,
                               const Problem &problem, const OptionsOfMethod &options_of)
{
  for (const Section *section : tree.sections("Method"))
  {
    const auto nearest = nearest_name(section->name, selected);
    if (!nearest || same_name(*nearest, section->name))
      continue;
    try
    {
      MethodChoice other{section->name, {}, section->origin};
      load(other, problem, options_of);
    }
    catch (const InputError &)
    {
      tree.warnings.push_back(section->origin.prefix() +
                              "no such method was found, so the section is ignored. " +
                              suggestion(section->name, selected));
    }
  }
}
} // namespace

std::vector<MethodChoice> read_methods(ParameterTree &tree, const Context &context,
                                       const OptionsOfMethod &options_of)
{
  const SectionReader top(tree.top(), context);
  std::vector<MethodChoice> methods;
  std::vector<std::string> names;
  for (const std::string &typed : split(top.text("Method"), ','))
  {
    MethodChoice method{unquote(typed), {}, top.origin("Method")};
    if (trim(method.name).empty())
      top.fail("Method", "a name is missing. Write one, or remove the spare comma.");
    const std::vector<Option> options = load(method, context.problem, options_of);
    if (std::count(names.begin(), names.end(), method.name) > 0)
      top.fail("Method", quote(typed) + " is listed twice. Remove one.");
    method.options =
        read_options(tree.open("Method " + method.name, method.origin), context, options);
    names.push_back(method.name);
    methods.push_back(method);
  }
  warn_of_misspelt_sections(tree, names, context.problem, options_of);
  return methods;
}
} // namespace kerf
