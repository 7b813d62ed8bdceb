#include "structure.h"

#include <kerf/method/affine.h>
#include <kerf/method/displacement_pressure.h>

#include <numeric>

namespace kerf
{
namespace
{
using SpaceKind = Space::Structure::Kind;

/// Key::block counts no further.
constexpr unsigned most_blocks = 256;

template <int dim>
bool fields_allow(const SpaceKind kind, const Method<dim> &method, const unsigned n_components)
{
  const Space &space = method.space;
  const std::vector<Field> &fields = space.fields;
  const Field &first = fields.front();
  switch (kind)
  {
  case SpaceKind::lagrange:
    return first.role == Field::Role::solution && first.location != Field::Location::faces &&
           (first.location == Field::Location::cells ? first.n_components % n_components == 0
                                                     : first.n_components == n_components);
  case SpaceKind::faces:
    return space.cut.simplices && first.location == Field::Location::faces &&
           ((fields.size() == 1 && first.role == Field::Role::solution &&
             first.n_components == n_components) ||
            dynamic_cast<const InterpolatesAffineFields<dim> *>(&method) != nullptr);
  case SpaceKind::mixed:
    return fields.size() == 2 && first.role == Field::Role::flux &&
           fields[1].role == Field::Role::multiplier &&
           fields[1].location == Field::Location::cells && fields[1].n_components == 1 &&
           space.per_material;
  case SpaceKind::other:
    break;
  }
  return true;
}

/// Whether the core can tell the field's shape functions, and it has the sign of a pressure.
template <int dim>
bool can_be_pressure(const Method<dim> &method, const Field &field)
{
  return field.role == Field::Role::multiplier && field.location != Field::Location::faces &&
         (field.n_components == 1 ||
          (field.location == Field::Location::cells &&
           dynamic_cast<const DisplacementPressure<dim> *>(&method) != nullptr));
}
} // namespace

template <int dim>
Space::Structure complete_structure(const Method<dim> &method, const Problem &problem)
{
  const Space &space = method.space;
  const std::vector<Field> &fields = space.fields;
  if (fields.empty())
    throw RunError("The method's space has no fields.");
  Space::Structure structure = space.structure;

  for (const SpaceKind kind :
       {SpaceKind::faces, SpaceKind::mixed, SpaceKind::lagrange, SpaceKind::other})
    if (!structure.kind && fields_allow(kind, method, problem.n_components()))
      structure.kind = kind;
  if (!fields_allow(*structure.kind, method, problem.n_components()))
    throw RunError("The method's fields are not those of the kind that its structure declares.");

  const bool may_have_pressure = problem.physics == Physics::elasticity &&
                                 fields.front().role == Field::Role::solution &&
                                 fields.front().location != Field::Location::faces;
  for (unsigned f = 1; f < fields.size() && may_have_pressure && !structure.pressure; ++f)
    if (can_be_pressure(method, fields[f]))
      structure.pressure = f;
  const unsigned pressure = *(structure.pressure = structure.pressure.value_or(none));
  if (pressure != none &&
      !(may_have_pressure && pressure < fields.size() && can_be_pressure(method, fields[pressure])))
    throw RunError("The method declares field " + std::to_string(pressure) +
                   " as its pressure. That must be a scalar multiplier on nodes or cells, in "
                   "elasticity, after a first field that is the displacement.");

  structure.is_conforming = structure.is_conforming.value_or(
      space.per_material && fields.size() == 1 && fields[0].location == Field::Location::nodes);
  structure.follows_all_pieces = structure.follows_all_pieces.value_or(space.per_material);
  return structure;
}

unsigned block_size_of(const std::vector<Field> &fields, const Space::Structure &structure,
                       const unsigned n_components)
{
  unsigned size = 0;
  for (const Field &field : fields)
    size = std::gcd(size, field.n_components);
  if (structure.pressure != none)
    size = 1;
  else if (structure.kind == SpaceKind::lagrange && size % n_components == 0)
    size = n_components;
  else if (size > 3) // The kernels go no further.
    size = size % 3 == 0 ? 3 : size % 2 == 0 ? 2 : 1;

  for (const Field &field : fields)
  {
    std::ptrdiff_t n_functions = 1;
    for (const unsigned entity : field.entities)
      n_functions =
          std::max(n_functions, std::count(field.entities.begin(), field.entities.end(), entity));
    if (n_functions * (field.n_components / size) > most_blocks)
      throw RunError("The method has more than " + std::to_string(most_blocks * size) +
                     " unknowns of one field at one place, which kerf cannot number.");
  }
  return size;
}

template Space::Structure complete_structure(const Method<2> &, const Problem &);
template Space::Structure complete_structure(const Method<3> &, const Problem &);
} // namespace kerf
