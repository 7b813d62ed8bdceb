#pragma once

#include <array>
#include <cmath>
#include <utility>

/// Tensors of a 3D material in Voigt's order xx, yy, zz, yz, xz, xy. Strains have engineering
/// shears. A Number is a double or an Expression.
namespace kerf::voigt
{
template <typename Number = double>
using Row = std::array<Number, 3>;
template <typename Number = double>
using Square = std::array<Row<Number>, 3>;
template <typename Number = double>
using Vector = std::array<Number, 6>;
template <typename Number = double>
using Stiffness = std::array<Vector<Number>, 6>;

constexpr unsigned index(const unsigned i, const unsigned j)
{
  return i == j ? i : 6 - i - j;
}

/// The inverse of index().
inline constexpr unsigned axes_of[6][2] = {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}};
inline constexpr unsigned in_plane[3] = {0, 1, 5};

/// A pivot below this share of its diagonal entry is what rounding leaves of zero.
inline constexpr double least_pivot = 1e-13;

template <typename Number>
Square<Number> diagonal(const Row<Number> &values)
{
  return {{{values[0], 0, 0}, {0, values[1], 0}, {0, 0, values[2]}}};
}

template <typename Number>
Vector<Number> from_strain(const Square<Number> &s)
{
  return {s[0][0], s[1][1], s[2][2], 2 * s[1][2], 2 * s[0][2], 2 * s[0][1]};
}

template <typename Number>
Stiffness<Number> from_triangle(const Number *upper)
{
  Stiffness<Number> stiffness{};
  for (unsigned i = 0; i < 6; ++i)
    for (unsigned j = i; j < 6; ++j)
      stiffness[i][j] = stiffness[j][i] = *upper++;
  return stiffness;
}

template <typename Number>
Stiffness<Number> isotropic(const Number &mu, const Number &lambda)
{
  Stiffness<Number> stiffness{};
  for (unsigned i = 0; i < 3; ++i)
  {
    stiffness[i] = {lambda, lambda, lambda, 0, 0, 0};
    stiffness[i][i] = lambda + 2 * mu;
    stiffness[3 + i][3 + i] = mu;
  }
  return stiffness;
}

/// Mu and lambda of the isotropic tensor that is nearest in Frobenius's norm.
template <typename Number>
std::pair<Number, Number> nearest_isotropic(const Stiffness<Number> &c)
{
  const Number normal = c[0][0] + c[1][1] + c[2][2], lateral = c[0][1] + c[0][2] + c[1][2],
               shear = c[3][3] + c[4][4] + c[5][5];
  return {(normal - lateral + 3 * shear) / 15, (normal + 4 * lateral - 2 * shear) / 15};
}

template <typename Number, std::size_t n>
Number dot(const std::array<Number, n> &a, const std::array<Number, n> &b)
{
  Number sum = 0;
  for (unsigned i = 0; i < n; ++i)
    sum = sum + a[i] * b[i];
  return sum;
}

template <typename Number, std::size_t n>
std::array<Number, n> product(const std::array<std::array<Number, n>, n> &matrix,
                              const std::array<Number, n> &vector)
{
  std::array<Number, n> result{};
  for (unsigned i = 0; i < n; ++i)
    result[i] = dot(matrix[i], vector);
  return result;
}

/// @p map @p symmetric @p map^T.
template <typename Matrix>
Matrix congruent(const Matrix &symmetric, const Matrix &map)
{
  Matrix result{};
  for (unsigned i = 0; i < map.size(); ++i)
  {
    const auto mapped = product(symmetric, map[i]);
    for (unsigned j = i; j < map.size(); ++j)
      result[i][j] = result[j][i] = dot(map[j], mapped);
  }
  return result;
}

/// Right-handed unit axes, as rows: along @p first, towards @p second, and across both.
template <typename Number>
Square<Number> frame(const Row<Number> &first, const Row<Number> &second)
{
  const auto cross = [](const Row<Number> &a, const Row<Number> &b) -> Row<Number> {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  };
  const auto unit = [](const Row<Number> &a) -> Row<Number>
  {
    using std::sqrt;
    const Number length = sqrt(dot(a, a));
    return {a[0] / length, a[1] / length, a[2] / length};
  };
  const Row<Number> one = unit(first), three = unit(cross(one, second));
  return {one, cross(three, one), three};
}

/// In x, y, z, a symmetric @p tensor that is given along the rows of @p axes.
template <typename Number>
Square<Number> turned(const Square<Number> &tensor, const Square<Number> &axes)
{
  Square<Number> map{};
  for (unsigned i = 0; i < 3; ++i)
    map[i] = {axes[0][i], axes[1][i], axes[2][i]};
  return congruent(tensor, map);
}

template <typename Number>
Stiffness<Number> turned(const Stiffness<Number> &stiffness, const Square<Number> &axes)
{
  Stiffness<Number> map{}; // Of stresses.
  for (unsigned row = 0; row < 6; ++row)
    for (unsigned column = 0; column < 6; ++column)
    {
      const auto [i, j] = axes_of[row];
      const auto [a, b] = axes_of[column];
      map[row][column] = axes[a][i] * axes[b][j];
      if (a != b)
        map[row][column] = map[row][column] + axes[b][i] * axes[a][j];
    }
  return congruent(stiffness, map);
}

/// Lets strain @p k take the value at which its stress vanishes. Its row and column become 0.
template <typename Number>
void release(const unsigned k, Stiffness<Number> &stiffness)
{
  const Vector<Number> row = stiffness[k];
  for (unsigned i = 0; i < 6; ++i)
    for (unsigned j = i; j < 6; ++j)
      stiffness[i][j] = stiffness[j][i] =
          i == k || j == k ? 0 : stiffness[i][j] - row[i] * (row[j] / row[k]);
}

/// With zeros in the rows and columns zz, yz and xz.
template <typename Number>
Stiffness<Number> in_plane_stress(Stiffness<Number> stiffness)
{
  for (const unsigned k : {2, 3, 4})
    release(k, stiffness);
  return stiffness;
}

/// How many leading rows make a positive definite matrix.
inline unsigned n_definite_rows(const Stiffness<> &stiffness)
{
  Stiffness<> rest = stiffness;
  unsigned n = 0;
  for (; n < 6 && rest[n][n] > least_pivot * std::abs(stiffness[n][n]); ++n)
    release(n, rest);
  return n;
}
} // namespace kerf::voigt
