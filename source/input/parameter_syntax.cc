#include <kerf/input/strings.h>
#include <kerf/input/suggestion.h>
#include <kerf/input/text_file.h>

#include "parameter_tree.h"

#include <sstream>
#include <utility>

// deal.II's ParameterHandler forgets the line of a value, minds the case of names, and must know
// every section beforehand. Hence this reader of its syntax.
namespace kerf
{
namespace
{
/// Files that each include the next several times would otherwise multiply without bound.
constexpr std::size_t max_include_depth = 16, max_includes = 1000;

/// Cuts the line at its first `#`; `\#` stands for the sign itself.
std::string without_comment(const std::string &line)
{
  std::string text;
  for (const char c : line)
    if (c != '#')
      text += c;
    else if (!text.empty() && text.back() == '\\')
      text.back() = c;
    else
      break;
  return trim(text);
}

class StatementReader
{
public:
  explicit StatementReader(ParameterTree &tree) : tree(tree), section(&tree.top()) {}

  void read(const std::string &text, const std::string &file)
  {
    n_bytes += text.size();
    if (n_bytes > max_parameter_size)
      throw InputError({file, 0, ""}, "the parameters exceed the limit of " +
                                          std::to_string(max_parameter_size) +
                                          " bytes. Move long lists of shapes to a Shapes file.");
    open_files.push_back({file, section});

    std::istringstream lines(text);
    std::string line, statement;
    Origin origin{file, 0, ""};
    for (unsigned number = 1; std::getline(lines, line); ++number)
    {
      if (statement.empty())
        origin.line = number;
      statement += without_comment(line);
      if (!statement.empty() && statement.back() == '\\')
        statement.pop_back();
      else
        execute(std::exchange(statement, ""), origin);
    }
    execute(statement, origin);

    if (section != open_files.back().enclosing_section)
      throw InputError(opened_at, "subsection " + section->title() +
                                      " is not closed. Add \"end\" after its entries.");
    open_files.pop_back();
  }

private:
  void execute(const std::string &statement, const Origin &origin)
  {
    const auto [word, rest] = first_word_and_rest(statement);
    const std::string keyword = lower_case(word);
    if (keyword == "set")
      set(rest, origin);
    else if (keyword == "subsection")
      enter(rest, origin);
    else if (keyword == "end")
      leave(rest, origin);
    else if (keyword == "include")
      include(rest, origin);
    else if (!keyword.empty())
    {
      const std::vector<std::string> keywords = {"set", "subsection", "end", "include"};
      const bool lacks_set =
          statement.find('=') != std::string::npos && !nearest_name(word, keywords);
      throw InputError(origin, "a line cannot begin with " + quote(word) + ". " +
                                   (lacks_set ? "Write " + quote("set " + statement) + "."
                                    : nearest_name(word, keywords)
                                        ? suggestion(word, keywords)
                                        : "Begin it with set, subsection, end, include or #, or "
                                          "end the line before it with \\ to continue that."));
    }
  }

  void set(const std::string &assignment, const Origin &origin)
  {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos || equals == 0)
      throw InputError(origin,
                       quote("set " + assignment) + " is incomplete. Write \"set NAME = VALUE\".");
    const Entry entry{trim(assignment.substr(0, equals)), trim(assignment.substr(equals + 1)),
                      origin, folders()};
    // To override an included file is usual; within one file it may be an oversight.
    const Entry *old = section->find(entry.name);
    if (old != nullptr && old->origin.file == origin.file && old->value != entry.value)
      tree.warnings.push_back(old->origin.prefix() + "line " + std::to_string(origin.line) +
                              " sets this again, and that value is used.");
    section->set(entry);
  }

  void enter(const std::string &title, const Origin &origin)
  {
    if (section != &tree.top())
      throw InputError(
          origin, "subsection " + section->title() +
                      " is still open, and sections do not nest. Add \"end\" before this line.");
    section = &tree.open(title, origin);
    opened_at = origin;
  }

  void leave(const std::string &rest, const Origin &origin)
  {
    if (!rest.empty())
      throw InputError(origin, quote(rest) + " follows \"end\". Write \"end\" alone on its line.");
    if (section == open_files.back().enclosing_section)
      throw InputError(origin, "this \"end\" closes no subsection of this file. Remove it.");
    section = &tree.top();
  }

  void include(const std::string &name, const Origin &origin)
  {
    if (name.empty())
      throw InputError(origin, "\"include\" names no file. Write \"include FILE.prm\".");
    const std::filesystem::path path = Entry{"", name, origin, folders()}.paths().front();
    std::error_code ignored;
    for (const OpenFile &file : open_files)
      if (equivalent(file.path, path, ignored))
        throw InputError(origin,
                         quote(name) + " includes itself, through this line. Remove the line.");
    if (open_files.size() > max_include_depth || ++n_includes > max_includes)
      throw InputError(origin, "includes are limited to " + std::to_string(max_include_depth) +
                                   " deep and " + std::to_string(max_includes) +
                                   " in all. Merge some of the files.");
    read(read_text_file(path, origin, max_parameter_size), path);
  }

  std::vector<std::filesystem::path> folders() const
  {
    return {open_files.back().path.parent_path(), open_files.front().path.parent_path()};
  }

  struct OpenFile
  {
    std::filesystem::path path;
    const Section *enclosing_section;
  };

  ParameterTree &tree;
  Section *section;
  Origin opened_at;
  std::vector<OpenFile> open_files;
  std::size_t n_bytes = 0, n_includes = 0;
};
} // namespace

void read_statements(const std::string &text, const std::string &file, ParameterTree &tree)
{
  StatementReader(tree).read(text, file);
}
} // namespace kerf
