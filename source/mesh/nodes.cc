#include <kerf/base/polynomials.h>
#include <kerf/mesh/nodes.h>

#include <map>

namespace kerf
{
namespace
{
unsigned half_of(const Hanging hanging, const unsigned axis)
{
  return hanging.child >> axis & 1U;
}

template <int dim>
Point<dim> own_node(const unsigned degree, const unsigned node)
{
  const auto position = grid_position<dim>(node, degree + 1);
  Point<dim> point;
  for (unsigned d = 0; d < dim; ++d)
    point[d] = polynomials::nodes(degree)[position[d]];
  return point;
}

template <int dim>
void shape_values(const unsigned degree, const Point<dim> &point, double *values)
{
  std::array<std::array<double, polynomials::max_points + 1>, dim> factors{};
  for (unsigned d = 0; d < dim; ++d)
    polynomials::lagrange(degree, 0, point[d], factors[d].data());
  for (unsigned node = 0; node < power(degree + 1, dim); ++node)
  {
    const auto position = grid_position<dim>(node, degree + 1);
    values[node] = 1;
    for (unsigned d = 0; d < dim; ++d)
      values[node] *= factors[d][position[d]];
  }
}

using MatrixCache = std::map<std::pair<unsigned, unsigned>, Matrix>;
} // namespace

template <int dim>
bool node_hangs(const Hanging hanging, const unsigned degree, const unsigned node)
{
  if (!hanging.any())
    return false;
  const auto position = grid_position<dim>(node, degree + 1);
  unsigned outer_axes = 0;
  for (unsigned d = 0; d < dim; ++d)
    if (position[d] == half_of(hanging, d) * degree)
      outer_axes |= 1U << d;
  for (unsigned axes = 1; axes < 1U << dim; ++axes)
    if ((hanging.entities >> axes & 1U) != 0 && (axes & outer_axes) == axes)
      return true;
  return false;
}

template <int dim>
Site node_site(const Cell<dim> &cell, const unsigned degree, const unsigned node)
{
  if (cell.is_simplex)
    return cell.sites[node];
  const bool hangs = node_hangs<dim>(cell.hanging, degree, node);
  const auto position = grid_position<dim>(node, degree + 1);
  const std::int64_t side = cell.sites[1][0] - cell.sites[0][0];
  Site site = cell.sites[0];
  for (unsigned d = 0; d < dim; ++d)
    site[d] += hangs ? 2 * side * position[d] / degree - side * half_of(cell.hanging, d)
                     : side * position[d] / degree;
  return site;
}

template <int dim>
Point<dim> node_point(const Cell<dim> &cell, const unsigned degree, const unsigned node)
{
  if (cell.is_simplex)
    return cell.unit_vertex(node);
  Point<dim> point = own_node<dim>(degree, node);
  if (node_hangs<dim>(cell.hanging, degree, node))
    for (unsigned d = 0; d < dim; ++d)
      point[d] = 2 * point[d] - half_of(cell.hanging, d);
  return point;
}

template <int dim>
const Matrix &hanging_interpolation(const Hanging hanging, const unsigned degree)
{
  static MatrixCache cache;
  Matrix &matrix = cache[{hanging.code(), degree}];
  if (!matrix.empty())
    return matrix;
  matrix = Matrix::identity(power(degree + 1, dim));
  for (unsigned node = 0; node < matrix.n_rows(); ++node)
    if (node_hangs<dim>(hanging, degree, node))
    {
      Point<dim> in_parent = own_node<dim>(degree, node);
      for (unsigned d = 0; d < dim; ++d)
        in_parent[d] = (in_parent[d] + half_of(hanging, d)) / 2;
      shape_values(degree, in_parent, matrix.row(node));
    }
  return matrix;
}

template <int dim>
const Matrix &degree_embedding(const Hanging hanging, const unsigned degree)
{
  static MatrixCache cache;
  Matrix &matrix = cache[{hanging.code(), degree}];
  if (!matrix.empty())
    return matrix;
  Matrix plain(power(degree + 1, dim), power(degree, dim));
  for (unsigned node = 0; node < plain.n_rows(); ++node)
    shape_values(degree - 1, own_node<dim>(degree, node), plain.row(node));
  matrix = plain * hanging_interpolation<dim>(hanging, degree - 1);
  // On a hanging face or edge both degrees have the parent's nodes.
  for (unsigned node = 0; node < plain.n_rows(); ++node)
    if (node_hangs<dim>(hanging, degree, node))
      std::copy_n(plain.row(node), plain.n_columns(), matrix.row(node));
  return matrix;
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template bool node_hangs<dim>(Hanging, unsigned, unsigned);                                      \
  template Site node_site(const Cell<dim> &, unsigned, unsigned);                                  \
  template Point<dim> node_point(const Cell<dim> &, unsigned, unsigned);                           \
  template const Matrix &hanging_interpolation<dim>(Hanging, unsigned);                            \
  template const Matrix &degree_embedding<dim>(Hanging, unsigned);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
