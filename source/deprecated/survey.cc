#include <kerf/base/polynomials.h>
#include <kerf/cut/survey.h>

namespace kerf
{
namespace
{
/// Exact at both ends, so that neighbours sample a common face at the very same points.
template <int dim>
Point<dim> point_in(const Box &box, const Point<dim> &fraction)
{
  Point<dim> point;
  for (unsigned d = 0; d < dim; ++d)
    point[d] = (1 - fraction[d]) * box.lower[d] + fraction[d] * box.upper[d];
  return point;
}

template <int dim>
Points<dim> grid_of(const std::vector<double> &ticks)
{
  Points<dim> grid(power(ticks.size(), dim));
  for (unsigned i = 0; i < grid.size(); ++i)
  {
    const auto position = grid_position<dim>(i, ticks.size());
    for (unsigned d = 0; d < dim; ++d)
      grid[i][d] = ticks[position[d]];
  }
  return grid;
}

/// Points that are nodes of no degree.
template <int dim>
const Points<dim> &check_points()
{
  static const Points<dim> points = grid_of<dim>({0.08, 0.63});
  return points;
}

template <int dim>
std::vector<double> sample(const Regions &regions, const unsigned material, const Box &box,
                           Points<dim> fractions)
{
  for (Point<dim> &point : fractions)
    point = point_in(box, point);
  return regions.values(material, fractions);
}

/// Whether the sign changes across @p face. It needs no scale, and both neighbours ask the same.
template <int dim>
bool surface_lies_on(const Regions &regions, const unsigned material, const Box &box,
                     const unsigned face, const double tolerance)
{
  const unsigned axis = face / 2;
  const double position = face % 2 == 0 ? box.lower[axis] : box.upper[axis];
  Box slab = box;
  slab.lower[axis] = position - tolerance;
  slab.upper[axis] = position + tolerance;
  std::array<std::vector<double>, 2> values;
  for (unsigned side = 0; side < 2; ++side)
  {
    Points<dim> fractions = check_points<dim>();
    for (Point<dim> &fraction : fractions)
      fraction[axis] = side;
    values[side] = sample(regions, material, slab, fractions);
  }
  for (unsigned i = 0; i < values[0].size(); ++i)
    if ((values[0][i] < 0) == (values[1][i] < 0))
      return false;
  return true;
}

std::vector<unsigned> nodes_on_face(const unsigned dim, const unsigned degree, const unsigned face)
{
  std::vector<unsigned> nodes;
  const unsigned stride = power(degree + 1, face / 2);
  for (unsigned i = 0; i < power(degree + 1, dim); ++i)
    if (i / stride % (degree + 1) == face % 2 * degree)
      nodes.push_back(i);
  return nodes;
}

/// Facets and voxels stand for a smooth surface. Their small kinks would survive any bisection.
double allowed_misfit(const Region &region)
{
  return region.kind == Region::Kind::surface || region.kind == Region::Kind::image ? 2e-2 : 1e-3;
}
} // namespace

template <int dim>
Survey<dim> survey(const Regions &regions, const unsigned material, const Box &box,
                   const unsigned degree, const double tolerance)
{
  using Side = typename Survey<dim>::Side;
  Survey<dim> result;
  result.material = material;
  const LevelSet &level_set = regions.level_set(material);
  if (const Bounds bounds = level_set.bounds(inflated(box, dim, 2 * tolerance));
      bounds.lower > 0 || bounds.upper < 0)
  {
    result.side = bounds.lower > 0 ? Side::outside : Side::inside;
    return result;
  }
  const bool smooth = level_set.bounds(inflated(box, dim, -2 * tolerance)).smooth;

  std::vector<double> values =
      sample(regions, material, box, grid_of<dim>(polynomials::nodes(degree)));
  double scale = std::numeric_limits<double>::min();
  for (const double value : values)
    scale = std::max(scale, std::abs(value));
  double nearest = 1;
  for (double &value : values)
  {
    value /= scale;
    nearest = std::min(nearest, std::abs(value));
  }
  for (unsigned v = 0; v < 1U << dim; ++v)
  {
    unsigned node = 0;
    for (unsigned d = 0; d < dim; ++d)
      node += (v >> d & 1U) * degree * power(degree + 1, d);
    result.corner_values[v] = values[node];
  }

  double longest = 0;
  double shortest = std::numeric_limits<double>::max();
  for (unsigned d = 0; d < dim; ++d)
  {
    longest = std::max(longest, box.upper[d] - box.lower[d]);
    shortest = std::min(shortest, box.upper[d] - box.lower[d]);
  }
  // Scaled values that put the surface well within the tolerance of a node, and anywhere near it.
  const double negligible = 0.2 * tolerance / longest;
  const double small = 100 * tolerance / shortest;

  std::vector<unsigned> on_surface;
  for (unsigned face = 0; face < 2 * dim && nearest < small; ++face)
  {
    const std::vector<unsigned> nodes = nodes_on_face(dim, degree, face);
    if (std::all_of(nodes.begin(), nodes.end(),
                    [&](unsigned i) { return std::abs(values[i]) < small; }) &&
        surface_lies_on<dim>(regions, material, box, face, tolerance))
    {
      result.faces_on_surface.set(face);
      on_surface.insert(on_surface.end(), nodes.begin(), nodes.end());
    }
  }
  for (const unsigned i : on_surface)
    values[i] = 0;

  const double least = *std::min_element(values.begin(), values.end());
  const double greatest = *std::max_element(values.begin(), values.end());
  const bool crossed = least < -negligible && greatest > negligible;
  if (crossed)
  {
    // Move the surface off those faces, to its inner side, where the quadrature will find it.
    for (const unsigned i : on_surface)
      values[i] = small;
    result.faces_on_surface.reset();
  }
  result.interpolant = Interpolant<dim>(degree, std::move(values), negligible / 2);

  const std::vector<double> checks = sample(regions, material, box, check_points<dim>());
  double error = 0;
  for (unsigned i = 0; i < checks.size(); ++i)
    error = std::max(
        error, std::abs(checks[i] / scale - result.interpolant.value(check_points<dim>()[i])));
  result.misfit = error / std::max(greatest - least, negligible);
  const double allowed = allowed_misfit(regions.problem.materials[material].region);
  constexpr double safe_errors = 10; // So far from 0, a poor fit still has the right sign.
  result.resolved =
      smooth && (result.misfit < allowed || (!crossed && nearest > safe_errors * error));

  // A curved surface may still bulge into the box between the nodes.
  const bool may_bulge = result.resolved && !result.interpolant.is_affine() &&
                         result.faces_on_surface.none() && nearest < greatest - least;
  if (!crossed && !may_bulge)
    result.side = least < -negligible ? Side::inside : Side::outside;
  return result;
}

template Survey<2> survey(const Regions &, unsigned, const Box &, unsigned, double);
template Survey<3> survey(const Regions &, unsigned, const Box &, unsigned, double);
} // namespace kerf
