#include <kerf/base/parallel.h>
#include <kerf/driver/marking.h>

#include "goal.h"

#include <numeric>

namespace kerf
{
namespace
{
constexpr double bulk_fraction = 0.6;     ///< Of the squared error, in the cells that are refined.
constexpr double least_fraction = 0.15;   ///< Likewise, when the tolerance is near.
constexpr double coarsening_cost = 0.02;  ///< What coarsening may add to the squared error.
constexpr double volume_tolerance = 5e-3; ///< The share of a material that may be misplaced.
/// Of the misplaced volume, in the cells that are refined. The rest is spread thinly over many.
constexpr double misplaced_fraction = 0.9;
/// In units of position_tolerance(): in smaller cells, rounding would decide what touches.
constexpr double finest_cell = 1e5;

/// Sorts the cells of all ranks into classes by their share of a sum, the largest first. A class is
/// marked as a whole, so that cells that differ by rounding alone are treated alike.
class Ranking
{
public:
  static constexpr unsigned classes_per_halving = 8;

  /// Collective.
  explicit Ranking(const std::vector<double> &values)
      : classes(values.size(), n_classes - 1), shares(n_classes)
  {
    const double total = parallel::sum(std::accumulate(values.begin(), values.end(), 0.));
    for (unsigned c = 0; c < values.size(); ++c)
      if (values[c] > 0)
      {
        const double position = odd_offset - classes_per_halving * std::log2(values[c] / total);
        classes[c] = static_cast<unsigned>(std::min(position, n_classes - 1.));
        shares[classes[c]] += values[c] / total;
      }
    parallel::sum(shares);
    std::partial_sum(shares.begin(), shares.end(), shares.begin());
  }

  /// How many of the first classes it takes to hold @p fraction of the sum.
  unsigned n_holding(const double fraction) const
  {
    // Classes that hold the very fraction suffice, however their sum is rounded.
    constexpr double slack = 1e-4 * odd_offset;
    const double wanted = fraction * (1 - slack);
    const auto last = std::lower_bound(shares.begin(), shares.end(), wanted);
    return last == shares.end() ? 0 : last - shares.begin() + 1;
  }

  std::vector<unsigned> classes; ///< Of the owned cells.

private:
  /// Shares below 2^-80 are rounding, and all fall in the last class.
  static constexpr unsigned n_classes = 80 * classes_per_halving;
  /// Keeps the thresholds off the simple fractions that a symmetric problem gives.
  static constexpr double odd_offset = 0.3819660113;

  std::vector<double> shares; ///< Of each class and those before it.
};
} // namespace

template <int dim>
Marker<dim>::Marker(const CutMesh<dim> &cuts, const Record &record)
    : cuts(cuts), problem(cuts.regions.problem),
      estimate(record.estimate ? estimate_of_goal(problem, record) : 0),
      misses(find_missed_geometry(cuts)), unresolved_volumes(problem.materials.size())
{
  std::vector<double> missed(problem.materials.size());
  std::vector<double> n_unseen(missed.size());
  for (const Miss &miss : misses)
  {
    missed[miss.material] += miss.volume;
    n_unseen[miss.material] += miss.is_unseen ? 1 : 0;
  }
  parallel::sum(missed);
  parallel::sum(n_unseen);
  for (unsigned m = 0; m < missed.size(); ++m)
    if (const double volume = record.materials[m].volume;
        missed[m] > volume_tolerance * volume || n_unseen[m] > 0)
      unresolved_volumes[m] = std::max(volume, missed[m]);
}

template <int dim>
unsigned Marker<dim>::unresolved_material() const
{
  for (unsigned m = 0; m < unresolved_volumes.size(); ++m)
    if (unresolved_volumes[m] > 0)
      return m;
  return none;
}

template <int dim>
auto Marker<dim>::changes(const std::vector<double> &estimates, const unsigned order) const
    -> std::vector<Change>
{
  const Refinement &refinement = problem.refinement;
  const bool is_uniform = refinement.strategy == Refinement::Strategy::uniform;
  std::vector<Change> changes(cuts.mesh.n_owned_cells(),
                              is_uniform ? Change::refine : Change::keep);

  // What is left of an exact solution's error is the solver's noise, which is no guide.
  constexpr double noise_over_tolerance = 1e3;
  const bool is_noise =
      !refinement.tolerance && estimate < noise_over_tolerance * problem.solver.tolerance;
  if (refinement.strategy == Refinement::Strategy::adaptive && !is_noise)
  {
    if (estimate > refinement.tolerance.value_or(0) || unresolved_material() == none)
      mark_errors(estimates, order, changes);
    mark_geometry(changes);
  }
  else
    for (unsigned c = 0; c < changes.size(); ++c)
      if (cuts[c].is_cut())
        changes[c] = Change::refine;

  for (const Miss &miss : misses)
    if (miss.is_unseen)
      changes[miss.cell] = Change::refine;
  const double least_size = finest_cell * position_tolerance(cuts.mesh.bounding_box());
  for (unsigned c = 0; c < changes.size() && !is_uniform; ++c)
    if (changes[c] == Change::refine && cuts.mesh.cell(c).diameter() < least_size)
      changes[c] = Change::keep;
  return changes;
}

template <int dim>
void Marker<dim>::mark_errors(const std::vector<double> &estimates, const unsigned order,
                              std::vector<Change> &changes) const
{
  std::vector<double> squares = estimates;
  for (double &square : squares)
    square *= square;
  const Ranking ranking(squares);

  // Halving a cell divides its squared error by `gain`. The last step aims just below the goal.
  constexpr double aim = 0.9;
  const double gain = std::pow(4, order);
  const double goal = aim * problem.refinement.tolerance.value_or(0) / estimate;
  const bool is_square = problem.refinement.goal != Refinement::Goal::energy; // Already.
  const double needed = (1 - (is_square ? goal : goal * goal)) / (1 - 1 / gain);
  const unsigned n_refined = ranking.n_holding(std::clamp(needed, least_fraction, bulk_fraction));

  // A new parent must be far from being refined again.
  constexpr unsigned spare_halvings = 3;
  const unsigned margin = (dim + 2 * order + spare_halvings) * Ranking::classes_per_halving;
  const unsigned n_kept =
      std::max(n_refined + margin, ranking.n_holding(1 - coarsening_cost / gain));
  for (unsigned c = 0; c < changes.size(); ++c)
    if (ranking.classes[c] < n_refined)
      changes[c] = Change::refine;
    else if (ranking.classes[c] >= n_kept && !cuts[c].is_cut()) // The geometry may need those.
      changes[c] = Change::coarsen;
}

template <int dim>
void Marker<dim>::mark_geometry(std::vector<Change> &changes) const
{
  std::vector<double> shares(changes.size());
  for (const Miss &miss : misses)
    if (unresolved_volumes[miss.material] > 0)
      shares[miss.cell] += miss.volume / unresolved_volumes[miss.material];
  const Ranking ranking(shares);
  const unsigned n_refined = ranking.n_holding(misplaced_fraction);
  for (unsigned c = 0; c < changes.size(); ++c)
    if (ranking.classes[c] < n_refined)
      changes[c] = Change::refine;
}

template class Marker<2>;
template class Marker<3>;
} // namespace kerf
