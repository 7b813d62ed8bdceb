#include <kerf/base/log.h>
#include <kerf/base/version.h>
#include <kerf/driver/audit.h>
#include <kerf/driver/command_line.h>
#include <kerf/driver/run.h>
#include <kerf/input/suggestion.h>
#include <kerf/method/loader.h>

#include "check.h"

namespace kerf
{
namespace
{
constexpr const char *usage =
    R"(kerf solves elasticity and diffusion problems with material interfaces.

Usage:
  [mpirun -np N] kerf FILE.prm [--set 'Section/Entry=value']...
  kerf --check FILE.prm [--set ...] reads and draws the problem, and foretells its size
  kerf --audit METHOD [--set ...]   checks a method on what it declares
  kerf --list-methods               the methods that are installed, and what each supports
  kerf --print-parameters           a commented parameter file that runs as it is
  kerf --print-reference            the manual's page of all entries
  kerf --version | --help

Exit code 0: solved. 1: the run or the audit failed. 2: bad input.)";

MethodOptions installed_options()
{
  MethodOptions options;
  for (const Plugin *plugin : Loader().load_all())
    options[plugin->name] = plugin->description.options;
  return options;
}

std::string method_list()
{
  std::string text;
  for (const Plugin *plugin : Loader().load_all(true))
  {
    text += plugin->name + "\n  " + plugin->description.summary + "\n  Supports:";
    for (const Feature feature : plugin->description.features)
      text += " " + name_of(feature) + ",";
    text.back() = '.';
    if (const std::optional<double> &contrast = plugin->description.max_contrast)
      text += "\n  Accurate up to a contrast of " + log::number(*contrast) + ".";
    for (const Option &option : plugin->description.options)
      text += "\n  " + option.name + " (" + option.default_value + "): " + option.description;
    text += "\n\n";
  }
  return text;
}

/// The flags that print something and stop.
const std::map<std::string, std::string (*)()> printers{
    {"--help", [] { return std::string(usage); }},
    {"-h", [] { return std::string(usage); }},
    {"--version", [] { return std::string("kerf ") + version; }},
    {"--list-methods", method_list},
    {"--print-parameters", [] { return example_parameters(installed_options()); }},
    {"--print-reference", [] { return parameter_reference(installed_options()); }}};
} // namespace

int execute(const std::vector<std::string> &arguments)
{
  std::vector<std::string> files;
  std::vector<std::string> overrides;
  std::vector<std::string> audited;
  bool only_checks = false;
  for (auto argument = arguments.begin(); argument != arguments.end(); ++argument)
    if (const auto printer = printers.find(*argument); printer != printers.end())
    {
      const std::string text = printer->second();
      log::print(text.substr(0, text.find_last_not_of('\n') + 1));
      return 0;
    }
    else if (*argument == "--set")
    {
      if (++argument == arguments.end())
        throw InputError("--set needs an entry and its value, as in --set 'Mesh/Cells=64'.");
      overrides.push_back(*argument);
    }
    else if (*argument == "--check")
      only_checks = true;
    else if (*argument == "--audit")
    {
      if (++argument == arguments.end() || argument->rfind('-', 0) == 0)
        throw InputError("--audit needs the name of a method. See kerf --list-methods.");
      audited.push_back(*argument);
    }
    else if (argument->rfind("--set=", 0) == 0)
      overrides.push_back(argument->substr(std::strlen("--set=")));
    else if (argument->rfind('-', 0) == 0)
    {
      std::vector<std::string> flags{"--set", "--check", "--audit"};
      for (const auto &entry : printers)
        flags.push_back(entry.first);
      throw InputError("there is no option " + *argument + ". " + suggestion(*argument, flags));
    }
    else
      files.push_back(*argument);

  if (only_checks && (files.size() != 1 || !audited.empty()))
    throw InputError("--check takes one parameter file, as in: kerf --check FILE.prm.");
  if (!audited.empty() && audited.size() + files.size() > 1)
    throw InputError("--audit takes one method and no file, as in: kerf --audit METHOD.");
  if (!audited.empty())
    return audit(audited.front(), overrides) ? 0 : 1;
  if (files.size() != 1)
    throw InputError("give one parameter file, as in: kerf FILE.prm. See kerf --help.");
  (only_checks ? check_file : run_file)(files.front(), overrides);
  return 0;
}
} // namespace kerf
