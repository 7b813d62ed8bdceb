#include "peaks.h"

#include <kerf/base/point_text.h>
#include <kerf/geometry/vector.h>
#include <kerf/input/strings.h>

#include "distribution.h"
#include "system/surface_sections.h"

namespace kerf
{
namespace
{
/// Peaks that differ by less are equally high, as the mirror images in a symmetric body are.
constexpr double equal_peaks = 1e-4;

double size_of_cell(const LocalPeak &peak)
{
  return geometry::norm(geometry::sides(peak.cell_box));
}

/// Whether two of some points of the part's patches have normals over 60 degrees apart.
template <int dim>
bool has_corner(const Part<dim> &part)
{
  constexpr unsigned n_samples = 24; // Of each patch, since all pairs are compared.
  constexpr double cosine_of_corner = 0.5;
  std::vector<std::tuple<Point<dim>, Tensor<1, dim>, bool>> samples;
  const std::vector<Material> &materials = part.problem().materials;
  part.cut().for_each_patch_of(
      part.index(),
      [&](const Patch<dim> &patch, const double sign)
      {
        const bool is_wall = materials[patch.inside].is_void || materials[patch.outside].is_void;
        for (unsigned q = 0; q < patch.rule.size(); q += 1 + patch.rule.size() / n_samples)
          samples.emplace_back(part.cell.to_real(patch.rule.points[q]),
                               sign * patch.rule.normals[q], is_wall);
      });
  for (const auto &[a, normal_a, a_is_wall] : samples)
    for (const auto &[b, normal_b, b_is_wall] : samples)
      if (normal_a * normal_b < cosine_of_corner &&
          (!a_is_wall || !b_is_wall || (b - a) * (normal_b - normal_a) < 0))
        return true;
  return false;
}
} // namespace

template <int dim>
unsigned sites_in(const Discretization<dim> &discretization, const Element<dim> &element,
                  const Part<dim> &part)
{
  unsigned sites = has_corner(part) ? unsigned{LocalPeak::corner} : 0;
  const auto look_at = [&](const Boundary<dim> &boundary)
  {
    if (&boundary.part.piece != &part.piece || boundary.rule.empty())
      return;
    // A whole side that is held in part is mostly a plane of symmetry.
    const auto &fixed = boundary.condition.fixed;
    const bool is_held =
        std::count(fixed.begin(), fixed.end(), true) == dim ||
        (boundary.has_fixed() && discretization.sections->is_patch(boundary.section));
    sites |= is_held ? LocalPeak::held : LocalPeak::loose;
  };
  if (!discretization.problem().homogenization)
    discretization.for_each_boundary(part.cell, element, std::ref(look_at));
  return sites;
}

/// A peak as it was on cells of twice and four times the size, or more.
struct PeakHistory::Course
{
  /// A stress that falls as r^-0.11, as at the edge of a clamp with a Poisson ratio of 0.1, grows
  /// by this much for each halving.
  static constexpr double singular_growth = 0.08;
  static constexpr double settled_change = 0.03;

  std::vector<double> values;   ///< The latest first.
  std::vector<double> halvings; ///< From each to the latest.
  unsigned sites = 0;
  double highest_near = 0; ///< On the latest mesh, within a few cells.

  /// For each halving, between two of the values.
  double growth(const unsigned from, const unsigned to = 0) const
  {
    return std::pow(values[to] / values[from], 1 / (halvings[from] - halvings[to])) - 1;
  }

  bool is_at_support() const
  {
    return (sites & LocalPeak::held) != 0 && (sites & LocalPeak::loose) != 0;
  }

