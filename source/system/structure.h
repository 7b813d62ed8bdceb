#pragma once

#include <kerf/method/method.h>

namespace kerf
{
/// What @p method declares, with the defaults for what it leaves out. Throws a RunError if that
/// contradicts its fields.
template <int dim>
Space::Structure complete_structure(const Method<dim> &method, const Problem &problem);

/// How many unknowns are stored together as a node.
unsigned block_size_of(const std::vector<Field> &fields, const Space::Structure &structure,
                       unsigned n_components);

/// Whether no two cells share an unknown of @p field.
template <int dim>
bool is_discontinuous(const Field &field)
{
  return field.location == Field::Location::cells ||
         (field.location == Field::Location::element &&
          std::all_of(field.entities.begin(), field.entities.end(),
                      [](const unsigned entity) { return entity == power(3, dim) / 2; }));
}
} // namespace kerf
