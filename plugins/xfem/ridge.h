#pragma once

#include <kerf/mesh/nodes.h>
#include <kerf/method/basis.h>
#include <kerf/method/part.h>

#include <deal.II/base/function.h>

namespace kerf
{
/// The ridge function in one cell. With the level set phi, its interpolant phi_h in Q1, and the
/// interpolants m of max(-phi, 0) and t of the indicator of phi < 0, it is
///
///     2 (m - s (phi - phi_h)) outside, and 2 phi more inside,    s = t + lean t (1 - t).
///
/// Where phi is in Q1 this is the interpolant of |phi| less |phi|. Elsewhere its kink still lies on
/// the true surface, and it is as smooth as phi on either side, so the quadrature can follow it.
/// `lean` is 1 or -1, and moves the bulge phi - phi_h to the softer side.
template <int dim>
class Ridge
{
public:
  explicit Ridge(const Part<dim> &part) : part(part)
  {
    // Hanging nodes follow the parent's, and a surface may touch a node and cut nothing.
    const Regions &regions = part.cuts.regions;
    if (regions.shaped().empty() || part.problem().materials.size() < 2)
      return;
    const Lattice &lattice = *part.cuts.mesh.lattice();
    Points<dim> nodes(n_nodes);
    for (unsigned node = 0; node < n_nodes; ++node)
    {
      const Site site = node_site(part.cell, 1, node);
      for (unsigned d = 0; d < dim; ++d)
        nodes[node][d] = lattice.coordinate(d, site[d]);
    }
    nodal_values = snapped = level_set(nodes);
    const auto [low, high] = std::minmax_element(nodal_values.begin(), nodal_values.end());
    // The level set at a node, over its range in the cell, beyond which snap() is not worth trying.
    constexpr double clearance = 1. / 16;
    if (!part.cut().is_cut() &&
        std::min(std::abs(*low), std::abs(*high)) > clearance * (*high - *low) &&
        (*low < 0) == (*high < 0))
      return;
    snap(nodes);
    is_curved = find_if_curved();
    exists = find_if_exists();
  }

  /// One function at the unit @p points. On the surface its gradient is that of the part's side.
  Basis at(const Points<dim> &points) const
  {
    Matrix values(points.size(), 1);
    Matrix gradients(dim * points.size(), 1);
    if (!exists)
      return {std::move(values), std::move(gradients)};

    // The ridge of phi_h on this side, t and phi_h.
    const bool is_inside = part.piece.material == shaped_material();
    Matrix factors(n_nodes, 3);
    for (unsigned node = 0; node < n_nodes; ++node)
    {
      factors(node, 0) = 2 * std::max(is_inside ? snapped[node] : -snapped[node], 0.);
      factors(node, 1) = snapped[node] < 0 ? 1 : 0;
      factors(node, 2) = nodal_values[node];
    }
    factors = hanging_interpolation<dim>(part.cell.hanging, 1) * factors;
    const Basis q1 = lagrange_basis(part.cell, 1, points);
    const Matrix heights = q1.values() * factors;
    const Matrix slopes = q1.gradients() * factors;
    const double lean = stiffer_side();
    const auto [phi, phi_slopes] = is_curved ? level_set_and_gradients(points) : Samples();
    for (unsigned q = 0; q < points.size(); ++q)
    {
      const double bulge = is_curved ? phi[q] - heights(q, 2) : 0;
      const double t = heights(q, 1);
      const double share = 2 * ((is_inside ? 1 : 0) - t - lean * t * (1 - t));
      values(q, 0) = heights(q, 0) + share * bulge;
      for (unsigned d = 0, row = dim * q; d < dim; ++d, ++row)
        gradients(row, 0) = slopes(row, 0) - 2 * (1 + lean * (1 - 2 * t)) * slopes(row, 1) * bulge +
                            (is_curved ? share * (phi_slopes[q][d] - slopes(row, 2)) : 0);
    }
    return {std::move(values), std::move(gradients)};
  }

  /// About how far from the surface the @p points are.
  std::vector<double> distances(const Points<dim> &points) const
  {
    auto [result, gradients] = level_set_and_gradients(points);
    for (unsigned q = 0; q < points.size(); ++q)
      result[q] = std::abs(result[q]) / gradients[q].norm();
    return result;
  }

  /// The same in all cells. Dividing the ridge by it gives its unknowns the unit of the others.
  double size_of_level_set() const
  {
    const Box &box = part.cuts.mesh.lattice()->box;
    // Off the box's sides and centre, where a level set is likely to vanish or be singular.
    constexpr double first = 0.03, spacing = 0.44;
    Points<dim> samples(power(3, dim));
    for (unsigned i = 0; i < samples.size(); ++i)
      for (unsigned d = 0; d < dim; ++d)
        samples[i][d] = box.lower[d] + (first + spacing * grid_position<dim>(i, 3)[d]) *
                                           (box.upper[d] - box.lower[d]);
    double size = 0;
    for (const double value : level_set(samples))
      size = std::max(size, std::abs(value));
    return size > 0 ? size : 1;
  }

  bool exists = false; ///< Whether it differs from zero in the cell.

private:
  using Samples = std::pair<std::vector<double>, Vectors<dim>>;

  static constexpr unsigned n_nodes = 1U << dim;

  unsigned shaped_material() const { return part.cuts.regions.shaped().front(); }

