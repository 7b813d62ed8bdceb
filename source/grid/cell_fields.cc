#include "cell_fields.h"

#include <kerf/base/simd.h>

namespace kerf::grid
{
namespace
{
/// The derivative at a cell's centre is this times the sum of the differences along its edges.
double derivative_factor(const Grid &grid, const unsigned axis)
{
  return std::ldexp(1 / grid.side(axis), 1 - int(grid.dim));
}

/// Sums the stresses of the cells round each node of one layer.
class NodalForces
{
public:
  NodalForces(const Medium &medium, const State &strain, const State &applied)
      : medium(medium), n(medium.strains.n_active)
  {
    stresses.reserve(medium.n_laws() * n);
    for (std::uint32_t law = 0; law < medium.n_laws(); ++law)
    {
      const State held = medium.stress(law, strain);
      for (unsigned s = 0; s < n; ++s)
        stresses.push_back(applied[s] - held[s]);
    }
  }

  void operator()(const int k, double *layer) const
  {
    const Grid &grid = medium.grid;
    const std::size_t nx = grid.cells[0], width = nx + 2;
    // For each stress, the sum and the difference of the two layers of cells, with a cell more at
    // each end of the row.
    std::vector<double> sums(n * width), steps(n * width);
    for (int j = 0; j < grid.cells[1]; ++j)
    {
      const std::uint32_t *before = medium.composition.row(j, k - 1),
                          *after = medium.composition.row(j, k);
      const double has_before = grid.cell_index(2, k - 1) >= 0,
                   has_after = grid.cell_index(2, k) >= 0;
      for (std::size_t i = 0; i < nx; ++i)
      {
        const double *lower = &stresses[std::size_t{medium.composition.law_of(before[i])} * n];
        const double *upper = &stresses[std::size_t{medium.composition.law_of(after[i])} * n];
        for (unsigned s = 0; s < n; ++s)
        {
          sums[s * width + i + 1] = has_before * lower[s] + has_after * upper[s];
          steps[s * width + i + 1] = has_before * lower[s] - has_after * upper[s];
        }
      }
      for (unsigned s = 0; s < n && grid.is_periodic; ++s)
      {
        sums[s * width] = sums[s * width + nx];
        steps[s * width] = steps[s * width + nx];
      }
      add_row(j, sums.data(), steps.data(), layer);
    }
  }

private:
  void add_row(const int j, const double *sums, const double *steps, double *layer) const
  {
    const Grid &grid = medium.grid;
    const std::size_t width = grid.cells[0] + 2;
    const int n_nodes = grid.n_nodes(0);
    for (unsigned c = 0; c < medium.strains.n_components; ++c)
      for (int side = 0; side < (grid.dim == 3 ? 2 : 1); ++side)
      {
        const unsigned last = grid.dim - 1;
        const double *x = sums + medium.strains.index(c, 0) * width,
                     *y = sums + medium.strains.index(c, 1) * width;
        const double *z = steps + medium.strains.index(c, last) * width;
        const double volume = grid.cell_volume(), along = volume * derivative_factor(grid, 0),
                     beyond = volume * derivative_factor(grid, last);
        const double across =
            grid.dim == 2 ? 0 : (2 * side - 1) * volume * derivative_factor(grid, 1);
        double *force = layer + (j + side) % grid.n_nodes(1) * medium.layout.row_size +
                        std::size_t{c} * grid.row_stride();
#pragma omp simd
        for (int i = 0; i < n_nodes; ++i)
          force[i] +=
              along * (x[i] - x[i + 1]) + across * (y[i] + y[i + 1]) + beyond * (z[i] + z[i + 1]);
      }
  }

