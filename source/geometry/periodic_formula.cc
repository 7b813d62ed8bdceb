#include <kerf/base/log.h>
#include <kerf/geometry/periodic_formula.h>
#include <kerf/geometry/vector.h>
#include <kerf/input/expression_algebra.h>

#include "input/expression_node.h"
#include "periodic_region.h"

namespace kerf::geometry
{
namespace
{
/// A shape that reaches further beyond the cell than this many periods counts as unbounded.
constexpr int max_reach = 2;
/// Where that is tested, in periods beyond it. Uneven, so as not to fall in step with a pattern.
constexpr std::array looks{0., 0.29, 0.61, 1.83, 7.47};
constexpr double farthest_look = looks.back();

/// In periods: tells what lies just inside a side from what lies on it, in spite of rounding.
constexpr double side_inset = 1e-11;

class PeriodicFormula
{
public:
  PeriodicFormula(const Formula &formula, const Box &cell, const unsigned dim)
      : level(formula[0]), origin(formula.origin()), cell(cell), period(sides(cell)), dim(dim)
  {
    wrap();

    // All axes are judged first, since a closed side is a surface that meets the other sides.
    Coordinates shares{};
    for (unsigned axis = 0; axis < dim; ++axis)
      shares[axis] = mismatch(axis);
    const double steepness = slope();
    for (unsigned axis = 0; axis < dim; ++axis)
    {
      if (shares[axis] > 0)
        close_sides(axis, steepness);
      const std::string name(1, static_cast<char>('x' + axis));
      if (0 < shares[axis] && shares[axis] < 1)
        log::warn(origin.prefix() + "the region is not periodic along " + name +
                  ". The parts of the box's sides where it ends are taken as its surface.");
    }
  }

  Expression level;
  std::vector<Expression> shift; ///< Of the copy that is least at a point; empty without copies.

private:
  /// On a grid across @p box at @p position along @p axis. Empty if any is not finite.
  std::vector<double> sample(const Box &box, const unsigned axis, const double position) const
  {
    // Per axis. A mismatch that is narrower than their spacing may go unseen.
    constexpr unsigned samples_in_2d = 4096, samples_in_3d = 128;
    constexpr double phase = 0.47; // Off the round positions where surfaces tend to lie.
    const unsigned n = dim == 2 ? samples_in_2d : samples_in_3d;
    std::vector<double> points;
    for (unsigned i = 0; i < (dim == 2 ? n : n * n); ++i)
      for (unsigned d = 0, rest = i; d < dim; ++d)
      {
        points.push_back(d == axis ? position
                                   : box.lower[d] + (rest % n + phase) / n * sides(box)[d]);
        rest /= d == axis ? 1 : n;
      }
    std::vector<double> values(points.size() / dim);
    if (!Formula({level}, origin)
             .try_evaluate(dim, values.size(), points.data(), nullptr, values.data()))
      values.clear();
    return values;
  }

  /// The share of the sides across @p axis on which what lies just past one is not what lies just
  /// inside the other.
  double mismatch(const unsigned axis) const
  {
    const double inset = side_inset * period[axis];
    const std::vector<double> lower = sample(cell, axis, cell.lower[axis] + inset);
    const std::vector<double> upper = sample(cell, axis, cell.upper[axis] - inset);
    const std::vector<double> below = sample(cell, axis, cell.lower[axis] - inset);
    const std::vector<double> above = sample(cell, axis, cell.upper[axis] + inset);
    if (lower.empty() || upper.empty()) // The cutter will name the place.
      return 0;
    double n_differing = 0;
    for (unsigned i = 0; i < lower.size(); ++i)
    {
      const bool at_lower = lower[i] < 0;
      const bool at_upper = upper[i] < 0;
      const bool past_lower = below.empty() ? at_lower : below[i] < 0;
      const bool past_upper = above.empty() ? at_upper : above[i] < 0;
      n_differing += past_lower == at_upper && past_upper == at_lower ? 0 : 1;
    }
    return n_differing / static_cast<double>(lower.size());
  }

  /// Whether the values themselves repeat. They show that of a film that passes between all
  /// samples, and would else seem bounded and be joined to its own copies. A plateau shows nothing.
  bool repeats_along(const unsigned axis) const
  {
    constexpr double rounding = 1e-9; // Of the values' range on a plane.
    bool varies = false;
    for (const double distance : looks)
    {
      const double position = cell.lower[axis] - distance * period[axis];
      const std::vector<double> here = sample(cell, axis, position);
      const std::vector<double> there = sample(cell, axis, position + period[axis]);
      if (here.empty() || there.empty())
        return false;
      const auto [least, greatest] = std::minmax_element(here.begin(), here.end());
      const double range = *greatest - *least;
      if (!std::equal(here.begin(), here.end(), there.begin(),
                      [&](const double a, const double b)
                      { return std::abs(a - b) <= rounding * range; }))
        return false;
      varies = varies || range > 0;
    }
    return varies;
  }

  /// 1 if the region, and -1 if its complement, stays within @p reach periods of the cell along
  /// @p axis, else 0.
  int side_beyond(const unsigned axis, const int reach) const
  {
    const Box wide{cell.lower - (reach + 1) * period, cell.upper + (reach + 1) * period};
    std::array<bool, 2> seen{};

    // The bounds settle it for most shapes, without thousands of samples.
    Box above = wide;
    Box below = wide;
    above.lower[axis] = cell.upper[axis] + reach * period[axis];
    above.upper[axis] = above.lower[axis] + farthest_look * period[axis];
    below.upper[axis] = cell.lower[axis] - reach * period[axis];
    below.lower[axis] = below.upper[axis] - farthest_look * period[axis];
    if (level.bounds(above).lower >= 0 && level.bounds(below).lower >= 0)
      return 1;
    for (const double distance : looks)
      for (const double position : {cell.lower[axis] - (reach + distance) * period[axis],
                                    cell.upper[axis] + (reach + distance) * period[axis]})
      {
        const std::vector<double> values = sample(wide, axis, position);
        for (const double value : values)
          seen[value < 0 ? 1 : 0] = true;
        if (values.empty() || (seen[0] && seen[1]))
          return 0;
      }
    return seen[0] ? 1 : -1;
  }

