#include <kerf/base/simd.h>
#include <kerf/solver/auxiliary_space.h>
#include <kerf/solver/face_iteration.h>
#include <kerf/solver/scaling.h>
#include <kerf/solver/vertex_space.h>

#include "system/borrowed_share.h"

namespace kerf
{
namespace
{
/// Inverts [A B^T; 0 -S] in place of [A B^T; B -C]. S is C plus the volumes over 2 mu.
///
/// That is far too stiff for a constant pressure in a material that is enclosed, or held by a
/// stiffer one. So each material's constant is corrected too, by its true Schur complement.
class TracePressurePreconditioner
{
public:
  template <int dim>
  TracePressurePreconditioner(const Discretization<dim> &discretization, const SystemMatrix &matrix)
      : scale(matrix.diagonal()),
        matrix(matrix), traces{matrix.numbering, std::make_unique<BorrowedShare>(*matrix.share),
                               matrix.fixed, matrix.in_band},
        n_materials(discretization.problem().materials.size())
  {
    parallel::together([&] { find_pressures(discretization); });
    for (const Pressure &pressure : pressures)
    {
      traces.fixed.push_back(pressure.unknown);
      traces.in_band[pressure.unknown] = 0;
      scale[pressure.unknown] = pressure.schur;
    }
    scale = scale_by_diagonal(matrix, std::move(scale));
    solve_for_traces = auxiliary_space_preconditioner(discretization, traces);
    invert_constants();
  }

  void operator()(const Vector &b, Vector &x) const
  {
    const Matrix constants = inverse_on_constants * sums_by_material(b);
    Vector step(b.size());
    for (const Pressure &pressure : pressures)
      step[pressure.unknown] =
          -b[pressure.unknown] / pressure.schur - constants(pressure.material, 0);
    complete(b, step, x);
  }

  Vector scale; ///< Gives A and S a unit diagonal.

private:
  struct Pressure
  {
    unsigned unknown;
    unsigned material;
    double schur;
  };

  /// A scalar field makes every unknown a node of its own, and no other rank has a cell's.
  template <int dim>
  void find_pressures(const Discretization<dim> &discretization)
  {
    discretization.for_each_cell(
        [&](const Cell<dim> &, const Element<dim> &element)
        {
          for (const Part<dim> &part : element.parts)
            for (unsigned i = 0; i < part.n_unknowns; ++i)
              if (const unsigned node = element.nodes[part.first_unknown + i];
                  matrix.numbering->key(node).field + 1U == discretization.fields.size())
                pressures.push_back(
                    {node, part.piece.material,
                     part.piece.volume / (2 * part.mean_moduli().mu) - scale[node]});
        });
  }

  /// x = the @p given pressures, and the traces that go with them and the forces in @p b.
  void complete(const Vector &b, Vector &given, Vector &x) const
  {
    matrix.apply(given, rest);
    std::transform(b.begin(), b.end(), rest.begin(), rest.begin(), std::minus<>());
    traces.clear_fixed(rest);
    solve_for_traces(rest, x);
    simd::add_multiple(matrix.numbering->owned_size(), 1, given.data(), x.data());
  }

  Matrix sums_by_material(const Vector &values) const
  {
    std::vector<double> sums(n_materials);
    for (const Pressure &pressure : pressures)
      sums[pressure.material] += values[pressure.unknown];
    parallel::sum(sums);
    Matrix result(n_materials, 1);
    std::copy(sums.begin(), sums.end(), result.row(0));
    return result;
  }

  void invert_constants()
  {
    Matrix schur(n_materials, n_materials);
    const Vector zero(scale.size());
    for (unsigned m = 0; m < n_materials; ++m)
    {
      Vector constant = zero;
      for (const Pressure &pressure : pressures)
        constant[pressure.unknown] = pressure.material == m ? -1 : 0;
      Vector state;
      complete(zero, constant, state);
      matrix.apply(state, rest);
      const Matrix sums = sums_by_material(rest);
      for (unsigned k = 0; k < n_materials; ++k)
        schur(k, m) = sums(k, 0);
      // A material may have no pressures, and rounding must not make an enclosed body singular.
      constexpr double shift = 1e-12;
      schur(m, m) = schur(m, m) > 0 ? (1 + shift) * schur(m, m) : 1;
    }
    inverse_on_constants = schur.inverse();
  }

  const SystemMatrix &matrix;
  SystemMatrix traces; ///< A: the matrix with the pressures fixed.
  unsigned n_materials;
  std::vector<Pressure> pressures;
  Preconditioner solve_for_traces;
  Matrix inverse_on_constants;
  mutable Vector rest;
};

/// Conjugate gradients take about 100 steps at this lambda / mu, and more with its square root.
constexpr double stiffest_iterated_ratio = 100;

bool is_too_stiff_to_iterate(const Problem &problem)
{
  return std::any_of(problem.materials.begin(), problem.materials.end(),
                     [&](const Material &material)
                     {
                       return !material.is_void && problem.physics == Physics::elasticity &&
                              material.moduli[1].bounds(problem.mesh.box).lower >
                                  stiffest_iterated_ratio *
                                      material.moduli[0].bounds(problem.mesh.box).upper;
                     });
}
} // namespace

template <int dim>
Iteration face_iteration(const Discretization<dim> &discretization, const SystemMatrix &matrix)
{
  if (!VertexSpace<dim>::fits(discretization) || !discretization.structure.is_symmetric)
    return {};
  if (discretization.fields.back().role == Field::Role::multiplier)
    return
        [&matrix, blocks = std::make_shared<TracePressurePreconditioner>(discretization, matrix)](
            const Vector &b, const SolverSettings &settings, Vector &x)
    { return gmres(matrix, std::cref(*blocks), blocks->scale, b, settings, x); };

  const Problem &problem = discretization.problem();
  if (problem.solver.type == SolverSettings::Type::automatic && is_too_stiff_to_iterate(problem))
    return {};
  return [&matrix, preconditioner = auxiliary_space_preconditioner(discretization, matrix)](
             const Vector &b, const SolverSettings &settings, Vector &x)
  { return conjugate_gradients(matrix, preconditioner, b, settings, x); };
}

template Iteration face_iteration(const Discretization<2> &, const SystemMatrix &);
template Iteration face_iteration(const Discretization<3> &, const SystemMatrix &);
} // namespace kerf
