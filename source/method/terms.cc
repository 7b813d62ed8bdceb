#include <kerf/base/simd.h>
#include <kerf/method/terms.h>
#include <kerf/method/traces.h>

#include "input/voigt.h"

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

/// One law for all points is applied after the integration.
template <int dim>
Matrix uniform_stiffness_matrix(const Basis &basis, const Rule<dim> &rule,
                                const AnisotropicModuli<dim> &law)
{
  const unsigned n = basis.size();
  const unsigned n_components = law.is_diffusion ? 1 : dim;
  Matrix gradients = basis.gradients();
  gradients.reshape(rule.size(), dim * n);
  const Matrix products = gram_matrix(std::move(gradients), rule.weights);
  Matrix result(n_components * n, n_components * n);
  for (unsigned a = 0; a < n_components; ++a)
    for (unsigned b = 0; b <= a; ++b)
    {
      std::array<double, dim * dim> factors{};
      for (unsigned k = 0; k < dim * dim; ++k)
        factors[k] = law.entries[law.index(a, k / dim)][law.index(b, k % dim)];
      for (unsigned i = 0; i < n; ++i)
        for (unsigned j = 0; j < n; ++j)
        {
          double sum = 0;
#pragma GCC unroll 9
          for (unsigned k = 0; k < dim * dim; ++k)
            sum += factors[k] * products(n * (k / dim) + i, n * (k % dim) + j);
          result(n_components * i + a, n_components * j + b) = sum;
          result(n_components * j + b, n_components * i + a) = sum;
        }
    }
  return result;
}

/// The Gram matrix of the shape functions' stresses, scaled to their energy.
template <int dim>
Matrix varying_stiffness_matrix(const Basis &basis, const Rule<dim> &rule,
                                const Stiffness<dim> &stiffness)
{
  const unsigned n = basis.size();
  const unsigned n_rows = stiffness[0].size();
  const unsigned n_components = stiffness[0].is_diffusion ? 1 : dim;
  Matrix scaled(n_rows * rule.size(), n_components * n);
  std::vector<double> weights;
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    const AnisotropicModuli<dim> &law = stiffness[q];
    const auto root = law.inverse_root();
    for (unsigned r = 0; r < n_rows; ++r)
    {
      const auto of_strain = voigt::product(law.entries, root[r]);
      for (unsigned c = 0; c < n_components; ++c)
        for (unsigned d = 0; d < dim; ++d)
          for (unsigned i = 0; i < n; ++i)
            scaled(n_rows * q + r, n_components * i + c) +=
                of_strain[law.index(c, d)] * basis.gradients()(dim * q + d, i);
      weights.push_back(rule.weights[q]);
    }
  }
  return gram_matrix(std::move(scaled), weights);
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
Matrix bulk_matrix(const Basis &basis, const Rule<dim> &rule, const Stiffness<dim> &stiffness)
{
  return stiffness.is_isotropic() ? stiffness_matrix(basis, rule, stiffness.moduli())
         : stiffness.is_uniform() ? uniform_stiffness_matrix(basis, rule, stiffness[0])
                                  : varying_stiffness_matrix(basis, rule, stiffness);
}

template <int dim>
void add_body_load(const Part<dim> &part, const Basis &basis, LocalSystem &local)
{
  const Rule<dim> &rule = part.piece.rule;
  const unsigned n = part.n_components();
  add_value_load(part, basis, rule, part.source(rule.points), local);
  if (rule.empty())
    return;
  const bool is_uniform = part.has_constant_moduli() && part.has_constant_loads();
  const Tensors<dim> stress =
      part.eigenstress(is_uniform ? Points<dim>{rule.points.front()} : rule.points);
  if (stress.empty())
    return;

  // A uniform stress needs the integrals of the gradients alone.
  Matrix integrals(is_uniform ? dim : 0, basis.size());
  for (unsigned q = 0; q < rule.size() && is_uniform; ++q)
    simd::add_multiple(dim * basis.size(), rule.weights[q], basis.gradients().row(dim * q),
                       integrals.row(0));
  Matrix data(dim * stress.size(), n);
  for (unsigned row = 0; row < data.n_rows(); ++row)
    for (unsigned c = 0; c < n; ++c)
      data(row, c) = (is_uniform ? 1 : rule.weights[row / dim]) * stress[row / dim][c][row % dim];
  const Matrix load = transposed_product(is_uniform ? integrals : basis.gradients(), data);
  simd::add_multiple(n * basis.size(), 1, load.row(0), &local.load[part.first_unknown]);
}

template <int dim>
void add_bulk(const Method<dim> &method, const Part<dim> &part, LocalSystem &local)
{
  const Rule<dim> &rule = part.piece.rule;
  if (rule.empty())
    return;
  const Basis basis = method.basis(part, rule.points);
  if (local.wants_matrix())
    local.add(bulk_matrix(basis, rule, part.stiffness(rule.points)), part.first_unknown,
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
  template Matrix bulk_matrix(const Basis &, const Rule<dim> &, const Stiffness<dim> &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
