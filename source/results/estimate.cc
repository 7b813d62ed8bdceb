#include <kerf/base/point_text.h>
#include <kerf/results/estimate.h>

#include "cell_errors.h"
#include "cut/narrows.h"

#include <numeric>

namespace kerf
{
namespace
{
/// A tent of volume V and width w on a surface disturbs the field by this times V^2 / w^dim times
/// the energy density. It is the tent's squared norm in H^(1/2), taken in 2D.
constexpr double tent_energy = 16 * M_LN2 / M_PI;

/// The ratio of the greatest to the least modulus in and round a cell.
template <int dim>
double contrast_near(const CutMesh<dim> &cuts, const unsigned index)
{
  // A void counts as this much softer. What it separates is no longer joined, so only necks are
  // left.
  constexpr double contrast_of_voids = 1e4;
  std::vector<unsigned> cells = cuts.mesh.touching(index);
  cells.push_back(index);
  std::map<unsigned, double> moduli;
  const Tensor<2, dim> no_gradient;
  for (const unsigned c : cells)
    for (const Piece<dim> &piece : cuts[c].pieces)
      if (cuts.regions.problem.materials[piece.material].is_void)
        return contrast_of_voids;
      else if (moduli.count(piece.material) == 0)
        moduli[piece.material] =
            Part<dim>{cuts, cuts.mesh.cell(c), piece, no_gradient}.mean_moduli().mu;
  const auto [least, most] = std::minmax_element(
      moduli.begin(), moduli.end(), [](auto &a, auto &b) { return a.second < b.second; });
  return most->second / least->second;
}

/// A point on a piece of @p cut that lies between surfaces that face each other, if there is one.
template <int dim>
std::optional<Point<dim>> find_thin_piece(const CutCell<dim> &cut)
{
  constexpr double facing = -0.866; // The normals' product at a tip of 30 degrees.
  for (unsigned p = 0; p < cut.pieces.size(); ++p)
  {
    Points<dim> points;
    Vectors<dim> normals;
    cut.for_each_patch_of(p,
                          [&](const Patch<dim> &patch, const double sign)
                          {
                            for (unsigned q = 0; q < patch.rule.size(); ++q)
                            {
                              points.push_back(patch.rule.points[q]);
                              normals.push_back(sign * patch.rule.normals[q]);
                            }
                          });
    if (normals.empty())
      continue;
    const auto opposite_of = [&](const Tensor<1, dim> &normal)
    {
      return std::min_element(normals.begin(), normals.end(),
                              [&](auto &a, auto &b) { return a * normal < b * normal; });
    };
    if (const auto far = opposite_of(normals.front()); *opposite_of(*far) * *far < facing)
      return points[far - normals.begin()];
  }
  return {};
}
} // namespace

template <int dim>
ErrorEstimate<dim>::ErrorEstimate(const CutMesh<dim> &cuts)
    : cuts(cuts), misses(find_missed_geometry(cuts)), squares(cuts.mesh.n_owned_cells())
{
  // The other material takes over where a gap or neck is narrow enough. A checkerboard, the worst
  // case in the plane, has a singularity whose exponent goes with the root of the contrast.
  parallel::together(
      [&]
      {
        for (const auto &[cell, point, severity] : cut::find_narrows(cuts))
          boosts.push_back(
              {cell, point,
               std::min(severity, std::pow(contrast_near(cuts, cell), (dim - 1) / 2.))});
      });
}

template <int dim>
void ErrorEstimate<dim>::doubt_thin_pieces(const std::string &method)
{
  std::vector<Coordinates> places;
  for (unsigned c = 0; c < squares.size(); ++c)
    if (const std::optional<Point<dim>> point = find_thin_piece(cuts[c]))
    {
      places.push_back(to_coordinates(cuts.mesh.cell(c).to_real(*point)));
      misses.push_back({c, none, 0, true});
    }
  const double n_cells = parallel::sum(static_cast<double>(places.size()));
  if (n_cells == 0)
    return;
  places.resize(std::min<std::size_t>(places.size(), 1));
  data_warnings.push_back(
      method + " cannot follow a film, a gap or a speck that is thinner than a cell, as near " +
      text_of(to_point<dim>(parallel::gather(places).front())) + " and in " +
      log::number(n_cells, 12) +
      " cells in all. It joins what these keep apart. Refine the mesh there, or use a method with "
      "a field for each material.");
}

template <int dim>
void ErrorEstimate<dim>::add(const Solution<dim> &solution)
{
  const std::vector<Solution<dim>> solutions{solution};
  ErrorSampler<dim> sampler(solutions);
  CellSamples<dim>::for_each_cell(solutions,
                                  [&](CellSamples<dim> &samples) { sampler.add(samples); });
  add_errors(std::move(sampler.finish().front()));
}

template <int dim>
double ErrorEstimate<dim>::add_errors(CellErrors errors, const bool is_a_case)
{
  n_cases += is_a_case ? 1 : 0;
  for (const std::string &warning : errors.warnings)
    if (std::count(data_warnings.begin(), data_warnings.end(), warning) == 0)
      data_warnings.push_back(warning);
  std::vector<double> &sums = errors.of_solution;
  for (const Boost &boost : boosts)
    sums[boost.cell] *= boost.factor;
  for (unsigned c = 0; c < squares.size(); ++c)
    sums[c] += errors.of_data[c];

  // However thin an unseen film is, it may block or carry all that passes through its cell. Two
  // materials report each surface that is out of place.
  for (const Miss &miss : misses)
    sums[miss.cell] += estimate_safety * estimate_safety * errors.densities[miss.cell] *
                       (miss.is_unseen ? cuts.mesh.cell(miss.cell).measure()
                                       : miss.volume * tent_energy * miss.steepness / 2);

  // A body that moves without stress, or is stressed without strain as a drop at rest is, has only
  // rounding errors to compare.
  constexpr double rounding = 1e-16;
  const double energy = parallel::sum(errors.energy);
  if (energy <= rounding * parallel::sum(errors.scale))
    return 0;
  for (unsigned c = 0; c < squares.size(); ++c)
    squares[c] += sums[c] / energy;
  const double square = parallel::sum(std::accumulate(sums.begin(), sums.end(), 0.)) / energy;
  total += square;
  return square;
}

template <int dim>
std::vector<double> ErrorEstimate<dim>::cell_values() const
{
  std::vector<double> values = squares;
  for (double &value : values)
    value = std::sqrt(value / n_cases);
  return values;
}

template <int dim>
bool ErrorEstimate<dim>::misses_data() const
{
  return !data_warnings.empty();
}

template <int dim>
std::vector<std::string> ErrorEstimate<dim>::warnings(const std::string &method,
                                                      const double acceptable) const
{
  std::vector<std::string> result = data_warnings;
  if (relative_error() <= acceptable)
    return result;

  // The first of the cells with nearly the largest error, which no number of ranks changes.
  constexpr double nearly = 0.99;
  const auto worst_of = [&](const std::vector<Boost> &candidates)
  {
    double most = 0;
    for (const Boost &each : candidates)
      most = std::max(most, squares[each.cell]);
    most = parallel::max(most);
    std::vector<Coordinates> first;
    for (const Boost &each : candidates)
      if (first.empty() && squares[each.cell] >= nearly * most)
        first.push_back(to_coordinates(each.point));
    return text_of(to_point<dim>(parallel::gather(first).front()));
  };
  double in_narrows = 0;
  for (const Boost &boost : boosts)
    in_narrows += squares[boost.cell] * (1 - 1 / boost.factor);
  const std::string estimate =
      "the estimated error of " + method + " is " + log::number(relative_error(), 2);
  if (parallel::sum(in_narrows) > total / 2)
    result.push_back(estimate +
                     ", mostly from point contacts or from gaps and necks that are narrower than "
                     "the cells, as near " +
                     worst_of(boosts) +
                     ". Refine the mesh there; at a true point contact and a high contrast no mesh "
                     "is fine enough.");
  else if (relative_error() > unusable_error)
  {
    std::vector<Boost> cells;
    for (unsigned c = 0; c < squares.size(); ++c)
      cells.push_back({c, cuts.mesh.cell(c).to_real(cuts.mesh.cell(c).unit_center()), 1});
    result.push_back(estimate + ": the mesh is too coarse for the solution, most of all near " +
                     worst_of(cells) + ". Use more Cells, a higher Degree or Strategy = adaptive.");
  }
  return result;
}

template class ErrorEstimate<2>;
template class ErrorEstimate<3>;
} // namespace kerf
