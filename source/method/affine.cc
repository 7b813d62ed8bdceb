#include <kerf/method/affine.h>

namespace kerf
{
namespace
{
template <int dim>
std::array<double, dim + 1> barycentric(const Point<dim> &point)
{
  std::array<double, dim + 1> coordinates{1};
  for (unsigned d = 0; d < dim; ++d)
  {
    coordinates[0] -= point[d];
    coordinates[d + 1] = point[d];
  }
  return coordinates;
}
} // namespace

template <int dim>
MeanLaw<dim>::MeanLaw(const Part<dim> &part)
{
  const Rule<dim> &rule = part.piece.rule;
  const double volume = rule.measure();
  if (part.material().moduli.is_constant() || volume == 0)
    moduli = part.mean_moduli();
  else
  {
    const std::vector<Moduli> values = part.moduli(rule.points);
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      moduli.mu += rule.weights[q] / volume * values[q].mu;
      moduli.lambda += rule.weights[q] / volume * values[q].lambda;
    }
  }
  const Tensors<dim> strains = part.eigenstrain(rule.points);
  for (unsigned q = 0; q < strains.size(); ++q)
    eigenstrain += rule.weights[q] / volume * strains[q];
}

template <int dim>
Matrix MeanLaw<dim>::stiffness() const
{
  Matrix result(dim * dim, dim * dim);
  for (unsigned i = 0; i < dim; ++i)
    for (unsigned j = 0; j < dim; ++j)
    {
      result(dim * i + j, dim * i + j) += moduli.mu;
      result(dim * i + j, dim * j + i) += moduli.mu;
      result(dim * i + i, dim * j + j) += moduli.lambda;
    }
  return result;
}

template <int dim>
std::vector<State<dim>> MeanLaw<dim>::states(const Matrix &field, const Matrix &gradient,
                                             const Points<dim> &points) const
{
  State<dim> common;
  for (unsigned i = 0; i < dim * dim; ++i)
    common.gradient[i / dim][i % dim] = gradient(i, 0);
  common.stress = moduli.stress(common.gradient - eigenstrain);
  common.pressure = -moduli.lambda * trace(common.gradient - eigenstrain);

  std::vector<State<dim>> result(points.size(), common);
  for (unsigned q = 0; q < points.size(); ++q)
  {
    const auto weights = barycentric(points[q]);
    for (unsigned i = 0; i < field.n_rows(); ++i)
      result[q].value[i % dim] += weights[i / dim] * field(i, 0);
  }
  return result;
}

template <int dim>
Matrix affine_values(const Points<dim> &points)
{
  Matrix result(dim * points.size(), dim * (dim + 1));
  for (unsigned q = 0; q < points.size(); ++q)
  {
    const auto weights = barycentric(points[q]);
    for (unsigned i = 0; i < result.n_columns(); ++i)
      result(dim * q + i % dim, i) = weights[i / dim];
  }
  return result;
}

template <int dim>
Matrix affine_gradient(const Cell<dim> &cell)
{
  Matrix result(dim * dim, dim * (dim + 1));
  for (unsigned c = 0; c < dim; ++c)
    for (unsigned d = 0; d < dim; ++d)
      for (unsigned v = 1; v <= dim; ++v)
      {
        result(dim * c + d, dim * v + c) = cell.inverse_jacobian[v - 1][d];
        result(dim * c + d, c) -= cell.inverse_jacobian[v - 1][d];
      }
  return result;
}

template <int dim>
Matrix times(const Tensor<1, dim> &vector)
{
  Matrix result(dim, dim * dim);
  for (unsigned i = 0; i < dim * dim; ++i)
    result(i / dim, i) = vector[i % dim];
  return result;
}

template <int dim>
std::vector<double> trace_weights(const Rule<dim> &rule)
{
  std::vector<double> weights(dim * rule.size());
  for (unsigned row = 0; row < weights.size(); ++row)
    weights[row] = rule.weights[row / dim];
  return weights;
}

template <int dim>
Matrix integral(const Rule<dim> &rule, const Matrix &trace)
{
  Matrix result(dim, trace.n_columns());
  for (unsigned row = 0; row < trace.n_rows(); ++row)
    for (unsigned j = 0; j < trace.n_columns(); ++j)
      result(row % dim, j) += rule.weights[row / dim] * trace(row, j);
  return result;
}

template <int dim>
Matrix source_moments(const Part<dim> &part)
{
  const Rule<dim> &rule = part.piece.rule;
  const Vectors<dim> source = part.source(rule.points);
  Matrix result(source.empty() ? 0 : dim * (dim + 1), 1);
  for (unsigned q = 0; q < source.size(); ++q)
  {
    const auto weights = barycentric(rule.points[q]);
    for (unsigned i = 0; i < result.n_rows(); ++i)
      result(i, 0) += rule.weights[q] * weights[i / dim] * source[q][i % dim];
  }
  return result;
}

template <int dim>
std::map<unsigned, Rule<dim>> split_by_face(const Rule<dim> &rule)
{
  constexpr double rounded_zero = 1e-14; // Of a barycentric coordinate.
  std::map<unsigned, Rule<dim>> result;
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const auto weights = barycentric(rule.points[q]);
    const auto least = std::min_element(weights.begin(), weights.end());
    Rule<dim> &part =
        result[*least < rounded_zero ? static_cast<unsigned>(least - weights.begin()) : none];
    part.points.push_back(rule.points[q]);
    part.weights.push_back(rule.weights[q]);
    part.normals.push_back(rule.normals[q]);
  }
  return result;
}

Matrix column(const double *numbers, const unsigned n)
{
  Matrix result(n, 1);
  std::copy_n(numbers, n, result.row(0));
  return result;
}

void add_at(const Matrix &block, const unsigned first_row, const unsigned first_column,
            Matrix &matrix)
{
  for (unsigned i = 0; i < block.n_rows(); ++i)
    for (unsigned j = 0; j < block.n_columns(); ++j)
      matrix(first_row + i, first_column + j) += block(i, j);
}

Matrix block_of(const Matrix &matrix, const unsigned first_row, const unsigned n_rows,
                const unsigned first_column, const unsigned n_columns)
{
  Matrix result(n_rows, n_columns);
  for (unsigned i = 0; i < n_rows; ++i)
    std::copy_n(matrix.row(first_row + i) + first_column, n_columns, result.row(i));
  return result;
}

void add_to_load(const Matrix &forces, const unsigned first, LocalSystem &local)
{
  for (unsigned i = 0; i < forces.n_rows(); ++i)
    local.load[first + i] += forces(i, 0);
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template struct MeanLaw<dim>;                                                                    \
  template Matrix affine_values(const Points<dim> &);                                              \
  template Matrix affine_gradient(const Cell<dim> &);                                              \
  template Matrix times(const Tensor<1, dim> &);                                                   \
  template std::vector<double> trace_weights(const Rule<dim> &);                                   \
  template Matrix integral(const Rule<dim> &, const Matrix &);                                     \
  template Matrix source_moments(const Part<dim> &);                                               \
  template std::map<unsigned, Rule<dim>> split_by_face(const Rule<dim> &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
