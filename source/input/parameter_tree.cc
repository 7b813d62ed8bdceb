#include "parameter_tree.h"

#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>
#include <kerf/input/text_file.h>

#include <algorithm>

namespace kerf
{
namespace
{
/// Names are looked up one by one, so these bound the time that a generated file can take.
constexpr std::size_t max_sections = 1000, max_entries = 100, max_name_length = 200;

void check_name_length(const std::string &name, const Origin &origin)
{
  if (name.size() > max_name_length)
    throw InputError(origin, "the name " + quote(name) + " is too long. Write at most " +
                                 std::to_string(max_name_length) + " characters.");
}

std::string advice_for_unknown(const std::string &name, const SectionDeclaration &section)
{
  std::vector<std::string> homes, names;
  for (const SectionDeclaration &other : section_declarations())
    if (other.find(name) != nullptr)
      homes.push_back(other.kind.empty() ? "outside every subsection"
                                         : "into subsection " + other.title());
  if (!homes.empty())
    return "Move it " + join(homes, " or ") + ".";
  for (const EntryDeclaration &entry : section.entries)
    names.push_back(entry.name);
  return suggestion(name, names);
}

/// Redefines constants where they stand, so that those that follow from them change too.
std::string merge_constants(const std::string &old_list, const std::string &new_list)
{
  const auto name = [](const std::string &definition)
  { return trim(definition.substr(0, definition.find('='))); };
  std::vector<std::string> merged = split(old_list, ','), fresh;
  std::size_t n_kept = merged.size();
  for (const std::string &definition : split(new_list, ','))
  {
    fresh.push_back(definition);
    const auto old =
        std::find_if(merged.begin(), merged.end(),
                     [&](const std::string &other) { return name(other) == name(definition); });
    if (old == merged.end())
      continue;
    merged.insert(merged.erase(old), fresh.begin(), fresh.end());
    fresh.clear();
    --n_kept;
  }
  merged.insert(merged.end(), fresh.begin(), fresh.end());
  return n_kept == 0 ? new_list : join(merged, ", ");
}
} // namespace

std::vector<std::filesystem::path> Entry::paths() const
{
  std::string list = value;
  std::vector<std::string> names{value};
  if (name == "Plugin path")
  {
    std::replace_if(
        list.begin(), list.end(), [](const char c) { return c == ':' || c == ';'; }, ',');
    names = split(list, ',');
  }

  std::vector<std::filesystem::path> found;
  for (const std::string &typed : names)
  {
    if (typed.empty())
      continue;
    std::string from_windows = unquote(typed);
    std::replace(from_windows.begin(), from_windows.end(), '\\', '/');
    std::vector<std::filesystem::path> candidates;
    for (const std::filesystem::path &folder : folders)
      candidates.insert(candidates.end(), {folder / unquote(typed), folder / from_windows});
    std::error_code ignored;
    const auto existing = std::find_if(
        candidates.begin(), candidates.end(),
        [&](const std::string &path) { // A colon may set off a dataset within the file.
          return std::filesystem::exists(path, ignored) ||
                 std::filesystem::is_regular_file(path.substr(0, path.rfind(':')), ignored);
        });
    found.push_back(existing != candidates.end() ? *existing : candidates.front());
  }
  return found;
}

std::string Section::title() const
{
  return name.empty() ? declaration->kind : declaration->kind + " " + name;
}

const Entry *Section::find(const std::string &entry_name) const
{
  for (const Entry &entry : entries)
    if (same_name(entry.name, entry_name))
      return &entry;
  return nullptr;
}

void Section::set(Entry entry)
{
  check_name_length(entry.name, entry.origin);
  if (const EntryDeclaration *declared = declaration->find(entry.name))
    entry.name = declared->name;
  else if (!declaration->entries.empty()) // a method's entries are known once it is loaded
    throw InputError(entry.origin, "there is no entry " + quote(entry.name) +
                                       (title().empty() ? " at the top level" : " in " + title()) +
                                       ". " + advice_for_unknown(entry.name, *declaration));
  entry.origin.entry = origin_of(entry.name).entry;

  if (const Entry *old = find(entry.name))
    entries.erase(entries.begin() + (old - entries.data()));
  if (entries.size() == max_entries)
    throw InputError(entry.origin, "a section holds at most " + std::to_string(max_entries) +
                                       " entries. Remove some.");
  if (!entry.value.empty())
    entries.push_back(std::move(entry));
}

Origin Section::origin_of(const std::string &entry_name) const
{
  return {origin.file, origin.line, title().empty() ? entry_name : entry_name + " in " + title()};
}

ParameterTree::ParameterTree(const std::string &text, const std::string &file)
{
  for (const SectionDeclaration &declaration : section_declarations())
    if (!declaration.is_named)
      all.push_back({&declaration, "", {file, 0, declaration.kind}, {}});
  read_statements(text, file, *this);
}

Section &ParameterTree::open(const std::string &title, const Origin &origin)
{
  check_name_length(title, origin);
  const auto [kind, name] = first_word_and_rest(title);
  const SectionDeclaration *declaration = find_section_declaration(kind);
  if (declaration == nullptr || kind.empty())
  {
    std::vector<std::string> kinds;
    for (const SectionDeclaration &known : section_declarations())
      if (!known.kind.empty())
        kinds.push_back(known.kind);
    throw InputError(origin,
                     "there is no section " + quote(title) + ". " + suggestion(kind, kinds));
  }
  if (declaration->is_named == name.empty())
    throw InputError(origin, "the section " + declaration->kind +
                                 (name.empty() ? " needs a name" : " takes no name") + ". Write " +
                                 quote(declaration->title()) + ".");

  for (Section &section : all)
    if (section.declaration == declaration && same_name(section.name, name))
    {
      if (section.origin.line == 0 && origin.line > 0)
        section.origin = {origin.file, origin.line, section.title()};
      return section;
    }
  if (sections(kind).size() == max_sections)
    throw InputError(
        origin, "the limit is " + std::to_string(max_sections) +
                    " sections of a kind. List many inclusions of one material in a Shapes file.");
  Section &section = all.emplace_back(Section{declaration, name, origin, {}});
  section.origin.entry = section.title();
  return section;
}

std::vector<const Section *> ParameterTree::sections(const std::string &kind) const
{
  const SectionDeclaration *declaration = find_section_declaration(kind);
  std::vector<const Section *> found;
  for (const Section &section : all)
    if (section.declaration == declaration)
      found.push_back(&section);
  return found;
}

void ParameterTree::override_entry(const std::string &assignment)
{
  const Origin origin{"--set", 0, ""};
  std::string text = decode_text(assignment);
  std::replace(text.begin(), text.end(), '\n', ' ');
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos)
    throw InputError(origin, quote(text) + " has no \"=\". Write it as 'Mesh/Cells=64'.");
  const std::size_t slash = text.rfind('/', equals);
  const std::size_t start = slash == std::string::npos ? 0 : slash + 1;

  const std::size_t n_sections = all.size();
  Section &section = start <= 1 ? top() : open(text.substr(0, slash), origin);
  Entry entry{trim(text.substr(start, equals - start)),
              trim(text.substr(equals + 1)),
              origin,
              {std::filesystem::path(top().origin.file).parent_path(), ""}};
  const Entry *old = section.find(entry.name);
  if (old != nullptr && old->name == "Constants" && !entry.value.empty())
    entry.value = merge_constants(old->value, entry.value);
  section.set(entry);

  if (all.size() > n_sections && entry.value.empty())
  {
    warnings.push_back(origin.prefix() + "there is no section " + section.title() +
                       ", so nothing is reset.");
    all.pop_back();
  }
}
} // namespace kerf
