#include <kerf/results/balance.h>
#include <kerf/system/mixed.h>

namespace kerf
{
namespace
{
template <int dim>
double integral(const Rule<dim> &rule, const Vectors<dim> &data)
{
  double sum = 0;
  for (unsigned q = 0; q < data.size(); ++q)
    sum += rule.weights[q] * data[q][0];
  return sum;
}

/// At each part's multiplier, what the penalty passes to its neighbours. Collective.
template <int dim>
Vector penalty_outflows(const Solution<dim> &solution)
{
  Vector outflows(solution.unknowns.size());
  const auto add = [&](const Element<dim> &element, const LocalSystem &local)
  {
    if (local.matrix.empty())
      return;
    for (const Part<dim> &part : element.parts)
      for (unsigned row = part.first_unknown + part.n_unknowns - 1, i = 0; i < local.size(); ++i)
        outflows[element.nodes[row]] -= local.matrix(row, i) * solution.unknowns[element.nodes[i]];
  };
  for_each_face_term(solution.discretization, add);
  solution.discretization.numbering->agree(outflows);
  return outflows;
}
} // namespace

template <int dim>
void measure_balance(const Solution<dim> &solution, Record &record)
{
  const Discretization<dim> &discretization = solution.discretization;
  if (!is_mixed(discretization))
    return;
  const Vector passed = penalty_outflows(solution);
  double largest_flow = 0;
  double largest_excess = 0;
  const auto add_cell = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    const auto outflow = [&](const Part<dim> &part, const Rule<dim> &rule)
    {
      const std::vector<State<dim>> states = solution.at(element, part, rule.points);
      double sum = 0;
      for (unsigned q = 0; q < rule.size(); ++q)
        sum -= rule.weights[q] * states[q].stress[0] * rule.normals[q];
      largest_flow = std::max(largest_flow, std::abs(sum));
      return sum;
    };
    double excess = 0;
    for (const Part<dim> &part : element.parts)
    {
      excess += passed[element.nodes[part.first_unknown + part.n_unknowns - 1]] -
                integral(part.piece.rule, part.source(part.piece.rule.points));
      for (unsigned face = 0; face < cell.n_faces(); ++face)
        if (discretization.cuts.mesh.boundary(cell.index, face) == none)
          excess += outflow(part, part.piece.faces[face]);
    }
    discretization.for_each_boundary(
        cell, element,
        [&](const Boundary<dim> &boundary)
        {
          excess += boundary.has_fixed() ? outflow(boundary.part, boundary.rule)
                                         : -integral(boundary.rule, boundary.load(boundary.rule));
        });
    for (const Patch<dim> &patch : discretization.cuts[cell.index].patches)
    {
      const Part<dim> *inside = element.part_of(patch.inside);
      const Part<dim> *outside = element.part_of(patch.outside);
      if (inside != nullptr && outside != nullptr)
        excess += integral(patch.rule,
                           Interface<dim>{*inside, *outside, patch.rule}.traction_jump(patch.rule));
    }
    largest_excess = std::max(largest_excess, std::abs(excess));
  };
  parallel::together([&] { discretization.for_each_cell(add_cell); });
  largest_excess = parallel::max(largest_excess);
  largest_flow = parallel::max(largest_flow);
  record.imbalance = largest_flow > 0 ? largest_excess / largest_flow : 0;
}

template void measure_balance(const Solution<2> &, Record &);
template void measure_balance(const Solution<3> &, Record &);
} // namespace kerf
