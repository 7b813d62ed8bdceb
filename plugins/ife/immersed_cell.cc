#include "immersed_cell.h"

namespace kerf::ife
{
namespace
{
/// Takes the unknowns to the affine field that has them.
template <int dim>
Matrix ordinary_field(const Form form)
{
  Matrix result(dim * (dim + 1), dim * (dim + 1));
  for (unsigned row = 0; row < result.n_rows(); ++row)
    if (form == Form::published && row % dim == 0)
      result(row, row) = 1;
    else
      for (unsigned j = row % dim; j < result.n_columns(); j += dim)
        result(row, j) = j == row ? 1 - dim : 1;
  return result;
}

template <int dim>
std::array<Tensor<1, dim>, dim - 1> tangents_to(const Tensor<1, dim> &normal)
{
  if constexpr (dim == 2)
    return {cross_product_2d(normal)};
  else
  {
    Tensor<1, dim> axis;
    axis[std::abs(normal[0]) < 0.5 ? 0 : 1] = 1; // One that is far from the normal.
    Tensor<1, dim> first = cross_product_3d(normal, axis);
    first /= first.norm();
    return {first, cross_product_3d(normal, first)};
  }
}

template <int dim>
Matrix mean_of(const Rule<dim> &rule, const Vectors<dim> &data)
{
  return 1 / rule.measure() * integral(rule, column(data));
}
} // namespace

template <int dim>
Matrix ImmersedCell<dim>::Side::stress() const
{
  Matrix elastic = gradient();
  add_at(column(-law.eigenstrain), 0, n_unknowns, elastic);
  return law.stiffness() * elastic;
}

template <int dim>
ImmersedCell<dim>::ImmersedCell(const Part<dim> &part, const Form form)
{
  const CutCell<dim> &cut = part.cut();
  const Matrix ordinary = ordinary_field<dim>(form);
  const auto add_side = [&](const Part<dim> &side)
  {
    if (side.piece.volume == 0)
      return;
    sides.push_back({side, MeanLaw<dim>(side), Matrix(n_unknowns, n_unknowns + 1)});
    add_at(ordinary, 0, 0, sides.back().field);
  };
  if (cut.patches.empty())
  {
    for (const Piece<dim> &piece : cut.pieces)
      add_side(part.with(piece));
    return;
  }

  const Interface<dim> interface = interface_of(part, cut.patches.front());
  add_side(interface.inside);
  add_side(interface.outside);
  if (sides.size() == 2)
  {
    immerse(interface, form);
    return;
  }

  // Where the interface lies on a face, the unknown there is the neighbor's mean.
  interface_on_face = split_by_face(interface.rule);
  interface_on_face.erase(none);
  for (const auto &[face, rule] : interface_on_face)
    add_at(block_of(ordinary, 0, n_unknowns, dim * face, dim) *
               (-1 / rule.measure() * integral(rule, jump_to_neighbor(rule))),
           0, n_unknowns, sides[0].field);
}

// To the ordinary field w comes H z - Pi(H z), whose unknowns vanish; H is 1 outside and 0 inside.
// The affine z is the jump, plus a kink along the normal that balances the tractions.
template <int dim>
void ImmersedCell<dim>::immerse(const Interface<dim> &interface, const Form form)
{
  const Rule<dim> &rule = interface.rule;
  const Cell<dim> &cell = interface.inside.cell;
  const double area = rule.measure();
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    center += rule.weights[q] / area * rule.points[q];
    normal += rule.weights[q] * rule.normals[q];
  }
  normal /= normal.norm();

  Side &in = sides[0];
  Side &out = sides[1];
  const Matrix ordinary = ordinary_field<dim>(form);
  const Matrix bubble_in = -1 * (ordinary * unknowns_on(out, form));
  const Matrix bubble_out = ordinary * unknowns_on(in, form);
  const Matrix jump = affine_jump(interface);
  add_at(bubble_in * jump, 0, n_unknowns, in.field);
  add_at(bubble_out * jump, 0, n_unknowns, out.field);

  Matrix kinks(n_unknowns, dim);
  for (unsigned i = 0; i < n_unknowns; ++i)
    kinks(i, i % dim) = normal * (cell.jacobian * (cell.unit_vertex(i / dim) - center));
  const Matrix kinks_in = bubble_in * kinks;
  const Matrix kinks_out = bubble_out * kinks;
  const Matrix gradient = affine_gradient(cell);
  const Matrix response = times(normal) * (out.law.stiffness() * (gradient * kinks_out) -
                                           in.law.stiffness() * (gradient * kinks_in));
  const Matrix inverse = response.inverse();
  const Matrix traction_jump = mean_of(rule, interface.traction_jump(rule));
  // One pass leaves rounding errors in the tractions that grow with the square of lambda.
  for (unsigned pass = 0; pass < 2; ++pass)
  {
    Matrix imbalance = times(normal) * (in.stress() - out.stress());
    add_at(traction_jump, 0, n_unknowns, imbalance);
    const Matrix amplitudes = inverse * imbalance;
    in.field.add(1, kinks_in * amplitudes);
    out.field.add(1, kinks_out * amplitudes);
  }
}

