#include <kerf/base/simd.h>
#include <kerf/solver/algebraic_multigrid.h>
#include <kerf/solver/field_block.h>
#include <kerf/solver/multigrid.h>
#include <kerf/solver/saddle_point.h>
#include <kerf/solver/scaling.h>

#include "lagrange_iteration.h"
#include "pockets.h"
#include "system/split_operator.h"

namespace kerf
{
namespace
{
/// Translations and rotations on the nodes of the displacement's @p block.
template <int dim>
std::vector<Vector> rigid_motions(const Discretization<dim> &discretization,
                                  const FieldBlock &block)
{
  const Numbering &numbering = *discretization.numbering;
  const Box box = discretization.cuts.mesh.bounding_box();
  Vector positions(numbering.size());
  discretization.for_each_cell(
      [&](const Cell<dim> &cell, const Element<dim> &element)
      {
        for (const Part<dim> &part : element.parts)
          for (unsigned i = 0; i < dim * (dim + 1); ++i)
            positions[element.nodes[part.first_unknown + i]] =
                (cell.vertices[i / dim][i % dim] - box.lower[i % dim]) /
                (box.upper[0] - box.lower[0]);
      });
  numbering.collect(positions, [](double a, double b) { return std::max(a, b); });
  positions = block.extract(positions);

  std::vector<Vector> motions;
  for (unsigned a = 0; a < dim; ++a)
    for (unsigned b = a; b < dim; ++b)
    {
      Vector &motion = motions.emplace_back(positions.size());
      for (std::size_t first = 0; first < motion.size(); first += dim)
      {
        motion[first + a] = -positions[first + b];
        motion[first + b] = a == b ? 1 : positions[first + a];
      }
    }
  return motions;
}

/// Smoothing round a @p coarse correction, if there is one.
Preconditioner smoothed(const SystemMatrix &matrix, const Preconditioner &coarse)
{
  const auto smoother = std::make_shared<Smoother>(matrix, PatchSolver::Coupling::full);
  return [smoother, coarse, n = matrix.numbering->owned_size()](const Vector &b, Vector &x)
  {
    smoother->smooth(b, x, true);
    if (coarse)
    {
      Vector correction;
      coarse(smoother->residual(b, x), correction);
      simd::add_multiple(n, 1, correction.data(), x.data());
    }
    smoother->smooth(b, x, false);
  };
}

template <int dim>
Preconditioner multigrid_for(const Discretization<dim> &discretization, const FieldBlock &block)
{
  const auto applying = [](const auto cycle)
  { return [cycle](const Vector &b, Vector &x) { cycle->apply(b, x); }; };
  if (const Lattice *lattice = discretization.cuts.mesh.lattice())
    return applying(std::make_shared<Multigrid>(block.matrix, std::vector<CoarseSpace>(),
                                                PatchSolver::Coupling::full, *lattice, dim));
  return smoothed(block.matrix, applying(std::make_shared<AlgebraicMultigrid>(
                                    block.matrix, rigid_motions(discretization, block))));
}

/// Solves for some of the unknowns of a whole vector, and leaves the rest alone.
using BlockSolver = std::function<void(const Vector &b, Vector &x)>;

BlockSolver on_block(const std::shared_ptr<const FieldBlock> &block, const Preconditioner &inverse)
{
  return [block, inverse](const Vector &b, Vector &x)
  {
    Vector part;
    inverse(block->extract(b), part);
    block->insert(part, x);
  };
}

/// For the fields beside the pressure; none if the method has no iteration.
template <int dim>
std::vector<BlockSolver> displacement_solvers(const Discretization<dim> &discretization,
                                              const SystemMatrix &matrix)
{
  if (const Preconditioner cycle = lagrange_multigrid(discretization, matrix))
  {
    const Displacements &block = *dynamic_cast<const SplitOperator &>(*matrix.share).displacements;
    return {[cycle, &block, right = Vector(block.sources.size()),
             part = Vector()](const Vector &b, Vector &x) mutable
            {
              for (std::size_t i = 0; i < block.numbering->owned_size(); ++i)
                right[i] = b[block.sources[i]];
              cycle(right, part);
              for (std::size_t i = 0; i < block.numbering->owned_size(); ++i)
                x[block.sources[i]] = part[i];
            }};
  }

  const std::vector<Field> &fields = discretization.fields;
  std::vector<BlockSolver> solvers;
  if (!discretization.method.space.cut.simplices || !discretization.structure.is_symmetric ||
      discretization.structure.kind != Space::Structure::Kind::lagrange ||
      fields.front().location != Field::Location::nodes)
    return solvers;
  for (unsigned f = 0; f < fields.size(); ++f)
    if (f != pressure_field(discretization))
    {
      const auto block = std::make_shared<const FieldBlock>(
          FieldBlock(matrix, f, fields[f].n_components, {{1, matrix.share.get()}}));
      solvers.push_back(on_block(block, f == 0 ? multigrid_for(discretization, *block)
                                               : smoothed(block->matrix, {})));
    }
  return solvers;
}

template <int dim>
FieldBlock schur_complement(const Discretization<dim> &discretization, const SystemMatrix &matrix)
{
  ElementOperator mass(matrix.numbering->n_nodes(), 1);
  for_each_pressure<dim>(
      discretization,
      [&](const Part<dim> &part, const auto &unknowns, const Matrix &shapes, const auto &moduli)
      {
        std::vector<double> weights = part.piece.rule.weights;
        for (unsigned q = 0; q < weights.size(); ++q)
          weights[q] /= 2 * moduli[q].mu;
        if (!weights.empty())
          mass.add(gram_matrix(shapes, weights), unknowns);
      });
  return {matrix, pressure_field(discretization), 1, {{1, &mass}, {-1, matrix.share.get()}}};
}

template <int dim>
class BlockPreconditioner
{
public:
  BlockPreconditioner(const Discretization<dim> &discretization, const SystemMatrix &matrix,
                      const PressureLevel<dim> &level, std::vector<BlockSolver> displacements)
      : scale(matrix.diagonal()), matrix(matrix), level(level),
        displacements(std::move(displacements)),
        pockets(discretization, matrix,
                [this](const Vector &b, Vector &x) { solve_for_displacements(b, x); })
  {
    const auto schur = std::make_shared<const FieldBlock>(schur_complement(discretization, matrix));
    pressure = on_block(schur, smoothed(schur->matrix, {}));
    schur->insert(schur->matrix.diagonal(), scale);
    scale = scale_by_diagonal(matrix, std::move(scale));
  }

