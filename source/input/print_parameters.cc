#include <kerf/input/strings.h>

#include "read_sections.h"

#include <algorithm>
#include <sstream>

namespace kerf
{
namespace
{
/// The entries of example_parameters() that differ from the defaults.
const char *const example_problem = R"(
set Constants = r=0.3
subsection Material fibre
  set Level set = sqrt((x - 0.5)^2 + (y - 0.5)^2) - r
  set Young modulus = 70e9
  set Poisson ratio = 0.2
end
subsection Material matrix
  set Young modulus = 3e9
  set Poisson ratio = 0.35
end
subsection Interface fibre
end
subsection Boundary xmin
  set Displacement = 0; 0
end
subsection Boundary xmax
  set Traction = 1e6; 0
end)";

std::string replace_all(const std::string &text, const char sign, const std::string &replacement)
{
  std::string result;
  for (const char c : text)
    result += c == sign ? replacement : std::string(1, c);
  return result;
}

std::string statement(const std::string &name, const std::string &value)
{
  // A last backslash would continue the line; in quotes it is still part of the path.
  const bool continues = !value.empty() && value.back() == '\\';
  return replace_all("set " + name + " = " + (continues ? '"' + value + '"' : value), '#', "\\#") +
         "\n";
}

std::string comment(const std::string &text)
{
  constexpr std::size_t width = 94;
  std::istringstream words(replace_all(text, '`', ""));
  std::string lines, line = "#";
  for (std::string word; words >> word; line += " " + word)
    if (line.size() + word.size() > width)
    {
      lines += line + "\n";
      line = "#";
    }
  return lines + line + "\n";
}

std::string enclosed(const std::string &title, const std::string &body)
{
  if (title.empty())
    return body;
  std::string text = "subsection " + replace_all(title, '#', "\\#") + "\n";
  std::istringstream lines(body);
  for (std::string line; std::getline(lines, line);)
    text += (line.empty() ? "" : "  ") + line + "\n";
  return text + "end\n";
}

std::string with_absolute_paths(const Entry &entry)
{
  std::vector<std::string> paths;
  for (const std::filesystem::path &path : entry.paths())
    paths.push_back(std::filesystem::current_path() / path);
  return join(paths, ", ");
}

/// Whether the default of an entry would, if written out, mean something else than leaving it out.
bool is_left_open(const Section &section, const std::string &name, const Problem &problem)
{
  const std::string entry = section.title() + "/" + name;
  const bool has_image = std::any_of(problem.materials.begin(), problem.materials.end(),
                                     [](const Material &material)
                                     { return material.region.kind == Region::Kind::image; });
  return section.find(name) == nullptr &&
         (entry == "Solver/Tolerance" || (entry == "Mesh/Cells" && has_image));
}

std::string entries_in_force(const Section &section, const Context &context)
{
  std::string text;
  if (section.declaration->entries.empty())
    for (const Entry &entry : section.entries)
      text += statement(entry.name, entry.value);
  for (const EntryDeclaration &declared : section.declaration->entries)
  {
    const Entry *entry = section.find(declared.name);
    const std::string value = entry == nullptr         ? context.default_of(declared)
                              : declared.is_input_path ? with_absolute_paths(*entry)
                                                       : entry->value;
    const bool is_overruled = declared.name == "Upper corner" && context.problem.image.voxel_size;
    if (context.holds(declared.applies) && !value.empty() && !is_overruled)
      text += (is_left_open(section, declared.name, context.problem) ? "# " : "") +
              statement(declared.name, value);
  }
  return text;
}

std::string full_description(const EntryDeclaration &entry)
{
  std::string text = entry.description;
  if (!entry.choices.empty())
    text += " One of `" + join(entry.choices, "`, `") + "`.";
  if (entry.applies != Applies::always)
    text += " For " + describe(entry.applies) + ".";
  return text;
}

std::vector<EntryDeclaration> declarations_of(const std::vector<Option> &options)
{
  std::vector<EntryDeclaration> entries;
  for (const Option &option : options)
    entries.push_back({option.name, option.description, option.default_value, "", Applies::always,
                       option.choices});
  return entries;
}

std::string commented_entries(const std::vector<EntryDeclaration> &entries, const Section &section)
{
  std::vector<std::string> paragraphs;
  for (const EntryDeclaration &declared : entries)
  {
    const Entry *entry = section.find(declared.name);
    const std::string &value = entry != nullptr ? entry->value : declared.default_value;
    paragraphs.push_back(comment(full_description(declared)) +
                         (value.empty() ? "# " + statement(declared.name, declared.example)
                                        : statement(declared.name, value)));
  }
  return join(paragraphs, "\n");
}

std::string table(const std::vector<EntryDeclaration> &entries)
{
  if (entries.empty())
    return "";
  std::string text = "\n| Entry | Default | Meaning |\n|---|---|---|\n";
  for (const EntryDeclaration &entry : entries)
  {
    std::string default_value = entry.default_value.empty() ? "" : "`" + entry.default_value + "`";
    if (!entry.default_in_3d.empty())
      default_value += " or `" + entry.default_in_3d + "`";
    const std::string example = entry.example.empty() ? "" : " Example: `" + entry.example + "`.";
    text += "| `" + entry.name + "` | " + default_value + " | " +
            replace_all(full_description(entry) + example, '|', "\\|") + " |\n";
  }
  return text;
}
} // namespace

std::string print_as_used(const ParameterTree &tree, const Context &context)
{
  std::vector<std::string> blocks;
  for (const SectionDeclaration &declaration : section_declarations())
    for (const Section *section : tree.sections(declaration.kind))
      if (const std::string body = entries_in_force(*section, context);
          !body.empty() || declaration.is_named)
        blocks.push_back(enclosed(section->title(), body));
  return join(blocks, "\n");
}

std::string example_parameters(const MethodOptions &methods)
{
  ParameterTree tree(example_problem, "");
  for (const auto &method : methods)
    tree.open("Method " + method.first, {});

  std::string text = comment("A stiff fibre in a stretched plate, with every entry that kerf "
                             "knows. Those that this problem does not use are commented out.");
  for (const SectionDeclaration &declaration : section_declarations())
  {
    text += "\n" + comment(declaration.description) + (declaration.kind.empty() ? "\n" : "");
    std::vector<std::string> blocks;
    for (const Section *section : tree.sections(declaration.kind))
    {
      std::string body;
      if (declaration.entries.empty())
        body = commented_entries(declarations_of(methods.at(section->name)), *section);
      else if (blocks.empty())
        body = commented_entries(declaration.entries, *section);
      else
        for (const Entry &entry : section->entries)
          body += statement(entry.name, entry.value);
      blocks.push_back(enclosed(section->title(), body));
    }
    text += join(blocks, "\n");
  }
  return text;
}

std::string parameter_reference(const MethodOptions &methods)
{
  std::string text = "# Parameters\n\nEvery entry of a parameter file. [Input files](input.md) has "
                     "the syntax, the expressions and the\nlimits. This page is generated from the "
                     "program's own declarations.\n";
  for (const SectionDeclaration &section : section_declarations())
  {
    text += "\n## " + (section.kind.empty() ? "Top level" : section.title()) + "\n\n" +
            section.description + "\n" + table(section.entries);
    if (section.kind == "Method")
      for (const auto &[name, options] : methods)
        text += "\n### Method " + name + "\n" +
                (options.empty() ? "\nIt has no options.\n" : table(declarations_of(options)));
  }
  return text;
}
} // namespace kerf