/// Takes an affine field to the unknowns of the function that is it on @p side, and 0 elsewhere.
template <int dim>
Matrix ImmersedCell<dim>::unknowns_on(const Side &side, const Form form) const
{
  Matrix result(n_unknowns, n_unknowns);
  for (unsigned i = 0; i <= dim; ++i)
  {
    const Rule<dim> &rule = side.part.piece.faces[i];
    const double area =
        sides[0].part.piece.faces[i].measure() + sides[1].part.piece.faces[i].measure();
    add_at(1 / area * integral(rule, affine_values(rule.points)), dim * i, 0, result);
    if (form == Form::published)
    {
      std::fill_n(result.row(dim * i), n_unknowns, 0.);
      result(dim * i, dim * i) = &side_of_vertex(i) == &side ? 1 : 0;
    }
  }
  return result;
}

/// The slopes come from central differences: a fit would go wild across a needle of an interface.
template <int dim>
Matrix ImmersedCell<dim>::affine_jump(const Interface<dim> &interface) const
{
  const Cell<dim> &cell = interface.inside.cell;
  const Matrix mean = mean_of(interface.rule, interface.jump(interface.rule));
  Tensor<2, dim> slope;
  constexpr double share_of_cell = 1e-4; // Keeps both the rounding and the truncation small.
  const double step = share_of_cell * cell.diameter();
  for (const Tensor<1, dim> &tangent : tangents_to(normal))
  {
    const Tensor<1, dim> shift = cell.inverse_jacobian * (step * tangent);
    const Vectors<dim> ends =
        interface.jump({{center - shift, center + shift}, {1, 1}, {normal, normal}});
    slope += outer_product((ends[1] - ends[0]) / (2 * step), tangent);
  }
  Matrix field(n_unknowns, 1);
  for (unsigned i = 0; i < n_unknowns; ++i)
    field(i, 0) =
        mean(i % dim, 0) + slope[i % dim] * (cell.jacobian * (cell.unit_vertex(i / dim) - center));
  return field;
}

template <int dim>
Matrix ImmersedCell<dim>::jump_to_neighbor(const Rule<dim> &rule) const
{
  const Part<dim> &part = sides[0].part;
  const Patch<dim> &patch = part.cut().patches.front();
  return (patch.inside == part.piece.material ? 1 : -1) *
         column(interface_of(part, patch).jump(rule));
}

template <int dim>
auto ImmersedCell<dim>::side(const unsigned material) const -> const Side &
{
  return sides.back().part.piece.material == material ? sides.back() : sides.front();
}

template <int dim>
auto ImmersedCell<dim>::sides_at(const unsigned face) const
    -> std::vector<std::pair<const Side *, const Rule<dim> *>>
{
  std::vector<std::pair<const Side *, const Rule<dim> *>> result;
  for (const Piece<dim> &piece : sides[0].part.cut().pieces)
    if (!piece.faces[face].empty() && (sides.size() == 2 || result.empty()))
      result.emplace_back(&side(piece.material), &piece.faces[face]);
  return result;
}

template <int dim>
Matrix ImmersedCell<dim>::trace(const Side &side, const unsigned face,
                                const Points<dim> &points) const
{
  Matrix result = affine_values(points) * side.field;
  if (const auto found = interface_on_face.find(face); found != interface_on_face.end())
    add_at(jump_to_neighbor({points, std::vector<double>(points.size()),
                             Vectors<dim>(points.size(), found->second.normals[0])}),
           0, n_unknowns, result);
  return result;
}

template <int dim>
auto ImmersedCell<dim>::side_of_vertex(const unsigned vertex) const -> const Side &
{
  const Cell<dim> &cell = sides[0].part.cell;
  return normal * (cell.jacobian * (cell.unit_vertex(vertex) - center)) < 0 ? sides.front()
                                                                            : sides.back();
}

template <int dim>
auto ImmersedCell<dim>::stress_modes() const -> std::vector<Mode>
{
  const auto tangents = tangents_to(normal);
  const auto symmetric = [](const Tensor<1, dim> &a, const Tensor<1, dim> &b)
  { return outer_product(a, b) + outer_product(b, a); };
  Tensor<2, dim> in_plane;
  for (const Tensor<1, dim> &tangent : tangents)
    in_plane += outer_product(tangent, tangent);

  std::vector<Mode> modes(dim * (dim + 1) / 2);
  for (unsigned s = 0; s < 2; ++s)
  {
    auto mode = modes.begin();
    const auto append = [&](const Tensor<2, dim> &stress, const double energy_density)
    {
      mode->stresses[s] = stress;
      mode++->energy += sides[s].part.piece.volume * energy_density;
    };
    const Moduli &moduli = sides[s].law.moduli;
    const double mu = moduli.mu;
    const double lateral = moduli.lambda / moduli.longitudinal();
    const double membrane = 2 * mu * (1 + (dim - 1) * lateral);
    append(outer_product(normal, normal) + lateral * in_plane, 1 / moduli.longitudinal());
    for (const Tensor<1, dim> &tangent : tangents)
      append(symmetric(normal, tangent), 1 / mu);
    append(membrane * in_plane, (dim - 1) * membrane);
    if constexpr (dim == 3)
    {
      append(mu * symmetric(tangents[0] + tangents[1], tangents[0] - tangents[1]), 4 * mu);
      append(2 * mu * symmetric(tangents[0], tangents[1]), 4 * mu);
    }
  }
  return modes;
}

template class ImmersedCell<2>;
template class ImmersedCell<3>;
} // namespace kerf::ife
