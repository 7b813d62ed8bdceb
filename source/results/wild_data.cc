#include "wild_data.h"

#include <kerf/base/point_text.h>
#include <kerf/base/polynomials.h>
#include <kerf/geometry/vector.h>

#include "input/expression_locality.h"
#include "lines.h"
#include "problem_data.h"
#include "system/surface_sections.h"

namespace kerf
{
namespace
{
/// The share of the integral of a formula's size by which its quadrature may be off in silence.
constexpr double tolerated_share = 5e-3;

/// A real rule on @p whole, which may be flat, with small boxes wherever @p expression is wild.
template <int dim>
Rule<dim> fine_rule(const Expression &expression, const Box &whole)
{
  // A step is wild at any depth, and along a line in ever more boxes.
  constexpr unsigned max_depth = 24;
  constexpr std::size_t max_boxes = 256;
  const polynomials::GaussRule &gauss = polynomials::gauss_rule(4);
  std::bitset<3> extents;
  for (unsigned d = 0; d < dim; ++d)
    extents[d] = whole.upper[d] > whole.lower[d];
  const std::bitset<3> axes = axes_of(expression) & extents;
  Rule<dim> rule;
  const auto add = [&](const Box &box)
  {
    for (unsigned q = 0; q < power(gauss.points.size(), extents.count()); ++q)
    {
      Point<dim> &point = rule.points.emplace_back(to_point<dim>(box.lower));
      double &weight = rule.weights.emplace_back(1);
      for (unsigned d = 0, rest = q; d < dim; ++d)
        if (extents[d])
        {
          point[d] += geometry::sides(box)[d] * gauss.points[rest % gauss.points.size()];
          weight *= geometry::sides(box)[d] * gauss.weights[rest % gauss.points.size()];
          rest /= gauss.points.size();
        }
    }
  };
  std::vector<Box> boxes{whole};
  for (unsigned depth = 0; !boxes.empty(); ++depth)
  {
    const bool is_last = depth == max_depth || axes.none() || boxes.size() > max_boxes;
    for (const Box &box : std::exchange(boxes, {}))
      if (is_last || is_tame(expression, box))
        add(box);
      else
        for (unsigned child = 0; child < 1U << dim; ++child)
          if ((child & ~axes.to_ulong()) == 0)
          {
            Box &half = boxes.emplace_back(box);
            for (unsigned d = 0; d < dim; ++d)
              if (axes[d])
                ((child >> d & 1U) != 0 ? half.lower : half.upper)[d] = geometry::centre(box)[d];
          }
  }
  return rule;
}

/// A datum with the geometry of its rule.
template <int dim>
struct PlacedDatum : Datum<dim>
{
  using Datum<dim>::expression, Datum<dim>::part, Datum<dim>::rule, Datum<dim>::face;

  std::vector<double> values(const Points<dim> &real, const Vectors<dim> &normals) const
  {
    std::vector<double> result(real.size(), NAN);
    Formula({expression}, {})
        .try_evaluate(dim, real.size(), numbers_of(real),
                      normals.empty() ? nullptr : numbers_of(normals), result.data());
    return result;
  }

  /// From the cell to where the formula is taken.
  Tensor<1, dim> shift() const
  {
    return this->real({rule.points[0]})[0] - part.cell.to_real(rule.points[0]);
  }

  /// Round the cell or face, where the formula is taken.
  Box box() const
  {
    Box result = geometry::empty_box;
    const Tensor<1, dim> moved = shift();
    for (unsigned v = 0; v < part.cell.n_vertices(); ++v)
      if (face == none || part.cell.face_has_vertex(face, v))
        result = geometry::merge(result, to_coordinates(Point<dim>(part.cell.vertices[v] + moved)));
    return result;
  }