  Trend trend() const
  {
    if (values.size() == 1)
      return is_at_support() ? Trend::at_support : Trend::unknown;
    const bool has_two_steps = values.size() > 2;
    // A smooth peak's steps shrink by half or more; a singular one's do not. In cut cells they
    // scatter, so that at a known site the mean growth decides.
    constexpr double least_ratio_of_steps = 0.7;
    if ((has_two_steps && growth(2, 1) > singular_growth / 2 && growth(1) > singular_growth / 2 &&
         growth(1) > least_ratio_of_steps * growth(2, 1)) ||
        (is_at_support() && growth(values.size() - 1) > singular_growth) ||
        (has_two_steps && (sites & LocalPeak::corner) != 0 && growth(2) > singular_growth))
      return Trend::singular;
    if (std::abs(values[0] / values[1] - 1) <= settled_change)
      return Trend::settled;
    return is_at_support() ? Trend::at_support : Trend::unsettled;
  }
};

auto PeakHistory::courses_of(const std::vector<LocalPeak> &peaks) const -> std::vector<Course>
{
  // Distances from a peak, in a cell's diagonals. None is round, so that no cell lies just so far.
  constexpr double same_place = 0.21;   // An earlier mesh may have had the peak in the next cell.
  constexpr double in_cell = 1e-6;      // But for rounding.
  constexpr double on_slope = 2.3;      // A higher value so near makes it no summit.
  constexpr double at_site = 0.43;      // The support's edge or the corner may be in the next cell.
  constexpr double least_halving = 0.9; // A whole one, with room for uneven cells.

  // For each peak and cycle: the highest value round it, and the negative size of the cell there.
  // For each peak: the highest value near it, and its three sites.
  std::vector<double> found(2 * peaks.size() * cycles.size(), -HUGE_VAL);
  std::vector<double> near(4 * peaks.size());
  for (std::size_t c = 0; c < cycles.size(); ++c)
    for (const LocalPeak &other : cycles[c])
    {
      const double size = size_of_cell(other);
      for (std::size_t p = 0; p < peaks.size(); ++p)
      {
        if (other.material != peaks[p].material)
          continue;
        const double gap =
            geometry::distance_square(other.cell_box, {peaks[p].point, peaks[p].point});
        double *entry = &found[2 * (p * cycles.size() + c)];
        if (gap <= std::pow(same_place * size, 2))
          entry[0] = std::max(entry[0], other.value);
        if (gap <= std::pow(in_cell * size, 2))
          entry[1] = std::max(entry[1], -size);
        if (c + 1 < cycles.size())
          continue;
        if (gap <= std::pow(on_slope * size_of_cell(peaks[p]), 2))
          near[4 * p] = std::max(near[4 * p], other.value);
        for (unsigned bit = 0; bit < 3 && gap <= std::pow(at_site * size, 2); ++bit)
          near[4 * p + 1 + bit] += other.sites >> bit & 1U;
      }
    }
  parallel::max(found);
  parallel::max(near);

  std::vector<Course> courses;
  for (std::size_t p = 0; p < peaks.size(); ++p)
  {
    Course &course = courses.emplace_back(Course{{peaks[p].value}, {0}, 0, near[4 * p]});
    for (unsigned bit = 0; bit < 3; ++bit)
      course.sites |= near[4 * p + 1 + bit] > 0 ? 1U << bit : 0;
    const double *first = &found[2 * p * cycles.size()];
    const double size = -first[2 * cycles.size() - 1];
    for (std::size_t c = cycles.size() - 1; c-- > 0 && course.values.size() < 3;)
      if (const double halvings = std::log2(-first[2 * c + 1] / size);
          std::isfinite(halvings) && halvings > course.halvings.back() + least_halving &&
          first[2 * c] > 0)
      {
        course.values.push_back(first[2 * c]);
        course.halvings.push_back(halvings);
      }
  }
  return courses;
}

std::array<std::optional<LocalPeak>, 2>
PeakHistory::highest_regular(std::vector<LocalPeak> candidates) const
{
  // These bound the work: each candidate of a batch is compared with all cycles' peaks.
  constexpr std::size_t batch_size = 32, most_candidates = 512;
  const auto is_higher = [](const LocalPeak &a, const LocalPeak &b)
  {
    return std::pair(-Highest::level_of(a.value), a.point) <
           std::pair(-Highest::level_of(b.value), b.point);
  };
  const auto keep_highest = [&]
  {
    std::sort(candidates.begin(), candidates.end(), is_higher);
    candidates.resize(std::min(candidates.size(), most_candidates));
  };
  keep_highest();
  candidates = parallel::gather(candidates);
  keep_highest();
  std::optional<LocalPeak> unsettled;
  for (std::size_t first = 0; first < candidates.size(); first += batch_size)
  {
    const std::vector<LocalPeak> batch(candidates.data() + first,
                                       candidates.data() +
                                           std::min(first + batch_size, candidates.size()));
    const std::vector<Course> courses = courses_of(batch);
    for (std::size_t i = 0; i < batch.size(); ++i)
    {
      const Trend trend = courses[i].trend();
      if (courses[i].highest_near > batch[i].value * (1 + equal_peaks) ||
          courses[i].is_at_support() || trend == Trend::singular)
        continue;
      if (trend == Trend::settled)
        return {batch[i], unsettled};
      unsettled = unsettled.value_or(batch[i]);
    }
  }
  return {std::nullopt, unsettled};
}

template <int dim>
void PeakHistory::judge(const Mesh<dim> &mesh, std::vector<LocalPeak> peaks, Record &record)
{
  const std::vector<LocalPeak> &latest = cycles.emplace_back(std::move(peaks));
  // The slope of a singular peak settles too, at any value, so only a summit of its own counts.
  const auto summits_of = [&](const unsigned material)
  {
    std::vector<double> highest(mesh.n_cells());
    for (const LocalPeak &peak : latest)
      if (peak.material == material)
        highest[peak.cell] = std::max(highest[peak.cell], peak.value);
    std::vector<LocalPeak> summits;
    for (const LocalPeak &peak : latest)
      if (peak.material == material)
        if (const std::vector<unsigned> cells = mesh.touching(peak.cell); std::all_of(
                cells.begin(), cells.end(),
                [&](const unsigned c) { return highest[c] <= peak.value * (1 + equal_peaks); }))
          summits.push_back(peak);
    return summits;
  };

  constexpr double exact_estimate = 1e-6; // Below it, what changes is rounding.
  for (unsigned m = 0; m < record.materials.size(); ++m)
  {
    MaterialRecord &material = record.materials[m];
    if (material.max_von_mises_at.empty() || record.estimate.value_or(0) < exact_estimate)
      continue;
    LocalPeak top{*material.max_von_mises, {}, {}, none, m, 0};
    std::copy_n(material.max_von_mises_at.begin(), dim, top.point.begin());
    const Course course = courses_of({top}).front();
    material.trend = course.trend();
    if (material.trend != Trend::singular)
      continue;
    std::string beside = "No other peak has settled yet.";
    const auto [settled, unsettled] = highest_regular(summits_of(m));
    if (settled)
    {
      material.settled_peak = {settled->value,
                               {settled->point.begin(), settled->point.begin() + dim}};
      beside = "The highest peak that settles is " + log::number(settled->value) + " at " +
               text_of(to_point<dim>(settled->point)) + ".";
    }
    if (unsettled)
      beside += " One of " + log::number(unsettled->value) + " at " +
                text_of(to_point<dim>(unsettled->point)) +
                " needs finer cells: put a probe there, and set Goal = probes.";
    record.warnings.push_back(
        "the peak stress of " + record.method + " in " + quote(material.name) + ", " +
        log::number(top.value) + " at " + text_of(to_point<dim>(top.point)) +
        ", is singular: " + (course.is_at_support() ? "at this edge of a support " : "") +
        "it grows by " + log::number(100 * course.growth(course.values.size() - 1), 2) +
        "% with each halving of the cells, so do not design by it. " + beside);
  }
}

template unsigned sites_in(const Discretization<2> &, const Element<2> &, const Part<2> &);
template unsigned sites_in(const Discretization<3> &, const Element<3> &, const Part<3> &);
template void PeakHistory::judge(const Mesh<2> &, std::vector<LocalPeak>, Record &);
template void PeakHistory::judge(const Mesh<3> &, std::vector<LocalPeak>, Record &);
} // namespace kerf
