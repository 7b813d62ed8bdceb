#include <kerf/base/index_table.h>
#include <kerf/input/text_file.h>
#include <kerf/mesh/gmsh_file.h>

#include "gmsh_scanner.h"

#include <algorithm>
#include <map>

namespace kerf
{
namespace
{
class GmshReader
{
  using Count = std::uint64_t;
  using Tag = std::pair<unsigned, int>; ///< Of a group or entity: its dimension and number.

public:
  GmshReader(const std::string &bytes, const std::string &file, const unsigned dim)
      : in(bytes, file), dim(dim)
  {
    read_format();
    std::string section = in.word();
    for (; !section.empty() && section != "$MeshFormat"; section = in.word())
      read_section(section);
    skip_views(section);
    if (!common_partitions.empty())
      throw InputError(
          {file, 0, {}},
          "the file holds only partition " + std::to_string(common_partitions.front()) +
              " of a mesh. Save the mesh whole, without -part; kerf shares it out by itself.");
    if (mesh.cells.empty())
      throw InputError({file, 0, {}},
                       dim == 2 ? "the mesh has no triangles. Mesh it with gmsh -2, and put its "
                                  "surfaces in a Physical Surface."
                                : "the mesh has no tetrahedra. Set Dimension = 2, or mesh it with "
                                  "gmsh -3 and put its volumes in a Physical Volume.");
    mesh.labels.resize(labels.size());
    for (const auto &[groups, label] : labels)
      for (const int group : groups.second)
      {
        const std::string &name = names[{groups.first, group}];
        mesh.labels[label].insert(name.empty() ? std::to_string(group) : name);
      }
    mesh.has_lost_groups = is_old && !names.empty() &&
                           std::all_of(mesh.labels.begin(), mesh.labels.end(),
                                       [](const auto &groups) { return groups.empty(); });
  }

  MeshFile mesh;

private:
  void read_format()
  {
    if (const std::string first = in.word(); first.empty())
      in.fail("the file is empty. Save the mesh from Gmsh again.");
    else if (first != "$MeshFormat")
      in.fail("this is no Gmsh mesh, which begins with $MeshFormat. Save it as a .msh file.");
    const std::string version = in.word();
    if (version != "2.2" && version != "4.1")
      in.fail("kerf does not read the format " + quote(version) +
              ". Save the mesh with gmsh -format msh41 or msh22.");
    is_old = version == "2.2";
    const bool is_binary = in.next<int>() != 0;
    const int word_size = in.next<int>();
    in.has_binary = is_binary;
    in.begin_data();
    if (is_binary && (in.next<int>() != 1 || word_size != 8))
      in.fail("this binary file is from another kind of machine. Save the mesh as text.");
    in.end("$MeshFormat");
  }

  void read_section(const std::string &section)
  {
    if (section[0] != '$')
      in.damaged(false);
    if (section == "$PartitionedEntities")
      in.fail("the mesh is partitioned. Save it whole; kerf shares it out by itself.");
    if (section == "$PhysicalNames")
      read_names();
    else if (section == "$Entities")
      read_entities();
    else if (section == "$Nodes")
      is_old ? read_old_nodes(false) : read_blocks(&GmshReader::read_node_block);
    else if (section == "$ParametricNodes")
      read_old_nodes(true);
    else if (section == "$Elements")
      is_old ? read_old_elements() : read_blocks(&GmshReader::read_element_block);
    else
      return in.skip(section);
    in.end(section);
  }

  /// Gmsh appends a view as a whole file, which may repeat the mesh before the values.
  void skip_views(std::string section)
  {
    bool lacks_values = false;
    for (; !section.empty(); section = in.word())
    {
      if (section[0] != '$')
        in.damaged(false);
      if (section == "$Elements")
        lacks_values = true;
      else if (section == "$NodeData" || section == "$ElementData" || section == "$ElementNodeData")
        lacks_values = false;
      in.skip(section);
    }
    if (lacks_values)
      in.fail("the file holds a second mesh after the first. Merge them in Gmsh, and save one.");
  }

  void read_names()
  {
    for (auto n = in.next<Count>(); n > 0; --n)
    {
      const Tag tag{in.next<int>(), in.next<int>()};
      names[tag] = unquote(decode_text(in.rest_of_line()));
    }
  }

  std::vector<int> read_tags(Count n)
  {
    std::vector<int> tags;
    for (; n > 0; --n)
      tags.push_back(in.next<int>());
    return tags;
  }

  void read_entities()
  {
    in.begin_data();
    const std::array counts{in.next<Count>(), in.next<Count>(), in.next<Count>(), in.next<Count>()};
    for (unsigned d = 0; d < 4; ++d)
      for (Count i = 0; i < counts[d]; ++i)
      {
        const int entity = in.next<int>();
        for (unsigned k = 0; k < (d == 0 ? 3U : 6U); ++k)
          in.next<double>();
        groups_of_entity[{d, entity}] = read_tags(in.next<Count>());
        if (d > 0)
          read_tags(in.next<Count>());
      }
  }

  void read_blocks(void (GmshReader::*read_block)(Tag, int, Count))
  {
    in.begin_data();
    const std::array header{in.next<Count>(), in.next<Count>(), in.next<Count>(), in.next<Count>()};
    for (Count block = 0; block < header[0]; ++block)
    {
      const Tag entity{in.next<int>(), in.next<int>()};
      const int kind = in.next<int>();
      (this->*read_block)(entity, kind, in.next<Count>());
    }
  }

