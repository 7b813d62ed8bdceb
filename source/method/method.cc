#include <kerf/method/method.h>
#include <kerf/method/states.h>

namespace kerf
{
template <int dim>
void Method<dim>::list_unknowns(const Part<dim> &part, std::vector<Slot> &slots) const
{
  for (unsigned f = 0; f < space.fields.size(); ++f)
  {
    const Field &field = space.fields[f];
    const unsigned n_entities = field.location == Field::Location::nodes
                                    ? part.cell.n_nodes(field.degree)
                                : field.location == Field::Location::faces   ? part.cell.n_faces()
                                : field.location == Field::Location::element ? field.entities.size()
                                                                             : 1;
    for (unsigned entity = 0; entity < n_entities; ++entity)
      slots.push_back({f, entity, space.per_material ? part.piece.material : 0});
  }
}

template <int dim>
Basis Method<dim>::basis(const Part<dim> &part, const Points<dim> &points) const
{
  return lagrange_basis(part.cell, space.fields.front().degree, points);
}

template <int dim>
std::vector<State<dim>> Method<dim>::evaluate(const Part<dim> &part,
                                              const std::vector<double> &unknowns,
                                              const Points<dim> &points) const
{
  const Basis shapes = basis(part, points);
  const unsigned n = part.n_components();
  Assert(shapes.size() * n <= unknowns.size(),
         dealii::ExcMessage("The method's basis has more functions than the part has unknowns."));
  Matrix coefficients(shapes.size(), n);
  std::copy_n(unknowns.begin(), shapes.size() * n, coefficients.row(0));
  const Matrix values = shapes.values() * coefficients;
  const Matrix gradients = shapes.gradients() * coefficients;

  std::vector<State<dim>> states(points.size());
  for (unsigned q = 0; q < points.size(); ++q)
    for (unsigned c = 0; c < n; ++c)
    {
      states[q].value[c] = values(q, c);
      for (unsigned d = 0; d < dim; ++d)
        states[q].gradient[c][d] = gradients(dim * q + d, c);
    }
  apply_material_law(part, points, states);
  return states;
}

template class Method<2>;
template class Method<3>;
} // namespace kerf
