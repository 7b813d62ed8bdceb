#include <kerf/geometry/box_tree.h>
#include <kerf/results/measures.h>

#include "lines.h"
#include "samples.h"

namespace kerf
{
namespace
{
/// Calls visit(probe, cell, unit point) for each owned cell that holds a probe.
template <int dim, typename Visit>
void locate(const Mesh<dim> &mesh, const std::vector<Coordinates> &probes, const Visit &visit)
{
  std::vector<Box> boxes;
  boxes.reserve(probes.size());
  for (const Coordinates &probe : probes)
    boxes.push_back({probe, probe});
  const geometry::BoxTree tree(boxes);
  for (unsigned c = 0; c < mesh.n_owned_cells() && !probes.empty(); ++c)
  {
    const Cell<dim> cell = mesh.cell(c);
    constexpr double search_margin = 1e-6; // Wider than the tolerance, which then decides.
    double reach = search_margin * cell.diameter();
    tree.search(cell.bounding_box(), reach,
                [&](const unsigned p)
                {
                  if (const Point<dim> unit = cell.to_unit(to_point<dim>(probes[p]));
                      cell.contains(unit, on_face_tolerance))
                    visit(p, cell, unit);
                });
  }
}

/// A point on a wall, as far as six digits can put it there, counts as in the solid.
template <int dim>
unsigned material_of_probe(const CutMesh<dim> &cuts, const Cell<dim> &cell,
                           const Coordinates &point)
{
  constexpr double on_wall = 1e-6; // Of the mesh's diagonal.
  const std::string region = cuts.mesh.region_name(cell.index);
  const auto is_void = [&](const unsigned m) { return cuts.regions.problem.materials[m].is_void; };
  const unsigned own = cuts.regions.material_at(point, region);
  const Box box = cuts.mesh.bounding_box();
  for (unsigned side = 0; side < 2 * dim && is_void(own); ++side)
  {
    Coordinates beside = point;
    beside[side / 2] += (side % 2 == 0 ? -on_wall : on_wall) * geometry::norm(geometry::sides(box));
    if (const unsigned other = cuts.regions.material_at(geometry::clamp(beside, box), region);
        !is_void(other))
      return other;
  }
  return own;
}
} // namespace

template <int dim>
void check_probes(const Mesh<dim> &mesh, const OutputSettings &output)
{
  std::vector<double> found(output.probes.size());
  locate(mesh, output.probes, [&](const unsigned p, const auto &, const auto &) { found[p] = 1; });
  parallel::max(found);
  if (const auto missing = std::find(found.begin(), found.end(), 0.); missing != found.end())
    throw InputError(output.probes_origin, "probe " + std::to_string(missing - found.begin() + 1) +
                                               " lies outside the mesh. Move it inside.");
}

template <int dim>
std::vector<ProbeRecord> measure_probes(const Solution<dim> &solution)
{
  return measure_points(solution, solution.problem().output.probes);
}

template <int dim>
std::vector<ProbeRecord> measure_points(const Solution<dim> &solution,
                                        const std::vector<Coordinates> &probes)
{
  const Problem &problem = solution.problem();
  const CutMesh<dim> &cuts = solution.discretization.cuts;
  const unsigned n_materials = problem.materials.size();

  // For each probe and material: how many cells have it, whether it is there, and the sums of the
  // value, the temperature, the stress and its von Mises value.
  const unsigned n_values = problem.n_components();
  const Table no_stress = recorded_stress(problem, State<dim>());
  const std::size_t width = 4 + n_values + no_stress.size() * no_stress.front().size();
  std::vector<double> sums(probes.size() * n_materials * width);
  const auto sums_of = [&](std::size_t p, unsigned m)
  { return &sums[(p * n_materials + m) * width]; };
  Element<dim> element;
  const auto add_cell = [&](const unsigned p, const Cell<dim> &cell, const Point<dim> &unit)
  {
    solution.discretization.select(cell, element);
    const unsigned material = material_of_probe(cuts, cell, probes[p]);
    const CutCell<dim> &cut = cuts[cell.index];
    // The cut's picture of the materials can differ from the level sets' by a hair.
    unsigned index = cuts.piece_at(cell, unit);
    for (const Piece<dim> &piece : cut.pieces)
      if (piece.material == material && cut.pieces[index].material != material)
        index = cut.index_of(piece);
    const unsigned taken = cut.pieces[index].material;
    const bool agrees = taken == material;
    if (cut.pieces[index].volume == 0) // The cell across the face has the point too.
      return;
    double *sum = sums_of(p, taken);
    sum[0] += 1;
    sum[1] += agrees ? 1 : 0;
    if (const Part<dim> *part = element.part_at(index); part != nullptr)
    {
      const State<dim> state = solution.at(element, *part, {unit}).front();
      sum += 2;
      for (unsigned i = 0; i < n_values; ++i)
        *sum++ += state.value[i];
      *sum++ +=
          solution.heat != nullptr ? solution.heat->beside(*part, {unit}).front().value[0] : 0;
      for (const Numbers &row : recorded_stress(problem, state))
        for (const double entry : row)
          *sum++ += entry;
      *sum += von_mises(spatial_stress(problem, state));
    }
  };
  parallel::together([&] { locate(cuts.mesh, probes, add_cell); });
  parallel::sum(sums);

  std::vector<ProbeRecord> records;
  for (unsigned p = 0; p < probes.size(); ++p)
  {
    const auto rank = [&](unsigned m) { return std::pair(sums_of(p, m)[1], sums_of(p, m)[0]); };
    unsigned material = 0;
    for (unsigned m = 1; m < n_materials; ++m)
      material = rank(m) > rank(material) ? m : material;
    ProbeRecord &record = records.emplace_back();
    record.point.assign(probes[p].begin(), probes[p].begin() + dim);
    if (sums_of(p, material)[0] == 0)
      continue;
    record.material = problem.materials[material].name;
    if (problem.materials[material].is_void)
      continue;
    const double *sum = sums_of(p, material);
    auto next = [&, entry = sum + 2]() mutable { return *entry++ / sum[0]; };
    std::generate_n(std::back_inserter(record.value), n_values, std::ref(next));
    if (const double temperature = next(); solution.heat != nullptr)
      record.temperature = temperature;
    record.stress = no_stress;
    for (Numbers &row : record.stress)
      std::generate(row.begin(), row.end(), std::ref(next));
    if (problem.physics == Physics::elasticity)
      record.von_mises = next();
  }
  return records;
}

template void check_probes(const Mesh<2> &, const OutputSettings &);
template void check_probes(const Mesh<3> &, const OutputSettings &);
template std::vector<ProbeRecord> measure_points(const Solution<2> &,
                                                 const std::vector<Coordinates> &);
template std::vector<ProbeRecord> measure_points(const Solution<3> &,
                                                 const std::vector<Coordinates> &);
template std::vector<ProbeRecord> measure_probes(const Solution<2> &);
template std::vector<ProbeRecord> measure_probes(const Solution<3> &);
} // namespace kerf
