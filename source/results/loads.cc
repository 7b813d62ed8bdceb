#include "loads.h"

#include "system/surface_sections.h"

namespace kerf
{
template <int dim>
void measure_loads(const Discretization<dim> &discretization, Record &record)
{
  const SurfaceSections<dim> &sections = *discretization.sections;
  // For each section: the area, the integral of the load's size, and the resultant.
  constexpr std::size_t width = 2 + dim;
  std::vector<double> sums(width * sections.size());
  const auto add = [&](const Boundary<dim> &boundary)
  {
    double *sum = &sums[width * boundary.section];
    sum[0] += boundary.rule.measure();
    const Vectors<dim> load = boundary.load(boundary.rule);
    for (unsigned q = 0; q < load.size(); ++q)
    {
      sum[1] += boundary.rule.weights[q] * load[q].norm();
      for (unsigned c = 0; c < dim; ++c)
        sum[2 + c] += boundary.rule.weights[q] * load[q][c];
    }
  };
  parallel::together(
      [&]
      {
        discretization.for_each_cell([&](const Cell<dim> &cell, const Element<dim> &element)
                                     { discretization.for_each_boundary(cell, element, add); });
      });
  parallel::sum(sums);

  for (unsigned s = 0; s < sections.size(); ++s)
  {
    const Condition &condition = *sections.conditions[s];
    const double *sum = &sums[width * s];
    if (sum[0] == 0)
      continue;
    if (condition.value.given() || condition.convection.given())
      record.support_areas[sections.names[s]] = sum[0];
    if (!condition.load.given() && !condition.load_is_exact)
      continue;
    constexpr double rounding = 1e-12; // Of the load's size. Less shows as 0.
    LoadRecord &load = record.loads[sections.names[s]] = {sum[0]};
    for (unsigned c = 0; c < discretization.problem().n_components(); ++c)
      load.resultant.push_back(std::abs(sum[2 + c]) > rounding * sum[1] ? sum[2 + c] : 0);
  }
}

template void measure_loads(const Discretization<2> &, Record &);
template void measure_loads(const Discretization<3> &, Record &);
} // namespace kerf
