#include "grid_measures.h"

#include <kerf/results/solution.h>

#include "results/cell_algebra.h"
#include "results/distribution.h"
#include "results/lines.h"

namespace kerf::grid
{
namespace
{
/// The stress of a share if it were a layer that carries the cell's @p stress across @p normal.
template <unsigned dim, unsigned n>
State stress_of_layer(const Medium &medium, const Share &share, State strain, const State &stress,
                      const Coordinates &normal)
{
  constexpr Strains strains{dim, n, n == 1 ? dim : dim * (dim + 1) / 2};
  const double *law = medium.numbers_of(share.law);
  const State unrelaxed = medium.stress(share.law, strain);
  std::array<std::array<double, 4>, 3> system{};
  for (unsigned a = 0; a < n; ++a)
    for (unsigned d = 0; d < strains.dim; ++d)
    {
      const unsigned row = strains.index(a, d);
      system[a][3] += normal[d] * (stress[row] - unrelaxed[row]);
      for (unsigned b = 0; b < n; ++b)
        for (unsigned e = 0; e < strains.dim; ++e)
          system[a][b] +=
              normal[d] * normal[e] * law[row * medium.strains.size + strains.index(b, e)];
    }
  for (unsigned a = 0; a < n; ++a)
    for (unsigned b = 0; b < n; ++b)
      for (unsigned c = 4; c-- > a && b != a;)
        system[b][c] -= system[b][a] / system[a][a] * system[a][c];
  for (unsigned a = 0; a < n; ++a)
    for (unsigned d = 0; d < strains.dim; ++d)
      strain[strains.index(a, d)] += normal[d] * system[a][3] / system[a][a];
  return medium.stress(share.law, strain);
}

/// Divides a mixed cell's stress among its solid shares, as in a laminate. What that misses goes to
/// them by their stiffness, which multiplies the errors of their strains.
void divide_stress(const Medium &medium, const std::uint32_t cell, const State &strain,
                   std::vector<std::pair<const Share *, State>> &parts)
{
  const State stress = medium.stress(medium.composition.law_of(cell), strain);
  parts.clear();
  for (const Share &share : medium.composition.shares_of(cell))
    if (!medium.is_void(share.law))
      parts.emplace_back(&share, State{});
  if (parts.empty())
    return;
  const Share &first = *parts.front().first;
  Coordinates normal{};
  for (unsigned axis = 0; axis < medium.grid.dim; ++axis)
    normal[axis] = first.centroid[axis] / medium.grid.side(axis);
  // A share in the middle of the cell, as a film is, has its normal from its spread.
  constexpr float rounding = 1e-6;
  if (voigt::dot(first.centroid, first.centroid) < rounding * rounding)
  {
    const auto is_smaller = [](const float a, const float b) { return std::abs(a) < std::abs(b); };
    normal = {};
    normal[std::max_element(first.spread.begin(), first.spread.begin() + medium.grid.dim,
                            is_smaller) -
           first.spread.begin()] = 1;
  }

  const bool is_scalar = medium.strains.n_components == 1;
  const auto layer_stress = medium.grid.dim == 3
                                ? (is_scalar ? stress_of_layer<3, 1> : stress_of_layer<3, 3>)
                                : (is_scalar ? stress_of_layer<2, 1> : stress_of_layer<2, 2>);
  State missing = stress;
  double stiffness = 0;
  for (auto &[share, own] : parts)
  {
    if (parts.size() > 1)
      own = layer_stress(medium, *share, strain, stress, normal);
    stiffness += share->fraction * medium.numbers_of(share->law)[0];
    for (unsigned s = 0; s < medium.strains.size; ++s)
      missing[s] -= share->fraction * own[s];
  }
  for (auto &[share, own] : parts)
    for (unsigned s = 0; s < medium.strains.size; ++s)
      own[s] += medium.numbers_of(share->law)[0] / stiffness * missing[s];
}

Table table_of(const Medium &medium, const double *stress, const double factor)
{
  Numbers active;
  for (unsigned s = 0; s < medium.strains.n_active; ++s)
    active.push_back(factor * stress[s]);
  return stress_table(medium.problem, active);
}

void measure_stresses(const Medium &medium, const Solution &solution, Record &record)
{
  const Grid &grid = medium.grid;
  const std::size_t n_materials = record.materials.size();
  const bool is_elastic = medium.problem.physics == Physics::elasticity;
  std::vector<double> sums(n_materials * max_strains);
  std::vector<Highest> peaks(2 * n_materials); // In whole cells, and in mixed ones.
  std::vector<Distribution> sizes(n_materials);
  const auto add = [&](const Grid::Counts &cell, const unsigned material, const double fraction,
                       const State &stress)
  {
    for (unsigned s = 0; s < max_strains; ++s)
      sums[material * max_strains + s] += fraction * stress[s];
    const double size = size_of_stress(medium, stress);
    sizes[material].add(size, fraction);
    peaks[2 * material + (fraction < 1)].add(
        size, [&] { return grid.point(cell[0] + 0.5, cell[1] + 0.5, cell[2] + 0.5); });
  };
  StrainRows rows(medium, solution);
  std::vector<std::pair<const Share *, State>> parts;
  for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
    {
      rows.move_to(j, k);
      const std::uint32_t *cells = medium.composition.row(j, k);
      for (int i = 0; i < grid.cells[0]; ++i)
        if (Composition::is_mixed(cells[i]))
        {
          divide_stress(medium, cells[i], rows.strain(i), parts);
          for (const auto &[share, stress] : parts)
            add({i, j, k}, share->material, share->fraction, stress);
        }
        else if (!medium.is_void(cells[i]))
          add({i, j, k}, medium.material_of(cells[i]), 1, medium.stress(cells[i], rows.strain(i)));
    }
  parallel::sum(sums);
  for (unsigned m = 0; m < n_materials; ++m)
    if (MaterialRecord &material = record.materials[m];
        material.volume > 0 && !medium.problem.materials[m].is_void)
    {
      material.mean_stress = table_of(medium, &sums[std::size_t{m} * max_strains],
                                      grid.cell_volume() / material.volume);
      material.statistics = sizes[m].statistics();
      for (unsigned kind = 0; kind < 2 && is_elastic && !material.max_von_mises; ++kind)
        if (const std::optional<Peak> peak = peaks[2 * m + kind].peak(grid.dim))
        {
          material.max_von_mises = peak->value;
          material.max_von_mises_at = peak->point;
        }
    }
}

/// The mean over the cells that share the point and hold its first solid material.
ProbeRecord probe_at(const Medium &medium, const Solution &solution, const Coordinates &point)
{
  const Grid &grid = medium.grid;
  const std::vector<Material> &materials = medium.problem.materials;
  constexpr unsigned size = 1 + 3 + max_strains; // The cells, the value and the stress.
  std::vector<double> sums(materials.size() * size);
  StrainRows rows(medium, solution);
  std::vector<std::pair<const Share *, State>> parts;
  for (unsigned corner = 0; corner < 1U << grid.dim; ++corner)
  {
    Grid::Counts cell{};
    Coordinates place{};
    for (unsigned axis = 0; axis < grid.dim; ++axis)
    {
      const double t = (point[axis] - grid.box.lower[axis]) / grid.side(axis);
      int &index = cell[grid.direction(axis)];
      index = std::clamp<int>(
          std::floor(corner >> axis & 1 ? t + on_face_tolerance : t - on_face_tolerance), 0,
          grid.cells[grid.direction(axis)] - 1);
      place[axis] = t - index;
    }
    if (!grid.owned_cells().contains(cell[2]))
      continue;
    rows.move_to(cell[1], cell[2]);
    const std::uint32_t entry = medium.composition.row(cell[1], cell[2])[cell[0]];
    unsigned material = medium.material_of(medium.composition.law_of(entry));
    State stress = medium.stress(medium.composition.law_of(entry), rows.strain(cell[0]));
    if (Composition::is_mixed(entry))
    {
      const Share &share = medium.share_at(entry, point, place);
      material = share.material;
      divide_stress(medium, entry, rows.strain(cell[0]), parts);
      for (const auto &[solid, own] : parts)
        stress = solid == &share ? own : stress;
    }
    double *sum = &sums[std::size_t{material} * size];
    sum[0] += 1;
    for (unsigned c = 0; c < medium.strains.n_components; ++c)
      sum[1 + c] += rows.value(cell[0], place, c).first;
    std::transform(stress.begin(), stress.end(), sum + 4, sum + 4, std::plus<>());
  }
  parallel::sum(sums);

  ProbeRecord probe{{point.begin(), point.begin() + grid.dim}, {}, {}, {}};
  for (unsigned m = 0; m < materials.size() && probe.value.empty(); ++m)
    if (const double *sum = &sums[std::size_t{m} * size]; sum[0] > 0)
    {
      probe.material = materials[m].name;
      for (unsigned c = 0; c < medium.strains.n_components && !materials[m].is_void; ++c)
        probe.value.push_back(sum[1 + c] / sum[0]);
      if (!materials[m].is_void)
        probe.stress = table_of(medium, sum + 4, 1 / sum[0]);
      State stress{};
      std::copy_n(sum + 4, stress.size(), stress.begin());
      if (!materials[m].is_void && medium.problem.physics == Physics::elasticity)
        probe.von_mises = size_of_stress(medium, stress) / sum[0];
    }
  return probe;
}

/// The integral of the size of the gradient of each material's volume fraction. It is summed at the
/// nodes; beyond a side of the box lies its mirror image, which has half of each node there.
std::vector<double> surfaces_of(const Medium &medium)
{
  const Grid &grid = medium.grid;
  const Composition &composition = medium.composition;
  std::vector<double> surfaces(medium.problem.materials.size());
  std::vector<Coordinates> gradients(surfaces.size());
  std::vector<unsigned> present;
  const auto within = [&](const unsigned d, const int index)
  {
    return grid.cell_index(d, index) < 0 ? std::clamp(index, 0, grid.cells[d] - 1)
           : d == 2                      ? index
                                         : grid.cell_index(d, index);
  };
  const auto weight = [&](const unsigned d, const int node)
  { return !grid.is_periodic && !grid.is_flat(d) && node % grid.cells[d] == 0 ? 0.5 : 1; };
  for (int k = grid.owned().first; k < grid.owned().end; ++k)
    for (int j = 0; j < grid.n_nodes(1); ++j)
    {
      const std::uint32_t *rows[4];
      for (int r = 0; r < 4; ++r)
        rows[r] = composition.row(within(1, j - 1 + r % 2), within(2, k - 1 + r / 2));
      for (int i = 0; i < grid.n_nodes(0); ++i)
      {
        std::array<std::uint32_t, 8> cells{};
        const int columns[] = {within(0, i - 1), within(0, i)};
        for (int corner = 0; corner < 8; ++corner)
          cells[corner] = rows[corner / 2][columns[corner % 2]];
        if (std::equal(cells.begin() + 1, cells.end(), cells.begin()))
          continue;
        for (int corner = 0; corner < 8; ++corner)
          medium.for_each_share(cells[corner],
                                [&](const unsigned material, const double fraction)
                                {
                                  present.push_back(material);
                                  for (unsigned d = 0; d < 3; ++d)
                                    gradients[material][d] +=
                                        corner >> d & 1 ? fraction : -fraction;
                                });
        for (const unsigned material : present)
          if (Coordinates gradient = std::exchange(gradients[material], {});
              gradient != Coordinates{})
          {
            double square = 0;
            for (unsigned axis = 0; axis < grid.dim; ++axis)
              square += std::pow(gradient[grid.direction(axis)] / (4 * grid.side(axis)), 2);
            surfaces[material] +=
                weight(0, i) * weight(1, j) * weight(2, k) * grid.cell_volume() * std::sqrt(square);
          }
        present.clear();
      }
    }
  parallel::sum(surfaces);
  return surfaces;
}
} // namespace

void measure_geometry(const Medium &medium, Record &record)
{
  const Grid &grid = medium.grid;
  const std::vector<double> of_laws = medium.volumes_of_laws(true), surfaces = surfaces_of(medium);
  std::vector<double> volumes(surfaces.size());
  for (std::uint32_t law = 0; law < of_laws.size(); ++law)
    volumes[medium.material_of(law)] += of_laws[law] * grid.n_cells() * grid.cell_volume();
  parallel::sum(volumes);
  for (unsigned m = 0; m < volumes.size(); ++m)
    record.materials.push_back({medium.problem.materials[m].name, volumes[m], surfaces[m], {}, {}});

  std::uint64_t n_mixed = 0;
  for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
    n_mixed +=
        std::count_if(medium.composition.row(0, k),
                      medium.composition.row(0, k) + grid.cells_per_layer(), Composition::is_mixed);
  record.cells = grid.n_cells();
  record.cut_cells = parallel::count(n_mixed);
  record.unknowns = std::uint64_t{medium.strains.n_components} * grid.n_nodes(0) * grid.n_nodes(1) *
                    grid.n_nodes(2);
}

void measure_solution(const Medium &medium, const Solution &solution, Record &record)
{
  measure_stresses(medium, solution, record);
  for (const Coordinates &point : medium.problem.output.probes)
    record.probes.push_back(probe_at(medium, solution, point));
  for (const auto &line : medium.problem.output.lines)
  {
    record.lines.emplace_back();
    for (const Coordinates &point : points_along(line))
      record.lines.back().push_back(probe_at(medium, solution, point));
  }
}
} // namespace kerf::grid
