#include "narrows.h"

#include "partition.h"

namespace kerf::cut
{
namespace
{
/// Normals that differ by more than 120 degrees are on opposite sides of something.
constexpr double opposite = -0.5;
/// A scale that is this many times smaller than the cell is still resolved.
constexpr double resolved = 3;

/// A point of a piece's surface, with the normal out of it.
template <int dim>
struct Sample
{
  unsigned label;
  Point<dim> point;
  Tensor<1, dim> normal;
};

/// Evenly by area, which leaves out the steps between leaves.
template <int dim>
std::vector<Sample<dim>> samples_of(const CutMesh<dim> &cuts, const Cell<dim> &cell)
{
  constexpr unsigned per_patch = dim == 2 ? 8 : 20;
  constexpr double least_share =
      0.02;                       // A patch that is less of both its pieces' surfaces is a step.
  constexpr double phase = 0.437; // Not round, so that rounding does not choose among points.
  const CutCell<dim> &cut = cuts[cell.index];
  std::vector<Sample<dim>> samples;
  for (unsigned p = 0; p < cut.patches.size(); ++p)
  {
    const Rule<dim> &rule = cut.patches[p].rule;
    const double area = rule.measure();
    if (area < least_share * std::min(cut.pieces[cut.sides[p][0]].surface,
                                      cut.pieces[cut.sides[p][1]].surface))
      continue;
    double next = phase * area / per_patch;
    for (unsigned q = 0; q < rule.size(); ++q)
      if (next -= rule.weights[q]; next < 0)
      {
        next += std::ceil(-next * per_patch / area) * area / per_patch;
        for (unsigned side = 0; side < 2; ++side)
          if (const Piece<dim> &piece = cut.pieces[cut.sides[p][side]];
              !cuts.regions.problem.materials[piece.material].is_void)
            samples.push_back({piece.label, cell.to_real(rule.points[q]),
                               (side == 0 ? 1 : -1) * rule.normals[q]});
      }
  }
  return samples;
}

template <int dim>
class NarrowFinder
{
public:
  explicit NarrowFinder(const CutMesh<dim> &cuts) : cuts(cuts), samples(cuts.mesh.n_cells())
  {
    for (unsigned c = 0; c < samples.size(); ++c)
      if (cuts[c].is_cut())
        samples[c] = samples_of(cuts, cuts.mesh.cell(c));
  }

  Narrow<dim> worst_in(const Cell<dim> &cell) const
  {
    const CutCell<dim> &cut = cuts[cell.index];
    Narrow<dim> worst{cell.index, {}, 0};
    if (cut.partition)
      worst = {cell.index, cell.to_real(to_point<dim>(cut.partition->narrowest_point)),
               1 / cut.partition->narrowest};
    std::vector<unsigned> cells = cuts.mesh.touching(cell.index);
    cells.push_back(cell.index);
    for (unsigned p = 0; p < cut.pieces.size(); ++p)
      if (p == 0 || cut.pieces[p].label != cut.pieces[p - 1].label)
        if (const Narrow<dim> found = taper_of(cell, cut.pieces[p].label, cells);
            found.severity > worst.severity)
          worst = found;
    worst.severity /= resolved;
    return worst;
  }

private:
  /// How far the material reaches behind @p sample, to the nearest opposite one within @p reach.
  double depth_behind(const Sample<dim> &sample, const std::vector<unsigned> &cells,
                      const double reach) const
  {
    const Problem &problem = cuts.regions.problem;
    // Surfaces that touch may cross by rounding, and then count as having the least depth.
    constexpr double most_crossing = 1e-10, least_depth = 1e-12;
    double nearest = reach * reach;
    double depth = HUGE_VAL;
    for (const unsigned c : cells)
      for (const Sample<dim> &other : samples[c])
        if (other.label == sample.label && other.normal * sample.normal < opposite)
        {
          Tensor<1, dim> gap = sample.point - other.point;
          for (unsigned d = 0; d < dim && problem.is_periodic(); ++d)
            if (const double period = problem.mesh.box.upper[d] - problem.mesh.box.lower[d];
                2 * std::abs(gap[d]) > period)
              gap[d] -= std::copysign(period, gap[d]);
          if (gap.norm_square() >= nearest)
            continue;
          const Tensor<1, dim> across = sample.normal - other.normal;
          if (const double behind = gap * across / across.norm(); behind > -most_crossing * reach)
          {
            nearest = gap.norm_square();
            depth = std::max(behind, least_depth * reach);
          }
        }
    return depth;
  }

  /// Between two round surfaces, the thickness doubles over a length that goes with the root of
  /// the least one. In a film it does not change.
  Narrow<dim> taper_of(const Cell<dim> &cell, const unsigned label,
                       const std::vector<unsigned> &cells) const
  {
    constexpr double reach = 0.71; // Of a side: anything thicker has cells of its own.
    const double size = cell.diameter() / std::sqrt(dim);
    std::vector<std::pair<double, const Sample<dim> *>> depths;
    for (const Sample<dim> &sample : samples[cell.index])
      if (sample.label == label)
        depths.emplace_back(depth_behind(sample, cells, reach * size), &sample);
    if (depths.size() < 2)
      return {cell.index, {}, 0};
    // One sample alone may lie on a step.
    std::partial_sort(depths.begin(), depths.begin() + 2, depths.end());
    double volume = 0;
    double surface = 0;
    for (const unsigned c : cells)
      for (const Piece<dim> &piece : cuts[c].pieces)
        if (piece.label == label)
        {
          volume += piece.volume;
          surface += piece.surface;
        }
    return {cell.index, depths[0].second->point,
            resolved * std::sqrt(std::min(size, 2 * volume / surface) / depths[1].first) / 2};
  }

  const CutMesh<dim> &cuts;
  std::vector<std::vector<Sample<dim>>> samples;
};
} // namespace

template <int dim>
std::vector<Narrow<dim>> find_narrows(const CutMesh<dim> &cuts)
{
  const NarrowFinder<dim> finder(cuts);
  std::vector<Narrow<dim>> narrows;
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
    if (cuts[c].is_cut())
      if (const Narrow<dim> worst = finder.worst_in(cuts.mesh.cell(c)); worst.severity > 1)
        narrows.push_back(worst);
  return narrows;
}

template std::vector<Narrow<2>> find_narrows(const CutMesh<2> &);
template std::vector<Narrow<3>> find_narrows(const CutMesh<3> &);
} // namespace kerf::cut