  /// Joins the copies of whichever is bounded, the region or its complement.
  void wrap()
  {
    int sign = 0;
    std::vector<Coordinates> shifts{{}};
    for (unsigned axis = 0; axis < dim; ++axis)
      if (const int side = repeats_along(axis) ? 0 : side_beyond(axis, max_reach);
          side != 0 && side != -sign)
      {
        sign = side;
        for (const Coordinates &shift : std::vector(shifts))
          for (int k = -max_reach; k <= max_reach; ++k)
            if (k != 0)
              shifts.emplace_back(shift)[axis] = k * period[axis];
      }
    if (sign == 0)
      return;

    // Both sides of the cell see the same copies near them, and so the same values. Each term of a
    // union has its own, or a long list of shapes would be repeated for every one that sticks out.
    const Expression shape = sign * level;
    constexpr double near_margin = 0.1; // In periods: values just past a side count too.
    const Box near{cell.lower - near_margin * period, cell.upper + near_margin * period};
    const std::vector<Expression> terms = terms_of(shape);
    constexpr double tie_share = 1e-9; // Of the values in the cell: a gain that may be rounding.
    const double tie = tie_share * slope() * norm(period);
    // Bounds are loose on a large box. A copy that is kept in vain costs only time.
    constexpr unsigned bisections_per_axis = 4;
    Expression joined = shape;
    for (auto move = shifts.begin() + 1; move != shifts.end(); ++move)
    {
      std::vector<Expression> entering;
      std::copy_if(terms.begin(), terms.end(), std::back_inserter(entering),
                   [&](auto &term) {
                     return may_enter(term, {near.lower - *move, near.upper - *move},
                                      bisections_per_axis * dim);
                   });
      if (entering.empty())
        continue;
      Expression copy = combine_all(Operation::min, entering);
      for (unsigned d = 0; d < dim; ++d)
        copy = substituted(copy, d, Expression::coordinate(d) - (*move)[d]);
      // A region that the user has repeated by hand keeps its own data.
      const Expression is_new = combine(Operation::less, copy, joined - tie);
      shift.resize(sign > 0 ? dim : 0);
      for (unsigned d = 0; d < shift.size(); ++d)
        shift[d] = combine(Operation::select, is_new, (*move)[d], shift[d]);
      joined = minimum(joined, copy);
    }
    level = sign * joined;
  }

  static std::vector<Expression> terms_of(const Expression &shape)
  {
    std::vector<Expression> terms{shape};
    for (std::size_t i = 0; i < terms.size();)
      if (const Expression term = terms[i]; term.root().operation == Operation::min)
      {
        terms[i] = term.root().operands[0];
        terms.push_back(term.root().operands[1]);
      }
      else
        ++i;
    return terms;
  }

  bool may_enter(const Expression &shape, const Box &box, const unsigned n_bisections) const
  {
    if (shape.bounds(box).lower >= 0)
      return false;
    if (n_bisections == 0)
      return true;
    const unsigned axis = n_bisections % dim;
    Box low = box;
    Box high = box;
    low.upper[axis] = high.lower[axis] = centre(box)[axis];
    return may_enter(shape, low, n_bisections - 1) || may_enter(shape, high, n_bisections - 1);
  }

  /// A typical size of the gradient.
  double slope() const
  {
    double steepest = 0;
    for (unsigned axis = 0; axis < dim; ++axis)
    {
      const std::vector<double> middle = sample(cell, axis, centre(cell)[axis]);
      for (const double position : {cell.lower[axis], cell.upper[axis]})
      {
        const std::vector<double> side = sample(cell, axis, position);
        for (unsigned i = 0; i < std::min(side.size(), middle.size()); ++i)
          steepest = std::max(steepest, 2 * std::abs(side[i] - middle[i]) / period[axis]);
      }
    }
    return steepest;
  }

  /// Keeps every sign inside the cell. At a side, the value passes through 0 to the sign that the
  /// opposite side has, if that is another.
  void close_sides(const unsigned axis, const double steepness)
  {
    const Expression plain = level;
    const Expression x = Expression::coordinate(axis);
    const auto close = [&](const Expression &distance, const double opposite_side)
    {
      const Expression depth = steepness * distance;
      const Expression beyond = substituted(plain, axis, opposite_side);
      level = maximum(minimum(level, maximum(beyond, depth)), minimum(beyond, -depth));
    };
    const double inset = side_inset * period[axis];
    close(x - cell.lower[axis], cell.upper[axis] - inset);
    close(cell.upper[axis] - x, cell.lower[axis] + inset);
  }

  Origin origin;
  Box cell;
  Coordinates period;
  unsigned dim;
};
} // namespace

PeriodicRegion::PeriodicRegion(const Formula &formula, const Box &cell, const unsigned dim)
{
  const PeriodicFormula wrapped(formula, cell, dim);
  level_set = {{wrapped.level}, formula.origin()};
  if (!wrapped.shift.empty())
    shifts = {wrapped.shift, formula.origin()};
}

Formula periodic_formula(const Formula &formula, const Box &cell, const unsigned dim)
{
  return PeriodicRegion(formula, cell, dim).level_set;
}
} // namespace kerf::geometry
