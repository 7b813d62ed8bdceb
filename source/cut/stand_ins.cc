#include "stand_ins.h"

#include <kerf/base/polynomials.h>
#include <kerf/geometry/vector.h>

#include "geometry/outline.h"

namespace kerf::cut
{
using namespace geometry;

namespace
{
constexpr unsigned max_sheets = 8; ///< A leaf has a label for each combination of their signs.
/// Relative to the variation in a box, however small that is: so a speck keeps its shape.
constexpr double most_misfit = 0.07;
/// Likewise, for what counts as 0: a box near the tolerance's size would else be all noise.
constexpr double most_noise = 1e-3;
/// A polynomial that stays this many misfits away from 0 has the sheet's sign, however ill it fits.
constexpr double safe_clearance = 10;
/// A misfit of this many noises is rounding, which interpolation amplifies.
constexpr double exact_misfit = 8;
/// Where the misfit is taken along each axis: nodes of no degree.
const std::vector<double> check_ticks{0.08, 0.63};

/// Exact at both ends, so that neighbours sample a common face at the very same points.
Coordinates point_in(const Box &box, const Coordinates &fraction)
{
  Coordinates point{};
  for (unsigned d = 0; d < 3; ++d)
    point[d] = (1 - fraction[d]) * box.lower[d] + fraction[d] * box.upper[d];
  return point;
}

std::vector<Coordinates> grid_of(const unsigned dim, const std::vector<double> &ticks)
{
  std::vector<Coordinates> grid(power(ticks.size(), dim));
  for (unsigned i = 0; i < grid.size(); ++i)
    for (unsigned d = 0, rest = i; d < dim; ++d, rest /= ticks.size())
      grid[i][d] = ticks[rest % ticks.size()];
  return grid;
}

/// One sheet in one box, and the polynomial that stands in for it. The box is `extent` of its cell,
/// whose size is the measure of the misfit.
class Sampler
{
public:
  Sampler(const Sheet &sheet, const Box &box, const unsigned dim, const unsigned degree,
          const double tolerance, const double extent)
      : sheet(sheet), box(box), dim(dim),
        polynomial(
            Bernstein::interpolate(dim, degree, sample(grid_of(dim, polynomials::nodes(degree)))))
  {
    for (unsigned d = 0; d < dim; ++d)
    {
      const Bounds slopes = polynomial.derivative(d).bounds();
      noise += std::max(-slopes.lower, slopes.upper) * tolerance / sides(box)[d] / 2;
    }
    const Bounds range = polynomial.bounds();
    variation = range.upper - range.lower;
    noise = std::min(noise, most_noise * variation);
    polynomial.simplify(noise);

    const std::vector<Coordinates> checks = grid_of(dim, check_ticks);
    const std::vector<double> values = sample(checks);
    for (unsigned i = 0; i < checks.size(); ++i)
      misfit = std::max(misfit, std::abs(values[i] - polynomial.value(checks[i])));
    const double clearance = std::max(range.lower, -range.upper);
    slack = variation * std::min(sheet.allowed_misfit / extent, most_misfit);
    is_fair = misfit <= slack || clearance > safe_clearance * misfit;
    if (is_fair && sheet.bounds_if_wild)
      search();
    if (is_fair && polynomial.sign(noise) == 0)
      straighten();
  }

  bool is_exact() const { return misfit <= exact_misfit * noise; }

private:
  const Sheet &sheet;
  const Box &box;
  unsigned dim;

public:
  Bernstein polynomial;
  double noise = 0;
  double slack = 0; ///< The misfit that is allowed.
  bool is_fair;
  std::optional<Coordinates> hidden;

private:
  std::vector<double> sample(const std::vector<Coordinates> &fractions) const
  {
    std::vector<double> points;
    points.reserve(dim * fractions.size());
    for (const Coordinates &fraction : fractions)
    {
      const Coordinates point = point_in(box, fraction);
      points.insert(points.end(), point.begin(), point.begin() + dim);
    }
    std::vector<double> values(fractions.size());
    sheet.values(values.size(), points.data(), values.data());
    return values;
  }

  /// Whether the sheet may have a zero in @p part that the polynomial does not account for.
  bool may_hide(const Box &part) const
  {
    const std::optional<Bounds> wild =
        sheet.bounds_if_wild({point_in(box, part.lower), point_in(box, part.upper)});
    if (!wild || wild->lower >= 0 || wild->upper <= 0)
      return false;
    const Bounds own = polynomial.on(part).bounds();
    const double margin = variation / 3; // Interval bounds overstate even a smooth sheet.
    return wild->lower < own.lower - margin || wild->upper > own.upper + margin;
  }