  void add_node(const Count tag)
  {
    if (const unsigned n_before = nodes.size(); nodes.insert(tag) != n_before)
      in.fail("two nodes have the number " + std::to_string(tag) + ". Save the mesh again.");
  }

  void read_position()
  {
    mesh.vertices.push_back({in.next<double>(), in.next<double>(), in.next<double>()});
  }

  void read_node_block(const Tag entity, const int is_parametric, const Count n)
  {
    for (Count i = 0; i < n; ++i)
      add_node(in.next<Count>());
    for (Count i = 0; i < n; ++i)
    {
      read_position();
      for (unsigned d = 0; is_parametric != 0 && d < entity.first; ++d)
        in.next<double>();
    }
  }

  void read_old_nodes(const bool is_parametric)
  {
    auto n = in.next<Count>();
    for (in.begin_data(); n > 0; --n)
    {
      add_node(in.next<int>());
      read_position();
      if (!is_parametric)
        continue;
      // Only nodes on curves and surfaces have parameters.
      const int dimension = read_tags(2).front();
      for (int d = 0; d < dimension && dimension < 3; ++d)
        in.next<double>();
    }
  }

  void read_element_block(const Tag entity, const int type, const Count n)
  {
    const unsigned label = label_of(dimension_of(type), groups_of_entity[entity]);
    for (Count i = 0; i < n; ++i)
    {
      in.next<Count>();
      read_element<Count>(type, label);
    }
  }

  void read_old_elements()
  {
    auto n = in.next<Count>();
    std::vector<int> header{0, 0, 0}; // Of a binary block: its type, length and number of tags.
    for (in.begin_data(); n > 0; --n)
    {
      if (in.has_binary && header[1]-- <= 1)
        header = read_tags(3);
      in.next<int>();
      if (!in.has_binary)
        header = {in.next<int>(), 0, in.next<int>()};
      std::vector<int> groups = read_tags(header[2]);
      if (dimension_of(header[0]) == dim)
        note_partitions(groups);
      groups.resize(groups.empty() || groups[0] == 0 ? 0 : 1);
      read_element<int>(header[0], label_of(dimension_of(header[0]), groups));
    }
  }

  /// A cell's tags are its group, its entity, a count, and its partitions: negative where it is a
  /// ghost.
  void note_partitions(const std::vector<int> &tags)
  {
    constexpr std::size_t first = 3;
    std::vector<std::int64_t> partitions;
    for (std::size_t i = first; i < tags.size(); ++i)
      if (const std::int64_t partition = std::abs(std::int64_t{tags[i]});
          partition != 0 &&
          (mesh.cells.empty() ||
           std::count(common_partitions.begin(), common_partitions.end(), partition) > 0))
        partitions.push_back(partition);
    common_partitions = std::move(partitions);
  }

  unsigned dimension_of(const int type) const
  {
    constexpr std::array simplex_types{15, 1, 2, 4};
    const unsigned d =
        std::find(simplex_types.begin(), simplex_types.end(), type) - simplex_types.begin();
    if (d == 3 && dim == 2)
      in.fail("the mesh has tetrahedra. Set Dimension = 3, or mesh it with gmsh -2.");
    if (type == 3 || (5 <= type && type <= 7))
      in.fail(std::string("the mesh has ") +
              (type == 3 ? "quadrilaterals" : "hexahedra, prisms or pyramids") +
              ", and kerf reads triangles and tetrahedra only. Mesh it without Recombine.");
    if (d > 3)
      in.fail("the mesh has elements of type " + std::to_string(type) +
              ", and kerf reads straight triangles and tetrahedra only. Mesh it with gmsh "
              "-order 1.");
    return d;
  }

  unsigned label_of(const unsigned dimension, std::vector<int> groups)
  {
    for (int &group : groups) // The sign is an orientation.
      group = std::abs(std::max(group, -std::numeric_limits<int>::max()));
    return labels.try_emplace({dimension, groups}, labels.size()).first->second;
  }

  template <typename NodeTag>
  void read_element(const int type, const unsigned label)
  {
    const unsigned d = dimension_of(type);
    MeshFile::Element element{{~0U, ~0U, ~0U, ~0U}, label};
    for (unsigned v = 0; v <= d; ++v)
    {
      const Count tag = in.next<NodeTag>();
      element.vertices[v] = nodes.find(tag);
      if (element.vertices[v] == IndexTable<Count>::absent)
        in.fail("an element has the node " + std::to_string(tag) +
                ", which is not among the nodes. Save the mesh again.");
    }
    std::sort(element.vertices.begin(), element.vertices.end());
    if (d + 1 >= dim)
      (d == dim ? mesh.cells : mesh.faces).push_back(element);
  }

  GmshScanner in;
  unsigned dim;
  bool is_old = false;
  std::vector<std::int64_t> common_partitions; ///< Those that every cell so far is in.
  IndexTable<Count> nodes;
  std::map<Tag, std::string> names;
  std::map<Tag, std::vector<int>> groups_of_entity;
  std::map<std::pair<unsigned, std::vector<int>>, unsigned> labels;
};

/// By the word after the version. Only Gmsh writes such a file, so it has no other encoding.
bool is_binary_mesh(const std::string &bytes)
{
  geometry::Words words(bytes);
  return words.next() == "$MeshFormat" && !words.next().empty() && words.next() == "1";
}
} // namespace

MeshFile parse_gmsh(const std::string &bytes, const std::string &file, const unsigned dim)
{
  if (is_binary_mesh(bytes))
    return std::move(GmshReader(bytes, file, dim).mesh);
  return std::move(GmshReader(decode_text(bytes), file, dim).mesh);
}
} // namespace kerf
