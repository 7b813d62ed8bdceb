#pragma once

#include <kerf/base/box.h>

#include <set>
#include <string>
#include <vector>

namespace kerf
{
/// What a mesh file says. An element that is in several groups may come several times.
struct MeshFile
{
  struct Element
  {
    std::array<unsigned, 4> vertices; ///< Ascending; the unused ones are ~0.
    unsigned label;                   ///< An index into `labels`.
  };

  std::vector<Coordinates> vertices;
  std::vector<Element> cells;
  std::vector<Element> faces;
  /// Sets of physical groups. A group that has no name goes by its number.
  std::vector<std::set<std::string>> labels;
  /// The file names groups and puts no element in any, as Gmsh's SaveAll does in format 2.2.
  bool has_lost_groups = false;
};

/// Reads the @p bytes of a file in Gmsh's format 2.2 or 4.1, text or binary, with triangles
/// (@p dim = 2) or tetrahedra. Throws an InputError that names @p file otherwise.
MeshFile parse_gmsh(const std::string &bytes, const std::string &file, unsigned dim);
} // namespace kerf
