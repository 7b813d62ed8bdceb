#include "grid_measures.h"

namespace kerf::grid
{
namespace
{
/// The squared L2, H1 and energy norms of the error, and then those of the exact solution.
using Squares = std::array<double, 6>;

class CellErrors
{
public:
  explicit CellErrors(const Medium &medium) : medium(medium), strains(medium.strains) {}

  /// By Gauss's rule with two points along each axis. The stress is the cell's, a constant.
  void add(const StrainRows &rows, const Grid::Counts &cell, Squares &squares)
  {
    const Grid &grid = medium.grid;
    const std::uint32_t entry = medium.composition.row(cell[1], cell[2])[cell[0]];
    const State stress = medium.stress(medium.composition.law_of(entry), rows.strain(cell[0]));
    const unsigned dim = grid.dim, n = strains.n_components;
    for (unsigned corner = 0; corner < 1U << dim; ++corner)
    {
      Coordinates place{};
      for (unsigned axis = 0; axis < dim; ++axis)
        place[axis] = 0.5 + (corner >> axis & 1 ? 0.5 : -0.5) / std::sqrt(3.);
      const Coordinates point =
          grid.point(cell[0] + place[0], cell[1] + place[1], cell[2] + place[dim - 1]);
      const std::uint32_t law =
          Composition::is_mixed(entry) ? medium.share_at(entry, point, place).law : entry;
      if (medium.is_void(law))
        continue;
      ExactValues exact{};
      medium.problem.materials[medium.material_of(law)].exact.evaluate(dim, 1, point.data(),
                                                                       nullptr, exact.data());
      std::vector<double> exact_stress(strains.n_active), stress_error(strains.n_active);
      const auto add_squares = [&](const unsigned norm, const double found, const double wanted)
      {
        squares[norm] += (found - wanted) * (found - wanted);
        squares[3 + norm] += wanted * wanted;
      };
      for (unsigned c = 0; c < n; ++c)
      {
        const auto [value, gradient] = rows.value(cell[0], place, c);
        add_squares(0, value, exact[c]);
        for (unsigned axis = 0; axis < dim; ++axis)
        {
          add_squares(1, gradient[axis], exact[n + c * dim + axis]);
          const unsigned s = strains.index(c, axis);
          exact_stress[s] = exact[n + (n + c) * dim + axis];
          stress_error[s] = stress[s] - exact_stress[s];
        }
      }
      squares[2] += energy_of(law, stress_error);
      squares[5] += energy_of(law, exact_stress);
    }
  }

private:
  double energy_of(const std::uint32_t law, const std::vector<double> &stress)
  {
    if (std::exchange(inverted_law, law) != law)
      compliance = active_part(medium.law(law), strains).inverse();
    const std::vector<double> strain = compliance * stress;
    return std::inner_product(strain.begin(), strain.end(), stress.begin(), 0.);
  }

  const Medium &medium;
  const Strains &strains;
  std::optional<std::uint32_t> inverted_law;
  Matrix compliance;
};
} // namespace

void measure_errors(const Medium &medium, const Solution &solution, Record &record)
{
  const std::vector<Material> &materials = medium.problem.materials;
  if (std::none_of(materials.begin(), materials.end(),
                   [](const Material &material) { return material.exact.given(); }))
    return;
  const Grid &grid = medium.grid;
  Squares squares{};
  parallel::together(
      [&]
      {
        StrainRows rows(medium, solution);
        CellErrors errors(medium);
        for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
          for (int j = 0; j < grid.cells[1]; ++j)
          {
            rows.move_to(j, k);
            for (int i = 0; i < grid.cells[0]; ++i)
              errors.add(rows, {i, j, k}, squares);
          }
      });
  std::vector<double> sums(squares.begin(), squares.end());
  parallel::sum(sums);
  const char *names[] = {"l2", "h1", "energy"};
  for (unsigned norm = 0; norm < 3; ++norm)
  {
    record.errors[names[norm]] =
        std::sqrt(std::ldexp(sums[norm] * grid.cell_volume(), -int(grid.dim)));
    if (sums[3 + norm] > 0)
      record.relative_errors[names[norm]] = std::sqrt(sums[norm] / sums[3 + norm]);
  }
}
} // namespace kerf::grid