  /// 1 for the inside and -1 for the outside; 0 if there is no telling.
  double stiffer_side() const
  {
    const std::vector<Material> &materials = part.problem().materials;
    const Expression &inside = materials[shaped_material()].moduli[0];
    const Expression &outside = materials[1 - shaped_material()].moduli[0];
    if (!inside.is_constant() || !outside.is_constant() || inside.constant() == outside.constant())
      return 0;
    return inside.constant() > outside.constant() ? 1 : -1;
  }

  std::vector<double> level_set(const Points<dim> &real_points) const
  {
    return part.cuts.regions.values(shaped_material(), real_points);
  }

  /// By differences within the cell.
  Samples level_set_and_gradients(const Points<dim> &points) const
  {
    constexpr double step = 1e-4; // Keeps both the rounding and the truncation small.
    const std::size_t n = points.size();
    Points<dim> stencil((2 * dim + 1) * n);
    for (std::size_t i = 0; i <= 2 * dim; ++i)
      for (std::size_t q = 0; q < n; ++q)
      {
        Point<dim> &point = stencil[i * n + q] = points[q];
        if (i < 2 * dim)
          point[i / 2] = std::clamp(point[i / 2] + (i % 2 == 0 ? -step : step), 0., 1.);
      }
    stencil = part.cell.to_real(stencil);
    const std::vector<double> values = level_set(stencil);
    Vectors<dim> gradients(n);
    for (std::size_t d = 0; d < dim; ++d)
      for (std::size_t q = 0, below = 2 * d * n; q < n; ++q, ++below)
        gradients[q][d] =
            (values[below + n] - values[below]) / (stencil[below + n][d] - stencil[below][d]);
    return {{values.end() - n, values.end()}, gradients};
  }

  /// A sliver that the quadrature neglects must have no ridge: with its steep flank left out, that
  /// would be a crack.
  void snap(const Points<dim> &nodes)
  {
    constexpr double margin = 4; // An oblique surface is further away along the axes.
    const double reach = margin * position_tolerance(part.cuts.mesh.lattice()->box);
    Points<dim> round_about;
    for (const Point<dim> &node : nodes)
      for (unsigned i = 0; i < 2 * dim; ++i)
        round_about.emplace_back(node)[i / 2] += i % 2 == 0 ? -reach : reach;
    const std::vector<double> values = level_set(round_about);
    for (unsigned i = 0; i < values.size(); ++i)
      if (const unsigned node = i / (2 * dim); (values[i] < 0) != (nodal_values[node] < 0))
        snapped[node] = 0;
  }

  /// Whether phi - phi_h is more than the differences would make of rounding.
  bool find_if_curved() const
  {
    constexpr double least_bulge = 1e-9; // Relative to the change of phi across the cell.
    const Points<dim> probes = whole_cell_rule(part.cell, 3).points;
    const std::vector<double> phi = level_set(part.cell.to_real(probes));
    const std::vector<double> interpolant =
        lagrange_basis(part.cell, 1, probes).values() *
        (hanging_interpolation<dim>(part.cell.hanging, 1) * nodal_values);
    const auto [low, high] = std::minmax_element(phi.begin(), phi.end());
    for (unsigned q = 0; q < phi.size(); ++q)
      if (std::abs(phi[q] - interpolant[q]) > least_bulge * (*high - *low))
        return true;
    return false;
  }

  bool find_if_exists() const
  {
    const auto is_across_a_node = [&](const Piece<dim> &piece)
    {
      const bool is_inside = piece.material == shaped_material();
      return piece.volume > 0 &&
             std::any_of(snapped.begin(), snapped.end(),
                         [&](const double value)
                         { return (value < 0) != is_inside && (is_curved || value != 0); });
    };
    return std::any_of(part.cut().pieces.begin(), part.cut().pieces.end(), is_across_a_node);
  }

  const Part<dim> &part;
  std::vector<double> nodal_values; ///< Of the level set, where the cell's unknowns are.
  std::vector<double> snapped;
  bool is_curved = false;
};

/// A ridge for FE_Enriched, which asks for one point after the other. A level set is many times
/// quicker in batches, so this is given all points beforehand.
template <int dim>
class RidgeFunction : public dealii::Function<dim>
{
public:
  void reinit(const Part<dim> &part, const Points<dim> &points)
  {
    const Ridge<dim> ridge(part);
    if (ridge.exists && scale == 0)
      scale = 1 / ridge.size_of_level_set();
    table = ridge.at(points);
    real_points = part.cell.to_real(points);
    next = 0;
  }

  double value(const Point<dim> &point, unsigned /*component*/) const override
  {
    return scale * table->values()(index_of(point), 0);
  }

  Tensor<1, dim> gradient(const Point<dim> &point, unsigned /*component*/) const override
  {
    Tensor<1, dim> result;
    for (unsigned d = 0, row = dim * index_of(point); d < dim; ++d)
      result[d] = scale * table->gradients()(row + d, 0);
    return result;
  }

private:
  /// The points come in their order, again and again.
  unsigned index_of([[maybe_unused]] const Point<dim> &point) const
  {
    const unsigned index = std::exchange(next, (next + 1) % real_points.size());
    [[maybe_unused]] constexpr double rounding = 1e-9; // deal.II maps the points by itself.
    Assert(point.distance(real_points[index]) <= rounding * (point.norm() + extent()),
           dealii::ExcMessage("FE_Enriched asks for a point out of turn."));
    return index;
  }

  double extent() const { return real_points.front().distance(real_points.back()); }

  std::optional<Basis> table;
  Points<dim> real_points;
  double scale = 0;
  mutable unsigned next = 0;
};
} // namespace kerf