  const Medium &medium;
  unsigned n;
  Array<double> stresses; ///< By law.
};
} // namespace

StrainRows::StrainRows(const Medium &medium, const Solution &solution)
    : medium(medium), solution(solution), n_active(medium.strains.n_active),
      stride(medium.grid.row_stride()), strains(n_active * stride)
{
}

void StrainRows::read(const int j, const int k, std::vector<double> &values) const
{
  values.assign(medium.layout.row_size, 0);
  for (const Solution::Term &term : solution.terms)
    term.field->add_row(j, k, term.factor, values.data());
}

void StrainRows::move_to(const int j, const int k)
{
  const Grid &grid = medium.grid;
  const bool is_next = std::exchange(row, {j, k}) == std::array{j - 1, k};
  for (const int layer : {0, 1})
  {
    if (is_next)
      std::swap(nodes[2 * layer], nodes[2 * layer + 1]);
    else
      read(j, k + layer, nodes[2 * layer]);
    read(grid.dim == 3 ? j + 1 : j, k + layer, nodes[2 * layer + 1]);
  }

  // In 2D each row is there twice, which makes the sums those of 3D.
  std::fill(strains.begin(), strains.end(), 0);
  const int nx = grid.cells[0];
  for (unsigned c = 0; c < medium.strains.n_components; ++c)
    for (unsigned axis = 0; axis < grid.dim; ++axis)
    {
      const unsigned direction = grid.direction(axis);
      const double factor = 0.25 / grid.side(axis), along = direction == 0 ? -1 : 1;
      const double across = direction == 1 ? -1 : 1, beyond = direction == 2 ? -1 : 1;
      const double *p = &nodes[0][c * stride], *q = &nodes[1][c * stride],
                   *r = &nodes[2][c * stride], *s = &nodes[3][c * stride];
      double *strain = &strains[medium.strains.index(c, axis) * stride];
      simd::run(
          [=](auto)
          {
#pragma omp simd
            for (int i = 0; i < nx; ++i)
              strain[i] +=
                  factor *
                  (beyond * (across * (along * p[i] + p[i + 1]) + (along * q[i] + q[i + 1])) +
                   (across * (along * r[i] + r[i + 1]) + (along * s[i] + s[i + 1])));
          });
    }
}

std::pair<double, Coordinates> StrainRows::value(const int i, const Coordinates &place,
                                                 const unsigned component) const
{
  const Grid &grid = medium.grid;
  Coordinates gradient = uniform_gradient(solution.uniform, medium.strains, component);
  double value = voigt::dot(
      gradient, grid.point(i + place[0], row[0] + place[1], row[1] + place[grid.dim - 1]));
  for (unsigned corner = 0; corner < 1U << grid.dim; ++corner)
  {
    const double at_corner =
        nodes[grid.dim == 3 ? corner / 2 : corner / 2 * 2][component * stride + i + corner % 2];
    Coordinates shapes{1, 1, 1};
    for (unsigned axis = 0; axis < grid.dim; ++axis)
      shapes[axis] = corner >> axis & 1 ? place[axis] : 1 - place[axis];
    value += at_corner * shapes[0] * shapes[1] * shapes[2];
    for (unsigned axis = 0; axis < grid.dim; ++axis)
      gradient[axis] += (corner >> axis & 1 ? 1 : -1) * at_corner * shapes[(axis + 1) % 3] *
                        shapes[(axis + 2) % 3] / grid.side(axis);
  }
  return {value, gradient};
}

LayerSource forces_of(const Medium &medium, const State &strain, const State &applied)
{
  return
      [forces = std::make_shared<NodalForces>(medium, strain, applied)](const int k, double *layer)
  { (*forces)(k, layer); };
}

Means means_of(const Medium &medium, const Solution &solution)
{
  const Grid &grid = medium.grid;
  const unsigned size = medium.strains.size;
  std::vector<double> sums(2 * std::size_t{max_strains});
  StrainRows rows(medium, solution);
  for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
    {
      rows.move_to(j, k);
      medium.for_each_run(j, k,
                          [&](const std::uint32_t cell, const int first, const int end)
                          {
                            State strain{};
                            for (unsigned s = 0; s < size; ++s)
                              strain[s] = (end - first) * solution.uniform[s];
                            for (unsigned s = 0; s < medium.strains.n_active; ++s)
                              strain[s] = std::accumulate(rows.strain_row(s) + first,
                                                          rows.strain_row(s) + end, strain[s]);
                            const State stress =
                                medium.stress(medium.composition.law_of(cell), strain);
                            for (unsigned s = 0; s < size; ++s)
                            {
                              sums[s] += strain[s];
                              sums[max_strains + s] += stress[s];
                            }
                          });
    }
  parallel::sum(sums);
  Means means;
  for (unsigned s = 0; s < size; ++s)
  {
    means.strain[s] = sums[s] / grid.n_cells();
    means.stress[s] = sums[max_strains + s] / grid.n_cells();
  }
  return means;
}
} // namespace kerf::grid
