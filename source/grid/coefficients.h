#pragma once

#include <kerf/method/grid_method.h>

#include "grid.h"

namespace kerf::grid
{
/// What the operator of one level needs of its cells, for Grid::adjacent_cells(). It is in the
/// solver's units, in which the finest cells and the greatest modulus are about 1.
class Coefficients
{
public:
  /// The numbers of an entry. Only one that is not isotropic has the law's upper triangle.
  enum Part
  {
    hourglass,
    bound, ///< On the eigenvalues of the cell's matrix.
    mu,
    lambda,
    is_general,
    triangle
  };

  /// All cells are void at first, which is entry 0.
  Coefficients(const Grid &grid, const Strains &strains, double unit_length);

  /// Returns the new entry.
  std::uint32_t add(const Law &law, double hourglass_stiffness);

  /// The volume means on the @p coarse grid, with a fully integrated element. Unless
  /// @p keeps_anisotropy, those of the nearest isotropic laws. Collective.
  Coefficients averaged(const Grid &coarse, bool keeps_anisotropy) const;

  std::uint32_t *layer(const int k)
  {
    return &cells[(k - grid.adjacent_cells().first) * grid.cells_per_layer()];
  }
  const std::uint32_t *layer(const int k) const
  {
    return &cells[(k - grid.adjacent_cells().first) * grid.cells_per_layer()];
  }
  const double *entry(const std::uint32_t number) const { return &numbers[number]; }

  unsigned n_triangle() const { return strains.n_active * (strains.n_active + 1) / 2; }
  void copy_triangle(std::uint32_t number, double *to) const;

  const Grid grid;
  const Strains strains;
  const double unit_length;
  double cell_volume = 1;

  /// A cell's modes are the sums over its corners with the sign of their coordinates along some
  /// axes, which are the bits of the mode's number. For one axis, this factor turns the sum into
  /// the derivative; for several, its square into the mean of |grad u|^2.
  std::array<double, 8> mode_factors{};

private:
  std::uint32_t add_isotropic(double mu, double lambda, double hourglass_stiffness);
  std::uint32_t append(double hourglass_stiffness, double mu, double lambda, bool is_general,
                       double trace, double squares);
  Law isotropic_law(double mu, double lambda) const;

  std::array<double, max_strains> strain_weights{}; ///< Of the squared mode factors in each strain.
  Array<std::uint32_t> cells;
  Array<double> numbers;
};
} // namespace kerf::grid
