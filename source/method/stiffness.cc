#include <kerf/method/stiffness.h>
#include <kerf/method/terms.h>

namespace kerf
{
template <int dim>
Tensor<2, dim> AnisotropicModuli<dim>::stress(const Tensor<2, dim> &gradient) const
{
  Tensor<2, dim> result;
  if (is_diffusion)
  {
    for (unsigned i = 0; i < dim; ++i)
      for (unsigned j = 0; j < dim; ++j)
        result[0][i] += entries[i][j] * gradient[0][j];
    return result;
  }
  std::array<double, n> sums{};
#pragma GCC unroll 3
  for (unsigned i = 0; i < dim; ++i)
#pragma GCC unroll 3
    for (unsigned j = 0; j <= i; ++j)
    {
      const double strain = i == j ? gradient[i][i] : gradient[i][j] + gradient[j][i];
#pragma GCC unroll 6
      for (unsigned k = 0; k < n; ++k)
        sums[k] += entries[index(i, j)][k] * strain;
    }
#pragma GCC unroll 3
  for (unsigned i = 0; i < dim; ++i)
#pragma GCC unroll 3
    for (unsigned j = 0; j < dim; ++j)
      result[i][j] = sums[index(i, j)];
  return result;
}

template <int dim>
Tensor<2, dim> AnisotropicModuli<dim>::acoustic(const Tensor<1, dim> &normal) const
{
  Tensor<2, dim> result;
  for (unsigned a = 0; a < (is_diffusion ? 1 : dim); ++a)
    for (unsigned b = 0; b <= a; ++b)
    {
      for (unsigned c = 0; c < dim; ++c)
        for (unsigned d = 0; d < dim; ++d)
          result[a][b] += normal[c] * entries[index(a, c)][index(b, d)] * normal[d];
      result[b][a] = result[a][b];
    }
  return result;
}

template <int dim>
std::array<double, 2> AnisotropicModuli<dim>::extremes() const
{
  // Mandel's scaling makes the strain's norm that of its vector.
  const auto scale = [](const unsigned i) { return i < dim ? 1 : M_SQRT2; };
  Matrix matrix(size(), size());
  for (unsigned i = 0; i < size(); ++i)
    for (unsigned j = 0; j < size(); ++j)
      matrix(i, j) = scale(i) * entries[i][j] * scale(j);
  const std::vector<double> eigenvalues = diagonalize(matrix);
  return {eigenvalues.front(), eigenvalues.back()};
}

template <int dim>
auto AnisotropicModuli<dim>::inverse_root() const -> Entries
{
  // Gram and Schmidt's method on the unit vectors, in the product of the entries.
  Entries root{};
  Entries images{}; // The entries times each row of the root.
  for (unsigned i = 0; i < size(); ++i)
  {
    root[i][i] = 1;
    images[i] = entries[i];
    for (unsigned j = 0; j < i; ++j)
      for (unsigned k = 0; k < n; ++k)
      {
        root[i][k] -= images[j][i] * root[j][k];
        images[i][k] -= images[j][i] * images[j][k];
      }
    const double factor = 1 / std::sqrt(images[i][i]);
    for (unsigned k = 0; k < n; ++k)
    {
      root[i][k] *= factor;
      images[i][k] *= factor;
    }
  }
  return root;
}

template <int dim>
Tensor<2, dim> Stiffness<dim>::acoustic(const unsigned q, const Tensor<1, dim> &normal) const
{
  if (!is_isotropic())
    return (*this)[q].acoustic(normal);
  const Moduli &law = isotropic[q];
  return by_direction(law.is_diffusion ? 1 : dim, normal, law.longitudinal(), law.mu);
}

template <int dim>
Tensor<2, dim> inverse_on(const unsigned n_components, const Tensor<2, dim> &tensor)
{
  Tensor<2, dim> result;
  const double scale = 1 / trace(tensor); // The determinant could leave the range of a double.
  result[0][0] = scale;
  return n_components == 1 ? result : scale * invert(scale * tensor);
}

template struct AnisotropicModuli<2>;
template struct AnisotropicModuli<3>;
template class Stiffness<2>;
template class Stiffness<3>;
template Tensor<2, 2> inverse_on(unsigned, const Tensor<2, 2> &);
template Tensor<2, 3> inverse_on(unsigned, const Tensor<2, 3> &);
} // namespace kerf
