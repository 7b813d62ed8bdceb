#include "trace_bound.h"

#include "base/dense.h"
#include "fitting.h"

namespace kerf::cut
{
namespace
{
bool is_held(const Condition &condition)
{
  return std::count(condition.fixed.begin(), condition.fixed.end(), true) > 0 ||
         condition.convection.given();
}

bool holds_patch(const Problem &problem)
{
  return std::any_of(problem.patches.begin(), problem.patches.end(),
                     [](const SurfacePatch &patch) { return is_held(patch.condition); });
}

/// These two count the conditions of the heat, which has the same cut.
bool holds_wall(const Problem &problem, const unsigned material)
{
  return is_held(problem.materials[material].surface.wall) || holds_patch(problem) ||
         (problem.conduction && holds_wall(*problem.conduction, material));
}

bool holds_sides(const Problem &problem)
{
  return problem.sides == Problem::Sides::mirrored ||
         problem.sides == Problem::Sides::uniform_strain || holds_patch(problem) ||
         std::any_of(problem.boundaries.begin(), problem.boundaries.end(),
                     [](auto &entry) { return is_held(entry.second); }) ||
         (problem.conduction && holds_sides(*problem.conduction));
}
} // namespace

template <int dim>
double trace_bound(const Problem &problem, const Cell<dim> &cell, const CutCell<dim> &cut,
                   const Piece<dim> &piece, const unsigned degree)
{
  if (problem.materials[piece.material].is_void)
    return 0;
  const Legendre<dim> legendre({UnitBox<dim>::whole().lower, UnitBox<dim>::whole().upper}, degree);
  const unsigned n = power(degree + 1, dim);
  Matrix on_surface(n, n);
  const auto add = [&](const Rule<dim> &rule)
  {
    if (!rule.empty())
      on_surface.add(1, gram_matrix(legendre.at(rule.points), rule.weights));
  };
  cut.for_each_patch_of(cut.index_of(piece),
                        [&](const Patch<dim> &patch, double)
                        {
                          const Material &inside = problem.materials[patch.inside];
                          if (!(inside.is_void || problem.materials[patch.outside].is_void) ||
                              holds_wall(problem, patch.inside))
                            add(patch.rule);
                        });
  if (holds_sides(problem))
    std::for_each(piece.faces.begin(), piece.faces.end(), add);
  if (on_surface(0, 0) == 0)
    return 0;

  Matrix in_volume = gram_matrix(legendre.at(piece.rule.points), piece.rule.weights);
  for (unsigned i = 1; i < n; ++i)
  {
    double square = Piece<dim>::hold * piece.support * cell.measure();
    for (const unsigned order : grid_position<dim>(i, degree + 1))
      square /= 2 * order + 1;
    in_volume(i, i) += square;
  }
  // Beyond this, rounding would cost more than the bound is worth; the ghost penalty holds such a
  // piece.
  constexpr double most = 1e10;
  return std::min(greatest_ratio(std::move(on_surface), std::move(in_volume)),
                  most / cell.diameter());
}

template double trace_bound(const Problem &, const Cell<2> &, const CutCell<2> &, const Piece<2> &,
                            unsigned);
template double trace_bound(const Problem &, const Cell<3> &, const CutCell<3> &, const Piece<3> &,
                            unsigned);
} // namespace kerf::cut
