#pragma once

#include <kerf/system/discretization.h>

/// What the solver and the measures of mixed methods share.
namespace kerf
{
/// Whether the fields are a flux and then one multiplier on each part of a cell.
template <int dim>
bool is_mixed(const Discretization<dim> &discretization)
{
  return discretization.structure.kind == Space::Structure::Kind::mixed;
}

/// Calls visit(element) with each two parts that are joined across @p face.
template <int dim, typename Visit>
void for_each_pair(const Discretization<dim> &discretization, const InnerFace &face,
                   const Visit &visit)
{
  const CutMesh<dim> &cuts = discretization.cuts;
  const Cell<dim> cell = cuts.mesh.cell(face.cell);
  const Cell<dim> other = cuts.mesh.cell(face.neighbor.cell);
  for (const Joint &joint : cuts.joints(face.cell, face.face, face.neighbor))
  {
    Element<dim> element;
    discretization.add_part(cell, joint.here, element);
    if (element.parts.empty())
      continue;
    discretization.add_part(other, joint.there, element);
    visit(std::as_const(element));
  }
}

/// Calls visit(element, local system) with each material's terms on each of the rank's faces.
template <int dim, typename Visit>
void for_each_face_term(const Discretization<dim> &discretization, const Visit &visit)
{
  for (const InnerFace &face : discretization.faces)
    for_each_pair(discretization, face,
                  [&](const Element<dim> &element)
                  {
                    const Part<dim> &here = element.parts[0];
                    const Rule<dim> rule =
                        whole_face_rule(here.cell, face.face, here.cuts.settings.n_points);
                    LocalSystem local(element.n_unknowns(), true);
                    discretization.method.integrate_face(
                        {here, element.parts[1], face.face, face.neighbor.face, rule}, local);
                    visit(element, local);
                  });
}
} // namespace kerf
