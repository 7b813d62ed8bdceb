#pragma once

#include <kerf/input/parse_expression.h>
#include <kerf/input/problem.h>

#include "parameter_tree.h"

namespace kerf
{
/// What the meaning of an entry depends on. It fills up as the file is read.
struct Context
{
  const Problem &problem;
  std::map<std::string, double> constants;
  bool is_thermoelastic = false;

  bool holds(Applies applies) const;
  const std::string &default_of(const EntryDeclaration &entry) const;
};

/// The values of a section's entries. Every function throws an InputError at a faulty entry.
class SectionReader
{
public:
  /// What an expression may use or be.
  enum Allowed : unsigned
  {
    coordinates = 0,
    normal = 1,
    infinity = 2
  };

  SectionReader(const Section &section, const Context &context) : section(section), context(context)
  {
  }

  /// Refuses entries that are for another physics, dimension or kind of mesh.
  void check_entries_apply() const;

  bool has(const std::string &name) const { return section.find(name) != nullptr; }
  /// Those of @p names that are given.
  std::vector<std::string> given(const std::vector<std::string> &names) const;
  Origin origin(const std::string &name) const;
  [[noreturn]] void fail(const std::string &name, const std::string &message) const;

  /// The value as written, or the default.
  std::string text(const std::string &name) const;
  /// Whether the value, or each of its components, is @p keyword.
  bool is(const std::string &name, const std::string &keyword) const;

  /// The place of the value among the choices.
  unsigned choice(const std::string &name) const;
  unsigned choice(const std::string &name, const std::vector<std::string> &choices) const;
  bool flag(const std::string &name) const;
  std::filesystem::path path(const std::string &name) const;

  // These take the whole value, or @p part of it.
  double number(const std::string &name) const { return number(name, text(name)); }
  double number(const std::string &name, const std::string &part) const;
  std::uint64_t count(const std::string &name, std::uint64_t most) const
  {
    return count(name, text(name), most);
  }
  std::uint64_t count(const std::string &name, const std::string &part, std::uint64_t most) const;
  Coordinates point(const std::string &name) const { return point(name, text(name)); }
  Coordinates point(const std::string &name, const std::string &part) const;
  Expression expression(const std::string &name, const std::string &part, unsigned allowed) const;

  /// The texts between the `;`, whose number must be one of @p counts.
  std::vector<std::string> parts(const std::string &name,
                                 const std::vector<unsigned> &counts) const;
  std::vector<Expression> components(const std::string &name, const std::vector<unsigned> &counts,
                                     unsigned allowed = coordinates) const;
  Expression scalar(const std::string &name, unsigned allowed = coordinates) const;
  /// Not given if the entry is not.
  Formula formula(const std::string &name, unsigned n_components,
                  unsigned allowed = coordinates) const;

  const Section &section;
  const Context &context;
};
} // namespace kerf
