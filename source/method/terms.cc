#include <kerf/base/simd.h>
#include <kerf/mesh/nodes.h>
#include <kerf/method/terms.h>
#include <kerf/method/traces.h>

namespace kerf
{
namespace
{
/// Entry (n a + i, n b + j) is the integral of factor d_a(shape i) d_b(shape j).
template <int dim>
Matrix gradient_products(const Basis &basis, const Rule<dim> &rule,
                         const std::vector<Moduli> &moduli, double Moduli::*factor)
{
  Matrix gradients = basis.gradients();
  gradients.reshape(rule.size(), dim * basis.size());
  std::vector<double> weights = rule.weights;
  for (unsigned q = 0; q < rule.size(); ++q)
    weights[q] *= moduli[q].*factor;
  return gram_matrix(std::move(gradients), weights);
}

/// Nitsche's symmetric terms for the fixed components, given the traces of u and of its traction
/// and the @p penalty at each point.
template <int dim>
void add_nitsche(const Boundary<dim> &boundary, const Matrix &value, const Matrix &traction,
                 const Tensors<dim> &penalty, LocalSystem &local)
{
  const Rule<dim> &rule = boundary.rule;
  Tensors<dim> fixed(rule.size());
  for (Tensor<2, dim> &projection : fixed)
    for (unsigned c = 0; c < dim; ++c)
      projection[c][c] = boundary.is_fixed(c) ? 1 : 0;
  const Matrix held = fixed * value;
  const Matrix penalized = penalty * held;
  local.add_symmetric(rule, 0.5 * penalized - traction, held);
  local.add_load(rule, boundary.value(rule.points), penalized - traction);
  local.add_load(rule, eigentraction(boundary.part, rule), -1 * held);
}
} // namespace

template <int dim>
Matrix stiffness_matrix(const Basis &basis, const Rule<dim> &rule,
                        const std::vector<Moduli> &moduli)
{
  const Moduli &first = moduli.front();
  if (first.is_diffusion)
  {
    std::vector<double> weights(dim * rule.size());
    for (unsigned row = 0; row < weights.size(); ++row)
      weights[row] = rule.weights[row / dim] * moduli[row / dim].mu;
    return gram_matrix(basis.gradients(), weights);
  }

  const bool proportional = std::all_of(
      moduli.begin(), moduli.end(),
      [&](const Moduli &other) { return other.lambda * first.mu == first.lambda * other.mu; });
  const Matrix shear = gradient_products(basis, rule, moduli, &Moduli::mu);
  const Matrix bulk = proportional ? first.lambda / first.mu * shear
                                   : gradient_products(basis, rule, moduli, &Moduli::lambda);
  const unsigned n = basis.size();
  Matrix result(dim * n, dim * n);
  for (unsigned i = 0; i < n; ++i)
    for (unsigned j = 0; j < n; ++j)
    {
      double laplacian = 0;
      for (unsigned a = 0; a < dim; ++a)
        laplacian += shear(n * a + i, n * a + j);
      for (unsigned a = 0; a < dim; ++a)
        for (unsigned b = 0; b < dim; ++b)
          result(dim * i + a, dim * j + b) =
              bulk(n * a + i, n * b + j) + shear(n * b + i, n * a + j) + (a == b ? laplacian : 0);
    }
  return result;
}

template <int dim>
void add_body_load(const Part<dim> &part, const Basis &basis, LocalSystem &local)
{
  const Rule<dim> &rule = part.piece.rule;
  const unsigned n = part.n_components();
  add_value_load(part, basis, rule, part.source(rule.points), local);
  if (const Tensors<dim> stress = part.eigenstress(rule.points); !stress.empty())
  {
    Matrix data(dim * rule.size(), n);
    for (unsigned row = 0; row < data.n_rows(); ++row)
      for (unsigned c = 0; c < n; ++c)
        data(row, c) = rule.weights[row / dim] * stress[row / dim][c][row % dim];
    const Matrix load = transposed_product(basis.gradients(), data);
    simd::add_multiple(n * basis.size(), 1, load.row(0), &local.load[part.first_unknown]);
  }
}

template <int dim>
void add_bulk(const Method<dim> &method, const Part<dim> &part, LocalSystem &local)
{
  const Rule<dim> &rule = part.piece.rule;
  if (rule.empty())
    return;
  const Basis basis = method.basis(part, rule.points);
  if (local.wants_matrix())
    local.add(stiffness_matrix(basis, rule, part.moduli(rule.points)), part.first_unknown,
              part.first_unknown);
  add_body_load(part, basis, local);
}

template <int dim>
Matrix value_trace(const Part<dim> &part, const Basis &basis, const LocalSystem &local)
{
  const unsigned n = part.n_components();
  Matrix trace(n * basis.n_points(), local.size());
  for (unsigned q = 0; q < basis.n_points(); ++q)
    for (unsigned c = 0; c < n; ++c)
      for (unsigned i = 0; i < basis.size(); ++i)
        trace(n * q + c, part.first_unknown + n * i + c) = basis.values()(q, i);
  return trace;
}

template <int dim>
Matrix traction_trace(const Part<dim> &part, const Basis &basis, const Rule<dim> &rule,
                      const std::vector<Moduli> &moduli, const LocalSystem &local)
{
  Matrix trace(part.n_components() * rule.size(), local.size());
  Tensor<2, dim> identity;
  for (unsigned d = 0; d < dim; ++d)
    identity[d][d] = 1;
  write_trace(part, basis, rule, moduli, Tensors<dim>(rule.size(), identity),
              Tensors<dim>(rule.size()), trace);
  return trace;
}

template <int dim>
Vectors<dim> eigentraction(const Part<dim> &part, const Rule<dim> &rule)
{
  const Tensors<dim> stress = part.eigenstress(rule.points);
  Vectors<dim> traction(rule.size());
  for (unsigned q = 0; q < stress.size(); ++q)
    traction[q] = stress[q] * rule.normals[q];
  return traction;
}

template <int dim>
Matrix operator*(const Tensors<dim> &factors, const Matrix &trace)
{
  Matrix result(trace.n_rows(), trace.n_columns());
  for (unsigned q = 0; q < factors.size(); ++q)
  {
    const unsigned n = trace.n_rows() / factors.size();
    for (unsigned a = 0; a < n; ++a)
      for (unsigned c = 0; c < n; ++c)
        if (factors[q][a][c] != 0)
          simd::add_multiple(trace.n_columns(), factors[q][a][c], trace.row(n * q + c),
                             result.row(n * q + a));
  }
  return result;
}

template <int dim>
Vectors<dim> operator*(const Tensors<dim> &factors, Vectors<dim> data)
{
  for (unsigned q = 0; q < data.size(); ++q)
    data[q] = factors[q] * data[q];
  return data;
}

template <int dim>
Tensor<2, dim> by_direction(const unsigned n_components, const Tensor<1, dim> &normal,
                            const double along, const double across)
{
  Tensor<2, dim> result;
  if (n_components == 1)
    result[0][0] = along;
  else
    for (unsigned i = 0; i < dim; ++i)
      for (unsigned j = 0; j < dim; ++j)
        result[i][j] =
            along * normal[i] * normal[j] + across * ((i == j ? 1 : 0) - normal[i] * normal[j]);
  return result;
}

template <int dim>
void fix_nodes(const Boundary<dim> &boundary, const unsigned degree, LocalSystem &local)
{
  const Part<dim> &part = boundary.part;
  std::vector<unsigned> nodes;
  Points<dim> points;
  for (unsigned node = 0; node < part.cell.n_nodes(degree); ++node)
    if (part.cell.face_has_node(boundary.face, degree, node))
    {
      nodes.push_back(node);
      points.push_back(node_point(part.cell, degree, node));
    }
  const Vectors<dim> values = boundary.value(points);
  for (unsigned i = 0; i < nodes.size(); ++i)
    for (unsigned c = 0; c < part.n_components(); ++c)
      if (boundary.is_fixed(c))
        local.fix(part.first_unknown + part.n_components() * nodes[i] + c, values[i][c]);
}

template <int dim>
void add_boundary_condition(const Method<dim> &method, const Boundary<dim> &boundary,
                            const double gamma, LocalSystem &local)
{
  const Part<dim> &part = boundary.part;
  const Rule<dim> &rule = boundary.rule;
  const bool at_nodes = boundary.has_fixed() && boundary.has_own_nodes();
  const bool weakly = boundary.has_fixed() && !at_nodes;
  if (at_nodes)
    fix_nodes(boundary, method.space.fields.front().degree, local);
  const Vectors<dim> load = boundary.load(rule);
  if (rule.empty() || (load.empty() && !weakly))
    return;

  const Basis basis = method.basis(part, rule.points);
  add_value_load(part, basis, rule, load, local);
  if (!weakly)
    return;
  const std::vector<Moduli> moduli = part.moduli(rule.points);
  const double bound = penalty_bound(part, 0);
  const Surroundings surroundings = part.cell.is_simplex ? part.surroundings() : Surroundings();
  Tensors<dim> penalty(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const double h = part.cell.extent(rule.normals[q]);
    penalty[q] =
        std::max(gamma * thinness(surroundings, h) / h, bound) *
        by_direction(part.n_components(), rule.normals[q], moduli[q].longitudinal(), moduli[q].mu);
  }
  add_nitsche(boundary, value_trace(part, basis, local),
              traction_trace(part, basis, rule, moduli, local), penalty, local);
}

template <int dim>
double penalty_bound(const Part<dim> &part, const double plain)
{
  if (part.piece.is_plain)
    return plain;
  double spread = 1;
  if (!part.material().moduli.is_constant() && !part.piece.rule.empty())
  {
    const std::vector<Moduli> moduli = part.moduli(part.piece.rule.points);
    const auto [least, most] = std::minmax_element(moduli.begin(), moduli.end(),
                                                   [](auto &a, auto &b) { return a.mu < b.mu; });
    spread = most->mu / least->mu;
  }
  // The traction then takes half of the piece's energy, and leaves half to those that lean on it.
  return std::max(plain, 2 * spread * part.piece.trace_bound);
}

template <int dim>
double hold_weight(const Part<dim> &part, const Moduli &moduli)
{
  return Piece<dim>::hold * part.piece.support * part.n_components() * moduli.longitudinal();
}

template <int dim>
void add_hold(const Part<dim> &part, const unsigned degree, const double weight, LocalSystem &local)
{
  static std::map<std::pair<unsigned, Coordinates>, Matrix> matrices;
  const Cell<dim> &cell = part.cell;
  Matrix &matrix =
      matrices[{degree, to_coordinates(Point<dim>(cell.jacobian * cell.unit_center()))}];
  if (matrix.empty())
  {
    const Rule<dim> whole = whole_cell_rule(cell, degree + 1);
    Matrix deviation = lagrange_basis(cell, degree, whole.points).gradients();
    Matrix mean(dim, deviation.n_columns());
    std::vector<double> weights(deviation.n_rows());
    for (unsigned row = 0; row < weights.size(); ++row)
    {
      weights[row] = whole.weights[row / dim];
      simd::add_multiple(mean.n_columns(), weights[row] / cell.measure(), deviation.row(row),
                         mean.row(row % dim));
    }
    for (unsigned row = 0; row < weights.size(); ++row)
      simd::add_multiple(mean.n_columns(), -1, mean.row(row % dim), deviation.row(row));
    matrix = gram_matrix(std::move(deviation), weights);
  }
  local.add_to_each_component(weight * matrix, part.n_components(), part.first_unknown);
}

double thinness(const Surroundings &surroundings, const double h)
{
  return surroundings.volume > 0
             ? std::max(1., h * surroundings.surface / (4 * surroundings.volume))
             : 1;
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template Matrix stiffness_matrix(const Basis &, const Rule<dim> &, const std::vector<Moduli> &); \
  template void add_body_load(const Part<dim> &, const Basis &, LocalSystem &);                    \
  template void add_bulk(const Method<dim> &, const Part<dim> &, LocalSystem &);                   \
  template Matrix value_trace(const Part<dim> &, const Basis &, const LocalSystem &);              \
  template Matrix traction_trace(const Part<dim> &, const Basis &, const Rule<dim> &,              \
                                 const std::vector<Moduli> &, const LocalSystem &);                \
  template Vectors<dim> eigentraction(const Part<dim> &, const Rule<dim> &);                       \
  template Matrix operator*(const Tensors<dim> &, const Matrix &);                                 \
  template Vectors<dim> operator*(const Tensors<dim> &, Vectors<dim>);                             \
  template Tensor<2, dim> by_direction(unsigned, const Tensor<1, dim> &, double, double);          \
  template double penalty_bound(const Part<dim> &, double);                                        \
  template double hold_weight(const Part<dim> &, const Moduli &);                                  \
  template void add_hold(const Part<dim> &, unsigned, double, LocalSystem &);                      \
  template void fix_nodes(const Boundary<dim> &, unsigned, LocalSystem &);                         \
  template void add_boundary_condition(const Method<dim> &, const Boundary<dim> &, double,         \
                                       LocalSystem &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
