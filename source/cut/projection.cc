#include <kerf/cut/projection.h>

namespace kerf
{
template <int dim>
Points<dim> onto_surface(const Regions &regions, const unsigned material, const Cell<dim> &cell,
                         const Rule<dim> &rule)
{
  // The secant method, with steps that must lower the level set's size.
  constexpr double first_step = 1e-4; // Of the cell: about how far the cut lies from the surface.
  constexpr unsigned n_rounds = 8;    // Enough to reach rounding from there.
  const double reach = cell.diameter();
  const Points<dim> start = cell.to_real(rule.points);
  Points<dim> points = start;
  std::vector<double> values = regions.values(material, points);
  std::vector<double> steps(points.size(), first_step * reach);
  for (unsigned round = 0; round < n_rounds; ++round)
  {
    Points<dim> trials = points;
    for (unsigned q = 0; q < points.size(); ++q)
      trials[q] += steps[q] * rule.normals[q];
    const std::vector<double> found = regions.values(material, trials);
    for (unsigned q = 0; q < points.size(); ++q)
    {
      const double run = steps[q] / (found[q] - values[q]);
      if (std::abs(found[q]) < std::abs(values[q]))
      {
        points[q] = trials[q];
        values[q] = found[q];
      }
      steps[q] = -run * values[q];
      if (!(points[q].distance(start[q]) + std::abs(steps[q]) < reach))
        steps[q] = 0;
    }
  }
  return points;
}

template Points<2> onto_surface(const Regions &, unsigned, const Cell<2> &, const Rule<2> &);
template Points<3> onto_surface(const Regions &, unsigned, const Cell<3> &, const Rule<3> &);
} // namespace kerf
