#include "sanity.h"

#include <kerf/base/log.h>
#include <kerf/geometry/vector.h>
#include <kerf/system/bodies.h>

namespace kerf
{
namespace
{
/// Far above what the solver and the quadrature leave, and below what anyone would accept.
constexpr double tolerated_breach = 1e-3;

/// How far @p upper - @p lower is from positive semidefinite, relative to the diagonal of @p scale.
double breach_of(const Table &lower, const Table &upper, const Table &scale, const double floor)
{
  if (lower.empty() || upper.empty())
    return 0;
  Matrix gap(lower.size(), lower.size());
  for (unsigned i = 0; i < gap.n_rows(); ++i)
    for (unsigned j = 0; j < gap.n_rows(); ++j)
      gap(i, j) = (upper[i][j] - lower[i][j]) /
                  std::sqrt((std::abs(scale[i][i]) + floor) * (std::abs(scale[j][j]) + floor));
  return -diagonalize(gap).front();
}
} // namespace

void check_bounds(Record &record)
{
  const Table &tensor = record.effective_tensor;
  double largest = 0;
  for (const Table *table : {&tensor, &std::as_const(record).voigt_bound})
    for (unsigned i = 0; i < table->size(); ++i)
      largest = std::max(largest, std::abs((*table)[i][i]));
  constexpr double residual_stiffness = 1e-7; // What a body that falls apart is left with.
  const double floor = residual_stiffness * largest;
  if (largest == 0)
    return;
  for (const auto &[breach, where] :
       {std::pair(breach_of(record.reuss_bound, tensor, tensor, floor), "below the bound of Reuss"),
        std::pair(breach_of(tensor, record.voigt_bound, tensor, floor),
                  "above the bound of Voigt")})
    if (breach > tolerated_breach)
      record.warnings.push_back(
          "the effective tensor of " + record.method + " is " + log::number(100 * breach, 2) +
          "% " + where +
          ", which the true one cannot be. Refine the mesh, or compare with another method.");
}

template <int dim>
void check_reactions(const Discretization<dim> &discretization, Record &record)
{
  if (record.reactions.empty())
    return;
  std::vector<double> sums(dim + 1); // The resultant, then the sum of the sizes.
  const auto add = [&](const Rule<dim> &rule, const Vectors<dim> &forces, const double sign)
  {
    for (unsigned q = 0; q < forces.size(); ++q)
    {
      for (unsigned c = 0; c < dim; ++c)
        sums[c] += sign * rule.weights[q] * forces[q][c];
      sums[dim] += rule.weights[q] * forces[q].norm();
    }
  };
  const auto add_cell = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    for (const Part<dim> &part : element.parts)
      add(part.piece.rule, part.source(part.piece.rule.points), 1);
    discretization.for_each_boundary(
        cell, element, [&](const Boundary<dim> &side) { add(side.rule, side.load(side.rule), 1); });
    for_each_interface(element, [&](const Interface<dim> &interface)
                       { add(interface.rule, interface.traction_jump(interface.rule), -1); });
  };
  parallel::together([&] { discretization.for_each_cell(add_cell); });
  parallel::sum(sums);

  double size = sums[dim];
  for (const auto &[name, reaction] : record.reactions)
    for (unsigned c = 0; c < reaction.size(); ++c)
    {
      sums[c] += reaction[c];
      size += std::abs(reaction[c]);
    }
  // A body that is stressed in itself, or not at all, has reactions of mere rounding.
  constexpr double share_of_inner_forces = 1e-3;
  const Box box = discretization.cuts.mesh.bounding_box();
  const double length = to_point<dim>(box.lower).distance(to_point<dim>(box.upper));
  for (const MaterialRecord &material : record.materials)
  {
    double stress = material.max_von_mises.value_or(0);
    for (const Numbers &row : material.mean_stress)
      for (const double entry : row)
        stress = std::max(stress, std::abs(entry));
    size += share_of_inner_forces * stress * material.volume / length;
  }
  const double miss = std::sqrt(std::inner_product(sums.begin(), sums.end() - 1, sums.begin(), 0.));
  if (miss > tolerated_breach * size && record.estimate.value_or(0) + sums[dim] > 0)
    record.warnings.push_back("the reactions of " + record.method + " miss the loads by " +
                              log::number(miss, 3) + ", or " + log::number(100 * miss / size, 2) +
                              "% of all forces. Refine the mesh, or compare with another method.");
}

template <int dim>
void check_sides_are_solid(const CutMesh<dim> &cuts)
{
  const Problem &problem = cuts.regions.problem;
  std::vector<double> open(2 * dim); // The voids' shares of the sides.
  const Box box = cuts.mesh.bounding_box();
  const Coordinates lengths = geometry::sides(box);
  const double volume =
      std::accumulate(lengths.begin(), lengths.begin() + dim, 1., std::multiplies());
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
    for (const Piece<dim> &piece : cuts[c].pieces)
      if (problem.materials[piece.material].is_void)
        for (unsigned face = 0; face < cuts.mesh.cell(c).n_faces(); ++face)
          if (const unsigned side = cuts.mesh.boundary(c, face); side != none)
            open[side] += piece.faces[face].measure() * lengths[side / 2] / volume;
  parallel::sum(open);
  constexpr double least_share = 1e-8; // What the cut leaves of a contact in a point.
  const auto widest = std::max_element(open.begin(), open.end());
  if (*widest > least_share)
    throw InputError(problem.top_level_origins.at("Sides"),
                     "voids make up " + log::number(100 * *widest, 2) + "% of the side " +
                         box_boundary_names(dim)[widest - open.begin()] +
                         ". They cannot carry a uniform stress, so this bound is 0. Set Sides = "
                         "mirrored, or give the voids a small modulus.");
}

template void check_sides_are_solid(const CutMesh<2> &);
template void check_sides_are_solid(const CutMesh<3> &);
template void check_reactions(const Discretization<2> &, Record &);
template void check_reactions(const Discretization<3> &, Record &);
} // namespace kerf
