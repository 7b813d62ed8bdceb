#include "pilot.h"

#include <kerf/base/log.h>

#include "cell_response.h"

namespace kerf::grid
{
namespace
{
/// Adds the products of strains and stresses under @p n loads, for some cells of a row.
template <unsigned n>
void add_energies(const double *law, const unsigned law_stride,
                  const std::vector<StrainRows> &loads, const int first, const int end,
                  double *sums)
{
  for (int i = first; i < end; ++i)
  {
    double strains[n][n], stresses[n][n] = {};
    for (unsigned load = 0; load < n; ++load)
      for (unsigned s = 0; s < n; ++s)
        strains[s][load] = loads[load].strain_row(s)[i] + (s == load);
    for (unsigned s = 0; s < n; ++s)
      for (unsigned t = 0; t < n; ++t)
#pragma omp simd
        for (unsigned load = 0; load < n; ++load)
          stresses[s][load] += law[s * law_stride + t] * strains[t][load];
    for (unsigned a = 0; a < n; ++a)
      for (unsigned s = 0; s < n; ++s)
#pragma omp simd
        for (unsigned b = 0; b < n; ++b)
          sums[a * n + b] += strains[s][a] * stresses[s][b];
  }
}

/// By material, the mean products of strains and stresses; empty for one that has no cell.
std::vector<Matrix> energies_of(const Medium &medium, const CellResponse &response)
{
  const Grid &grid = medium.grid;
  const unsigned n = medium.strains.n_active, n_materials = medium.problem.materials.size(),
                 size = n * n + 1;
  std::vector<Solution> solutions;
  for (unsigned s = 0; s < n; ++s)
  {
    State unit{};
    unit[s] = 1;
    solutions.push_back(response.solution_for(unit));
  }
  std::vector<StrainRows> loads;
  for (const Solution &solution : solutions)
    loads.emplace_back(medium, solution);

  std::vector<double> sums(std::size_t{n_materials} * size); // The last of each is its cells.
  const auto add = n == 6 ? add_energies<6> : n == 3 ? add_energies<3> : add_energies<2>;
  for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
    {
      for (StrainRows &load : loads)
        load.move_to(j, k);
      medium.for_each_run(
          j, k,
          [&](const std::uint32_t cell, const int first, const int end)
          {
            if (const std::uint32_t law = medium.composition.law_of(cell); !medium.is_void(law))
            {
              double *own = &sums[std::size_t{medium.material_of(law)} * size];
              add(medium.numbers_of(law), medium.strains.size, loads, first, end, own);
              own[size - 1] += end - first;
            }
          });
    }
  parallel::sum(sums);

  std::vector<Matrix> energies(n_materials);
  for (unsigned m = 0; m < n_materials; ++m)
    if (const double *own = &sums[std::size_t{m} * size], n_cells = own[size - 1]; n_cells > 0)
    {
      energies[m] = Matrix(n, n);
      for (unsigned a = 0; a < n; ++a)
        for (unsigned b = 0; b < n; ++b)
          energies[m](a, b) = response.have_same_symmetry(a, b) ? own[a * n + b] / n_cells : 0;
    }
  return energies;
}
} // namespace

void mix_cells(Medium &medium, const Space::Grid &method)
{
  if (!medium.mixes_solids())
    return medium.mix({});
  log::progress("solving roughly, for the mixed cells");
  CellResponse::Task task{
      medium.grid.is_periodic ? Problem::Sides::periodic : Problem::Sides::mirrored,
      std::vector<unsigned>(medium.strains.n_active), stopping_for(Aim::mixing, medium)};
  std::iota(task.strains.begin(), task.strains.end(), 0);
  const CellResponse pilot(medium, *medium.make_solver(task.stopping.needs_double_precision), task);

  const std::vector<Matrix> energies = energies_of(medium, pilot);
  Matrix load_sharing(energies.size(), energies.size());
  for (unsigned a = 0; a < energies.size(); ++a)
    for (unsigned b = 0; b < energies.size(); ++b)
      if (a != b && !energies[a].empty() && !energies[b].empty())
        load_sharing(a, b) = method.load_sharing(energies[a], energies[b]);
  medium.mix(load_sharing);
}
} // namespace kerf::grid
