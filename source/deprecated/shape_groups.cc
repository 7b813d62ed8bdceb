#include <kerf/cut/narrow_gaps.h>
#include <kerf/geometry/shape_groups.h>
#include <kerf/results/groups.h>

// Separate pieces of a material have separate unknowns, so there is nothing to group or to warn of.
namespace kerf
{
std::optional<Problem> with_groups_of_shapes(const Problem & /*problem*/)
{
  return {};
}

unsigned first_group(const Problem & /*problem*/, const unsigned material)
{
  return material;
}

std::vector<Record> with_groups_merged(std::vector<Record> records)
{
  return records;
}

std::vector<std::string> merge_groups(const Problem &problem, Picture & /*picture*/)
{
  std::vector<std::string> names;
  for (const Material &material : problem.materials)
    names.push_back(material.name);
  return names;
}

template <int dim>
std::vector<std::string> warnings_of_narrow_gaps(const CutMesh<dim> & /*cuts*/)
{
  return {};
}

template std::vector<std::string> warnings_of_narrow_gaps(const CutMesh<2> &);
template std::vector<std::string> warnings_of_narrow_gaps(const CutMesh<3> &);
} // namespace kerf