  /// Follows the bounds to a spike or a film that passes between the samples.
  void search()
  {
    constexpr unsigned max_depth = 24;
    constexpr std::size_t max_parts = 32;
    constexpr double clear_misfit = 3; // In slacks: the two checks may have missed the largest.
    const unsigned axes = sheet.axes.to_ulong() % (1U << dim);
    std::vector<Box> parts{{{}, {1, 1, 1}}};
    for (unsigned depth = 0; depth < max_depth && !parts.empty(); ++depth)
    {
      std::vector<Box> children;
      const std::size_t stride = 1 + parts.size() / max_parts;
      for (std::size_t i = 0; i < parts.size(); i += stride)
        if (may_hide(parts[i]))
          for (unsigned child = 0; child < 8; ++child)
            if ((child & ~axes) == 0)
            {
              Box &half = children.emplace_back(parts[i]);
              for (unsigned d = 0; d < dim; ++d)
                if ((axes >> d & 1U) != 0)
                  ((child >> d & 1U) != 0 ? half.lower : half.upper)[d] = centre(parts[i])[d];
            }
      parts = std::move(children);
      std::vector<Coordinates> middles(parts.size());
      std::transform(parts.begin(), parts.end(), middles.begin(), centre);
      const std::vector<double> values = parts.empty() ? std::vector<double>() : sample(middles);
      for (std::size_t i = 0; i < values.size(); ++i)
        if (const double own = polynomial.value(middles[i]);
            (own < 0) != (values[i] < 0) && std::abs(values[i] - own) > clear_misfit * slack)
        {
          hidden = middles[i];
          is_fair = false;
          return;
        }
    }
  }

  /// A sheet that varies along one axis alone is a plane, and its place can be had exactly.
  void straighten()
  {
    for (unsigned d = 0; d < dim && !polynomial.is_affine(); ++d)
      if (!polynomial.varies_along((d + 1) % 3) && !polynomial.varies_along((d + 2) % 3) &&
          polynomial.monotony(d) > 0)
      {
        Coordinates low{0.5, 0.5, 0.5};
        Coordinates high = low;
        Coordinates slope{};
        slope[d] = polynomial.mean_slope()[d];
        constexpr double rounding = 2e-16;
        for (low[d] = 0, high[d] = 1; high[d] - low[d] > rounding;)
        {
          const Coordinates middle = 0.5 * (low + high);
          ((sample({middle})[0] < 0) == (slope[d] > 0) ? low : high) = middle;
        }
        polynomial = Bernstein::plane(-slope[d] * low[d], slope);
        misfit = 0;
      }
  }