  void operator()(const Vector &b, Vector &x) const
  {
    x.assign(b.size(), 0.);
    pressure(b, x);
    pockets.correct(b, x);
    std::transform(x.begin(), x.end(), x.begin(), std::negate<>());
    level.set({}, x);
    matrix.apply(x, rest);
    std::transform(b.begin(), b.end(), rest.begin(), rest.begin(), std::minus<>());
    solve_for_displacements(rest, x);
  }

  Vector scale; ///< Gives the blocks a unit diagonal.

private:
  void solve_for_displacements(const Vector &b, Vector &x) const
  {
    for (const BlockSolver &solve : displacements)
      solve(b, x);
  }

  const SystemMatrix &matrix;
  const PressureLevel<dim> &level;
  std::vector<BlockSolver> displacements;
  Pockets pockets;
  BlockSolver pressure;
  mutable Vector rest;
};
} // namespace

template <int dim>
Iteration saddle_point_iteration(const Discretization<dim> &discretization,
                                 const SystemMatrix &matrix, const PressureLevel<dim> &level)
{
  std::vector<BlockSolver> displacements = displacement_solvers(discretization, matrix);
  if (displacements.empty())
    return {};
  const auto blocks = std::make_shared<BlockPreconditioner<dim>>(discretization, matrix, level,
                                                                 std::move(displacements));
  return [blocks, &matrix](const Vector &b, const SolverSettings &settings, Vector &x)
  { return gmres(matrix, std::cref(*blocks), blocks->scale, b, settings, x); };
}

template Iteration saddle_point_iteration(const Discretization<2> &, const SystemMatrix &,
                                          const PressureLevel<2> &);
template Iteration saddle_point_iteration(const Discretization<3> &, const SystemMatrix &,
                                          const PressureLevel<3> &);
} // namespace kerf
