#pragma once

#include <string>
#include <vector>

namespace kerf
{
/// The problems in which an entry has a meaning.
enum class Applies
{
  always,
  elasticity, ///< And thermoelasticity, as are the next two.
  plane_elasticity,
  diffusion,
  box_mesh,
  pure_diffusion, ///< Not thermoelasticity.
  thermoelasticity
};

struct EntryDeclaration
{
  std::string name;
  std::string description;
  std::string default_value; ///< Empty if leaving the entry out differs from giving any value.
  std::string example{};     ///< For an entry with no default.
  Applies applies = Applies::always;
  std::vector<std::string> choices{};
  bool is_input_path = false;
  std::string default_in_3d{}; ///< If it differs.
};

struct SectionDeclaration
{
  std::string kind; ///< The title's first word; empty for the top level.
  bool is_named;    ///< Whether a name follows that word.
  std::string description;
  std::vector<EntryDeclaration> entries;

  const EntryDeclaration *find(const std::string &name) const;
  std::string title() const; ///< `Mesh`, `Material NAME`.
};

/// All that a parameter file may hold, but for the methods' own entries. The top level is first.
const std::vector<SectionDeclaration> &section_declarations();

/// Null if there is no such kind.
const SectionDeclaration *find_section_declaration(const std::string &kind);

/// "Physics = diffusion", to follow "is for".
std::string describe(Applies applies);
} // namespace kerf
