#include "body_loads.h"

#include <kerf/base/log.h>

namespace kerf::grid
{
BodyLoads::BodyLoads(const Medium &medium) : medium(medium), grid(medium.grid)
{
  const std::map<std::string, Condition> &sections = medium.problem.boundaries;
  for (unsigned axis = 0; axis < grid.dim; ++axis)
    for (const int end : {0, 1})
    {
      const std::string name = "xyz"[axis] + std::string(end == 0 ? "min" : "max");
      if (const auto section = sections.find(sections.count(name) > 0 ? name : "all");
          section != sections.end())
      {
        sides.push_back({axis, end, name, &section->second});
        supports[grid.direction(axis)][end] = section->second.fixed;
      }
    }
  spread_totals();
}

template <typename Visitor>
void BodyLoads::for_each_cell(const Side *side, const int k, const Visitor &visit) const
{
  std::array<Range, 3> cells{Range{0, grid.cells[0]}, Range{0, grid.cells[1]},
                             Range{std::max(k - 1, 0), std::min(k + 1, grid.cells[2])}};
  if (side != nullptr)
  {
    const unsigned d = grid.direction(side->axis);
    const int index = side->end * (grid.cells[d] - 1);
    cells[d] = cells[d].contains(index) ? Range{index, index + 1} : Range{};
  }
  for (int layer = cells[2].first; layer < cells[2].end; ++layer)
    for (int j = cells[1].first; j < cells[1].end; ++j)
      for (int i = cells[0].first; i < cells[0].end; ++i)
        visit(Grid::Counts{i, j, layer});
}

template <typename Visitor>
void BodyLoads::for_each_corner(const Side *side, const Grid::Counts &cell, const int k,
                                const Visitor &visit) const
{
  for (int corner = 0; corner < (grid.dim == 3 ? 4 : 2); ++corner)
  {
    const Grid::Counts node{cell[0] + corner % 2, cell[1] + corner / 2, k};
    if (side == nullptr ||
        node[grid.direction(side->axis)] == side->end * grid.cells[grid.direction(side->axis)])
      visit(node, node[1] * medium.layout.row_size + node[0]);
  }
}

Coordinates BodyLoads::load_on(const Side &side, const Grid::Counts &cell) const
{
  const unsigned dim = grid.dim, n = medium.strains.n_components;
  Coordinates centre = grid.point(cell[0] + 0.5, cell[1] + 0.5, cell[2] + 0.5), normal{}, sum{};
  centre[side.axis] = (side.end == 0 ? grid.box.lower : grid.box.upper)[side.axis];
  normal[side.axis] = 2 * side.end - 1;
  medium.for_each_share(medium.composition.row(cell[1], cell[2])[cell[0]],
                        [&](const unsigned m, const double fraction)
                        {
                          const Material &material = medium.problem.materials[m];
                          if (material.is_void)
                            return;
                          ExactValues values{};
                          (side.condition->load_is_exact ? material.exact : side.condition->load)
                              .evaluate(dim, 1, centre.data(), normal.data(), values.data());
                          for (unsigned c = 0; c < n; ++c)
                            sum[c] += fraction * (side.condition->load_is_exact
                                                      ? values[n + (n + c) * dim + side.axis] *
                                                            normal[side.axis]
                                                      : values[c] + side.spread[c]);
                        });
  return sum;
}

LoadRecord BodyLoads::total_on(const Side &side) const
{
  const double area = grid.cell_volume() / grid.side(side.axis);
  LoadRecord total{0, Numbers(medium.strains.n_components)};
  const auto add = [&](const Grid::Counts &cell)
  {
    total.area += area * medium.solid_fraction(medium.composition.row(cell[1], cell[2])[cell[0]]);
    const Coordinates load = load_on(side, cell);
    for (unsigned c = 0; c < total.resultant.size(); ++c)
      total.resultant[c] += side.condition->fixed[c] ? 0 : area * load[c];
  };
  parallel::together(
      [&]
      {
        for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
          for_each_cell(&side, k,
                        [&](const Grid::Counts &cell)
                        {
                          if (cell[2] == k)
                            add(cell);
                        });
      });
  total.area = parallel::sum(total.area);
  parallel::sum(total.resultant);
  return total;
}

void BodyLoads::spread_totals()
{
  std::map<const Condition *, double> areas; // The section `all` stands for several sides.
  for (const Side &side : sides)
    if (side.condition->total.given())
      areas[side.condition] += total_on(side).area;
  for (Side &side : sides)
    for (unsigned c = 0; c < side.condition->total.n_components(); ++c)
    {
      if (areas[side.condition] == 0)
        throw InputError(side.condition->total.origin(),
                         "no solid has a surface here, so nothing can carry this total. Put it on "
                         "a section that the body reaches.");
      side.spread[c] = side.condition->total[c].constant() / areas[side.condition];
    }
}

void BodyLoads::measure(Record &record) const
{
  for (const Side &side : sides)
    if (const LoadRecord total = total_on(side); total.area > 0)
    {
      const Condition &condition = *side.condition;
      if (condition.value.given())
        record.support_areas[side.name] = total.area;
      if (condition.load.given() || condition.load_is_exact || condition.total.given())
        record.loads[side.name] = total;
    }
}

void BodyLoads::add_forces(const int k, double *layer) const
{
  const double volume_per_corner = std::ldexp(grid.cell_volume(), -int(grid.dim));
  const auto spread =
      [&](const Side *side, const Grid::Counts &cell, const double weight, const Coordinates &force)
  {
    for_each_corner(side, cell, k,
                    [&](const Grid::Counts &, const std::size_t place)
                    {
                      for (unsigned c = 0; c < medium.strains.n_components; ++c)
                        layer[place + std::size_t{c} * grid.row_stride()] += weight * force[c];
                    });
  };
  for (const Side &side : sides)
    if (side.condition->load_is_exact || !side.condition->load.is_zero() ||
        side.condition->total.given())
      for_each_cell(&side, k,
                    [&](const Grid::Counts &cell) {
                      spread(&side, cell, 2 * volume_per_corner / grid.side(side.axis),
                             load_on(side, cell));
                    });

  const std::vector<Material> &materials = medium.problem.materials;
  if (std::all_of(materials.begin(), materials.end(),
                  [](const Material &material) { return material.source.is_zero(); }))
    return;
  for_each_cell(nullptr, k,
                [&](const Grid::Counts &cell)
                {
                  medium.for_each_share(
                      medium.composition.row(cell[1], cell[2])[cell[0]],
                      [&](const unsigned m, const double fraction)
                      {
                        const Formula &source = materials[m].source;
                        Coordinates force{};
                        if (!source.is_constant())
                          source.evaluate(
                              grid.dim, 1,
                              grid.point(cell[0] + 0.5, cell[1] + 0.5, cell[2] + 0.5).data(),
                              nullptr, force.data());
                        for (unsigned c = 0; c < source.n_components() && source.is_constant(); ++c)
                          force[c] = source[c].constant();
                        spread(nullptr, cell, fraction * volume_per_corner, force);
                      });
                });
}

void BodyLoads::set_prescribed_values(const int k, double *layer) const
{
  for (const Side &side : sides)
  {
    const Condition &condition = *side.condition;
    const auto set =
        [&](const Grid::Counts &cell, const Grid::Counts &node, const std::size_t place)
    {
      const Coordinates point = grid.point(node[0], node[1], node[2]);
      const std::uint32_t entry = medium.composition.row(cell[1], cell[2])[cell[0]];
      ExactValues given{}, exact{};
      condition.value.evaluate(grid.dim, 1, point.data(), nullptr, given.data());
      if (condition.value_is_exact != std::array<bool, 3>{})
      {
        Coordinates corner{};
        for (unsigned axis = 0; axis < grid.dim; ++axis)
          corner[axis] = node[grid.direction(axis)] - cell[grid.direction(axis)];
        const unsigned m = Composition::is_mixed(entry)
                               ? medium.share_at(entry, point, corner).material
                               : medium.material_of(entry);
        medium.problem.materials[m].exact.evaluate(grid.dim, 1, point.data(), nullptr,
                                                   exact.data());
      }
      for (unsigned c = 0; c < medium.strains.n_components; ++c)
        if (condition.fixed[c])
          layer[place + std::size_t{c} * grid.row_stride()] =
              (condition.value_is_exact[c] ? exact : given)[c];
    };
    if (condition.value.given())
      for_each_cell(&side, k,
                    [&](const Grid::Counts &cell)
                    {
                      if (medium.solid_fraction(medium.composition.row(cell[1], cell[2])[cell[0]]) >
                          0)
                        for_each_corner(&side, cell, k,
                                        [&](const Grid::Counts &node, const std::size_t place)
                                        { set(cell, node, place); });
                    });
  }
}

std::map<std::string, std::vector<double>>
BodyLoads::sum_over_supports(const LayerSource &forces) const
{
  const unsigned n = medium.strains.n_components;
  std::vector<double> sums(sides.size() * n), layer;
  const auto holds = [&](const Side &side, const Grid::Counts &node, const unsigned c)
  {
    return side.condition->fixed[c] &&
           node[grid.direction(side.axis)] == side.end * grid.cells[grid.direction(side.axis)];
  };
  for (int k = grid.owned().first; k < grid.owned().end; ++k)
  {
    layer.assign(medium.layout.layer_size, 0);
    forces(k, layer.data());
    for (int j = 0; j < grid.n_nodes(1); ++j)
    {
      const bool is_inner_row = k % grid.cells[2] != 0 && (grid.dim == 2 || j % grid.cells[1] != 0);
      for (int i = 0; i < grid.n_nodes(0); i += is_inner_row ? grid.cells[0] : 1)
        for (unsigned c = 0; c < n; ++c)
        {
          const auto n_holding = std::count_if(sides.begin(), sides.end(),
                                               [&](const Side &side) {
                                                 return holds(side, {i, j, k}, c);
                                               });
          for (unsigned s = 0; s < sides.size(); ++s)
            if (holds(sides[s], {i, j, k}, c))
              sums[s * n + c] +=
                  layer[j * medium.layout.row_size + std::size_t{c} * grid.row_stride() + i] /
                  n_holding;
        }
    }
  }
  parallel::sum(sums);
  std::map<std::string, std::vector<double>> by_name;
  for (unsigned s = 0; s < sides.size(); ++s)
    if (sides[s].condition->fixed != std::array<bool, 3>{})
      by_name[sides[s].name].assign(sums.begin() + s * n, sums.begin() + (s + 1) * n);
  return by_name;
}

void BodyLoads::warn_of_idle_sections() const
{
  for (const auto &[name, condition] : medium.problem.boundaries)
  {
    bool has_side = false, is_reached = false;
    for (const Side &side : sides)
      if (side.condition == &condition)
      {
        has_side = true;
        for (int k = grid.owned().first; k < grid.owned().end; ++k)
          for_each_cell(&side, k,
                        [&](const Grid::Counts &cell) {
                          is_reached |= medium.solid_fraction(
                                            medium.composition.row(cell[1], cell[2])[cell[0]]) > 0;
                        });
      }
    if (has_side && !parallel::any(is_reached))
      log::warn(condition.origin.prefix() +
                "no solid reaches this side of the box, so the section does nothing.");
  }
}
} // namespace kerf::grid