  double variation = 0;
  double misfit = 0;
};

double departure_from_plane(const Bernstein &sheet)
{
  constexpr double overstatement = 4; // Of the values, by the range of the coefficients.
  const Bounds rest = sheet.plus(-1, sheet.plane_through_corners()).bounds();
  return (rest.upper - rest.lower) / overstatement;
}

/// 1 if @p a is @p b times a positive factor, -1 if times a negative one, and else 0.
int likeness(const Bernstein &a, const Bernstein &b, const double noise_a, const double noise_b)
{
  const Coordinates slope = b.mean_slope();
  if (norm_square(slope) == 0)
    return 0;
  const double factor = dot(a.mean_slope(), slope) / norm_square(slope);
  const Bounds rest = a.plus(-factor, b).bounds();
  return std::max(-rest.lower, rest.upper) > noise_a + std::abs(factor) * noise_b ? 0
         : factor > 0                                                             ? 1
                                                                                  : -1;
}
} // namespace

StandIns::StandIns(const Regions &regions, const Box &box, const Box &real, const unsigned degree,
                   const double tolerance, const bool is_coarse)
{
  const unsigned dim = regions.problem.dimension;
  leaf.box = box;
  // A surface or a kink that only touches the box is not in it.
  const double shortest = std::min({sides(real)[0], sides(real)[1], sides(real)[dim - 1]});
  const double extent = std::max({sides(box)[0], sides(box)[1], sides(box)[2]});
  Outline outline(dim, is_coarse);
  regions.describe(inflated(real, dim, -std::min(tolerance / 2, shortest / 8)), outline);

  // For each sheet that a test reaches: its bit among the signs, or its one sign.
  constexpr unsigned unseen = none, negative = none - 1, positive = none - 2;
  std::vector<unsigned> bits(outline.sheets.size(), unseen);
  std::vector<bool> is_visited(outline.tests.size());
  is_crowded = outline.is_crowded && !is_coarse;
  for (std::vector<Outline::Node> pending{outline.root}; !pending.empty() && !is_crowded;)
  {
    const Outline::Node node = pending.back();
    pending.pop_back();
    if (Outline::is_leaf(node) || is_visited[node])
      continue;
    is_visited[node] = true;
    const auto &[index, if_negative, otherwise] = outline.tests[node];
    if (bits[index] == unseen)
    {
      Sampler sampler(outline.sheets[index], real, dim, degree, tolerance, extent);
      is_fair = is_fair && sampler.is_fair;
      hidden = hidden ? hidden : sampler.hidden;
      int sign = sampler.polynomial.sign(sampler.noise);
      if (sign == 0 && leaf.sheets.size() == max_sheets)
      {
        is_crowded = !is_coarse;
        sign = sampler.polynomial.value({0.5, 0.5, 0.5}) < 0 ? -1 : 1;
      }
      for (unsigned d = 0; d < dim && (sign == 0 || !sampler.is_fair); ++d)
        axes[d] = axes[d] || (sampler.is_fair ? sampler.polynomial.varies_along(d)
                                              : outline.sheets[index].axes[d]);
      bits[index] = sign < 0 ? negative : sign > 0 ? positive : leaf.sheets.size();
      if (sign == 0)
      {
        is_exact = is_exact && sampler.is_exact();
        leaf.sheets.push_back(std::move(sampler.polynomial));
        noises.push_back(sampler.noise);
        slacks.push_back(sampler.slack);
      }
    }
    if (bits[index] != positive)
      pending.push_back(if_negative);
    if (bits[index] != negative)
      pending.push_back(otherwise);
  }
  if (is_crowded)
  {
    leaf.sheets.clear();
    axes = (1U << dim) - 1;
    return;
  }

  for (unsigned signs = 0; signs < 1U << leaf.sheets.size(); ++signs)
  {
    Outline::Node node = outline.root;
    while (!Outline::is_leaf(node))
    {
      const Outline::Test &test = outline.tests[node];
      const unsigned bit = bits[test.sheet];
      node = bit == negative || (bit != positive && (signs >> bit & 1U) != 0) ? test.if_negative
                                                                              : test.otherwise;
    }
    leaf.labels.push_back(Outline::label(node));
  }
  prune();
}

StandIns StandIns::on(const Box &part) const
{
  StandIns child = *this;
  child.leaf.box = part_in_cell(part);
  for (unsigned s = 0; s < noises.size(); ++s)
  {
    child.leaf.sheets[s] = leaf.sheets[s].on(part);
    child.leaf.sheets[s].simplify(noises[s]);
  }
  child.prune();
  return child;
}

Box StandIns::part_in_cell(const Box &part) const
{
  return {point_in(leaf.box, part.lower), point_in(leaf.box, part.upper)};
}

bool StandIns::is_nearly_flat() const
{
  for (unsigned s = 0; s < slacks.size(); ++s)
    if (departure_from_plane(leaf.sheets[s]) > slacks[s])
      return false;
  return true;
}

bool StandIns::is_one_blunt_sheet() const
{
  constexpr double most_departure =
      0.25; // Of the slope. A parabola that turns in the box has more.
  return leaf.sheets.size() == 1 && !is_exact &&
         departure_from_plane(leaf.sheets[0]) < most_departure * norm(leaf.sheets[0].mean_slope());
}

void StandIns::flatten()
{
  double share = 1;
  for (const double side : sides(leaf.box))
    share *= side > 0 ? side : 1;
  for (Bernstein &sheet : leaf.sheets)
    if (!sheet.is_affine())
    {
      const double departure = departure_from_plane(sheet);
      const double slope = norm(sheet.mean_slope());
      leaf.misplaced += departure < slope ? share * departure / slope : share;
      sheet = sheet.plane_through_corners();
      is_exact = false;
    }
  prune();
}

void StandIns::prune()
{
  std::vector<Bernstein> &sheets = leaf.sheets;
  for (unsigned s = sheets.size(); s-- > 0;)
  {
    if (!sheets[s].is_affine())
      sheets[s].deflate();
    if (const int sign = sheets[s].sign(noises[s]); sign != 0)
    {
      remove(s, [&](unsigned) { return sign < 0; });
      continue;
    }
    for (unsigned t = 0; t < s; ++t)
      if (const int like = likeness(sheets[s], sheets[t], noises[s], noises[t]); like != 0)
      {
        remove(s, [&](const unsigned signs) { return ((signs >> t & 1U) != 0) == (like > 0); });
        break;
      }
  }
  for (unsigned s = sheets.size(); s-- > 0;)
  {
    bool matters = false;
    for (unsigned signs = 0; signs < leaf.labels.size(); ++signs)
      matters = matters || leaf.labels[signs] != leaf.labels[signs ^ 1U << s];
    if (!matters)
      remove(s, [](unsigned) { return false; });
  }
}

void StandIns::remove(const unsigned sheet, const std::function<bool(unsigned)> &is_negative)
{
  std::vector<unsigned> labels(leaf.labels.size() / 2);
  for (unsigned signs = 0; signs < labels.size(); ++signs)
  {
    const unsigned others = signs % (1U << sheet) | signs >> sheet << (sheet + 1);
    labels[signs] = leaf.labels[others | (is_negative(others) ? 1U : 0U) << sheet];
  }
  leaf.labels = std::move(labels);
  leaf.sheets.erase(leaf.sheets.begin() + sheet);
  noises.erase(noises.begin() + sheet);
  slacks.erase(slacks.begin() + sheet);
}
} // namespace kerf::cut