  /// What a unit of the box's measure at a point of the cell stands for in the rule's.
  double presence(const Point<dim> &unit, const bool is_box_flat) const
  {
    const Cell<dim> &cell = part.cell;
    if (!cell.contains(unit, on_face_tolerance))
      return 0;
    if (rule.normals.empty() || is_box_flat)
      return part.cuts.piece_at(cell, unit) == part.index() ? 1 : 0;
    // A layer round the surface stands for it.
    constexpr double half_depths_per_cell = 30;
    const double half_depth = cell.diameter() / half_depths_per_cell;
    const unsigned q = std::min_element(rule.points.begin(), rule.points.end(),
                                        [&](auto &a, auto &b) {
                                          return a.distance_square(unit) < b.distance_square(unit);
                                        }) -
                       rule.points.begin();
    return std::abs(rule.normals[q] * (cell.jacobian * (unit - rule.points[q]))) < half_depth
               ? 0.5 / half_depth
               : 0;
  }
};

/// How a fine rule sees a function otherwise than the method's own does.
struct Mismatch
{
  double integral = 0;
  double square = 0; ///< The integral of the square of what is missed.
};

template <int dim>
Mismatch mismatch_of(const PlacedDatum<dim> &datum)
{
  const Rule<dim> &rule = datum.rule;
  const Box box = datum.box();
  const Rule<dim> fine = fine_rule<dim>(datum.expression, box);
  const std::vector<double> own = datum.values(datum.real(rule.points), rule.normals);
  const std::vector<double> values = datum.values(
      fine.points, Vectors<dim>(rule.normals.empty() ? 0 : fine.size(),
                                rule.normals.empty() ? Tensor<1, dim>() : rule.normals[0]));
  const auto [least, most] = std::minmax_element(own.begin(), own.end());
  const double slack = *most - *least;

  // Unless the rule is for the whole box, the fine rule's own error would hide all but the values
  // that no point of the method's comes near.
  const double measure = rule.measure();
  constexpr double rounding = 1e-9;
  const bool fills_box = std::abs(fine.measure() - measure) < rounding * measure;
  const Coordinates sides = geometry::sides(box);
  const bool is_flat = *std::min_element(sides.begin(), sides.begin() + dim) == 0;
  const Tensor<1, dim> shift = datum.shift();
  double difference =
      fills_box ? -std::inner_product(own.begin(), own.end(), rule.weights.begin(), 0.) : 0;
  double square = 0;
  for (unsigned q = 0; q < fine.size(); ++q)
  {
    const double excess = values[q] - std::clamp(values[q], *least - slack, *most + slack);
    if (!std::isfinite(values[q]) || (!fills_box && excess == 0))
      continue;
    const double weight =
        fine.weights[q] *
        (fills_box ? 1 : datum.presence(datum.part.cell.to_unit(fine.points[q] - shift), is_flat));
    difference += weight * (fills_box ? values[q] : excess);
    square += weight * excess * excess;
  }
  return std::isfinite(difference)
             ? Mismatch{std::abs(difference), square + difference * difference / measure}
             : Mismatch();
}

/// Remembers a block of cells in which an expression is tame, as the next cell is mostly in it.
class TameBlocks
{
public:
  bool hold(const Expression &expression, const Box &box, const unsigned dim)
  {
    Box &block = blocks.try_emplace(&expression.root(), geometry::empty_box).first->second;
    if (const Box both = geometry::merge(box, block);
        both.lower == block.lower && both.upper == block.upper)
      return true;
    const Box wider = inflated(box, dim, 2 * geometry::norm(geometry::sides(box)));
    if (!is_tame(expression, wider))
      return is_tame(expression, geometry::interior(box));
    block = wider;
    return true;
  }

private:
  std::map<const Expression::Node *, Box> blocks;
};
} // namespace

template <int dim>
WildData::WildData(const Discretization<dim> &discretization, const Loading<dim> *loading)
    : energies(discretization.cuts.mesh.n_owned_cells()), volumes(energies.size())
{
  const std::vector<const Formula *> formulas =
      varying_data(discretization.problem(), discretization.sections->conditions);
  if (formulas.empty())
    return;
  const auto index_of = [&](const Datum<dim> &datum)
  { return std::find(formulas.begin(), formulas.end(), &datum.formula) - formulas.begin(); };
  std::vector<double> missed(formulas.size());
  std::vector<std::pair<double, Coordinates>> worst(formulas.size());
  TameBlocks tame;
  const auto add = [&](const Datum<dim> &given, const std::function<DatumCost()> &cost_of)
  {
    PlacedDatum<dim> datum{given};
    if (tame.hold(datum.expression, datum.box(), dim))
      return;
    const DatumCost cost = cost_of();
    Mismatch mismatch = mismatch_of(datum);
    energies[datum.part.cell.index] += cost.energy * mismatch.square;
    if (cost.is_modulus) // A stiff streak shows in the mean, and a soft one in that of the inverse.
    {
      datum.expression = 1 / (cost.volume * cost.volume) / datum.expression;
      mismatch.integral += mismatch_of(datum).integral;
    }
    volumes[datum.part.cell.index] += cost.volume * mismatch.integral;
    missed[index_of(datum)] += mismatch.integral;
    auto &place = worst[index_of(datum)];
    place = std::max(place, {mismatch.integral, geometry::centre(datum.box())});
  };
  for_each_datum<dim>(discretization, loading, add);
  parallel::sum(missed);
  if (*std::max_element(missed.begin(), missed.end()) == 0)
    return;

  std::vector<double> sizes(formulas.size());
  for_each_datum<dim>(discretization, loading,
                      [&](const Datum<dim> &given, const auto &)
                      {
                        const PlacedDatum<dim> datum{given};
                        const Rule<dim> &rule = datum.rule;
                        const std::vector<double> values =
                            datum.values(datum.real(rule.points), rule.normals);
                        for (unsigned q = 0; q < rule.size(); ++q)
                          sizes[index_of(datum)] += rule.weights[q] * std::abs(values[q]);
                      });
  parallel::sum(sizes);
  for (unsigned f = 0; f < formulas.size(); ++f)
    if (missed[f] > tolerated_share * sizes[f])
    {
      const double most = parallel::max(worst[f].first);
      const Coordinates place =
          parallel::gather(
              std::vector<Coordinates>(worst[f].first == most ? 1 : 0, worst[f].second))
              .front();
      warnings.push_back(formulas[f]->origin().prefix() +
                         "it varies between the quadrature points near " +
                         text_of(to_point<dim>(place)) + ", so that its integral is off by " +
                         log::number(100 * missed[f] / std::max(sizes[f], missed[f]), 2) +
                         "%. Refine the mesh there, as Strategy = adaptive does.");
    }
}

template WildData::WildData(const Discretization<2> &, const Loading<2> *);
template WildData::WildData(const Discretization<3> &, const Loading<3> *);
} // namespace kerf
