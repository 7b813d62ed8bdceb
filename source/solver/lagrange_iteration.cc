#include "lagrange_iteration.h"

#include <kerf/solver/multigrid.h>
#include <kerf/solver/scaling.h>

#include "element_pairs.h"
#include "multigrid_iteration.h"
#include "system/embedding.h"
#include "system/split_operator.h"
#include "system/structure.h"

namespace kerf
{
namespace
{
/// Only its unknowns are of use: the matrix is a Galerkin product.
template <int dim>
class LagrangeSpace : public Method<dim>
{
public:
  LagrangeSpace(const Space &fine, const unsigned n_components, const unsigned degree)
      : Method<dim>(beneath(fine, n_components, degree))
  {
  }

  void integrate_part(const Part<dim> &, LocalSystem &) const override {}
  void integrate_boundary(const Boundary<dim> &, LocalSystem &) const override {}

private:
  static Space beneath(Space space, const unsigned n_components, const unsigned degree)
  {
    space.fields = {{Field::Location::nodes, n_components, degree}};
    space.structure = {};
    return space;
  }
};

/// The degree of the largest Lagrange space that the first field holds and is not; 0 if that field
/// is on the vertices itself.
template <int dim>
unsigned degree_beneath(const Discretization<dim> &discretization)
{
  constexpr unsigned highest = 4; // That nodes can have.
  const Field &field = discretization.fields.front();
  if (field.location == Field::Location::nodes)
    return field.degree - 1;
  const unsigned degree = std::max(discretization.method.space.degree, 1U);
  const unsigned n_functions = field.location == Field::Location::element
                                   ? field.entities.size()
                                   : field.n_components / discretization.problem().n_components();
  if (discretization.method.space.cut.simplices || n_functions < power(degree + 1, dim))
    return 1;
  const bool is_larger = is_discontinuous<dim>(field) || n_functions > power(degree + 1, dim);
  return std::min(is_larger ? degree : degree - 1, highest);
}

/// Fields beyond the first have no rows, and are left to the smoother.
template <int dim>
Prolongation embed(const Discretization<dim> &coarse, const Discretization<dim> &fine,
                   const Displacements *displacements)
{
  // Any one cell at a node gives its row.
  struct Row
  {
    std::size_t first = 0;
    std::size_t end = 0;
  };
  std::vector<Row> rows((displacements ? displacements->numbering : fine.numbering)->n_nodes());
  std::vector<std::pair<unsigned, double>> entries;
  Embedding<dim> embedding(fine, 0, coarse.fields.front().degree);
  std::vector<unsigned> nodes;
  const auto add_cell =
      [&](const Cell<dim> &, const Element<dim> &fine_element, const Element<dim> &coarse_element)
  {
    for (unsigned p = 0; p < fine_element.parts.size(); ++p)
    {
      const Matrix &weights = embedding.of(fine_element.parts[p]);
      embedding.select_nodes(fine_element, fine_element.parts[p], nodes);
      for (unsigned i = 0; i < weights.n_rows() && !nodes.empty(); ++i)
      {
        const unsigned node = nodes[i * nodes.size() / weights.n_rows()];
        Row &row = rows[displacements ? displacements->node_of[node] : node];
        if (row.end > 0)
          continue;
        row.first = entries.size();
        for (unsigned j = 0; j < weights.n_columns(); ++j)
          if (weights(i, j) != 0)
            entries.emplace_back(coarse_element.nodes[p * weights.n_columns() + j], weights(i, j));
        row.end = entries.size();
      }
    }
  };
  parallel::together([&] { for_each_element_pair(fine, coarse, add_cell); });

  Prolongation result;
  result.n_coarse_nodes = coarse.numbering->n_nodes();
  for (const Row &row : rows)
  {
    for (std::size_t k = row.first; k < row.end; ++k)
    {
      result.nodes.push_back(entries[k].first);
      result.weights.push_back(entries[k].second);
    }
    result.start.push_back(result.nodes.size());
  }
  return result;
}

template <int dim>
std::vector<CoarseSpace> spaces_beneath(const Discretization<dim> &fine,
                                        const Displacements *displacements)
{
  if (fine.fields.size() == 1 && fine.fields.front().location == Field::Location::nodes)
    return lower_degrees(fine);
  const unsigned degree = degree_beneath(fine);
  if (degree == 0)
    return {};
  const LagrangeSpace<dim> method(fine.method.space, fine.problem().n_components(), degree);
  const Discretization<dim> coarse(fine.cuts, method, fine.laws);
  std::vector<CoarseSpace> spaces = lower_degrees(coarse);
  spaces.insert(spaces.begin(), {coarse.numbering, embed(coarse, fine, displacements),
                                 degree == 1 ? coarse.node_sets() : nullptr});
  return spaces;
}

/// Whether multigrid can work on @p matrix or, if they are given, on its @p displacements.
template <int dim>
bool suits_multigrid(const Discretization<dim> &discretization, const SystemMatrix &matrix,
                     const Displacements *displacements)
{
  for (unsigned f = 0; f < discretization.fields.size(); ++f)
    if (discretization.fields[f].role == Field::Role::multiplier &&
        (displacements == nullptr || f != discretization.structure.pressure))
      return false;
  return discretization.structure.kind == Space::Structure::Kind::lagrange &&
         discretization.cuts.mesh.lattice() != nullptr &&
         (displacements ? displacements->numbering : matrix.numbering)->block_size() ==
             discretization.problem().n_components();
}

template <int dim>
std::unique_ptr<Multigrid>
multigrid_beneath(const Discretization<dim> &discretization, const SystemMatrix &matrix,
                  const Displacements *displacements, const Smoother::Effort effort)
{
  return std::make_unique<Multigrid>(matrix, spaces_beneath(discretization, displacements),
                                     PatchSolver::Coupling::mean_of_components,
                                     *discretization.cuts.mesh.lattice(), dim, effort);
}
} // namespace

template <int dim>
Preconditioner lagrange_multigrid(const Discretization<dim> &discretization,
                                  const SystemMatrix &matrix)
{
  const auto *split = dynamic_cast<const SplitOperator *>(matrix.share.get());
  const Displacements *displacements =
      split != nullptr && split->displacements ? &*split->displacements : nullptr;
  if (!suits_multigrid(discretization, matrix, displacements))
    return {};

  const auto part =
      split != nullptr ? std::make_shared<SystemMatrix>(split->definite_part(matrix)) : nullptr;
  const std::shared_ptr<Multigrid> multigrid = multigrid_beneath(
      discretization, part ? *part : matrix, displacements, Smoother::Effort::full);
  return [part, multigrid](const Vector &b, Vector &x) { multigrid->apply(b, x); };
}

template <int dim>
Iteration lagrange_iteration(const Discretization<dim> &discretization, const SystemMatrix &matrix)
{
  const Preconditioner cycle = lagrange_multigrid(discretization, matrix);
  if (!cycle)
    return {};
  if (discretization.structure.is_symmetric)
    return [cycle, &matrix](const Vector &b, const SolverSettings &settings, Vector &x)
    { return conjugate_gradients(matrix, cycle, b, settings, x); };

  Vector scale = scale_by_diagonal(matrix, matrix.diagonal());
  return [cycle, scale = std::move(scale), &matrix](const Vector &b, const SolverSettings &settings,
                                                    Vector &x)
  { return gmres(matrix, cycle, scale, b, settings, x); };
}

template <int dim>
std::shared_ptr<MultigridIteration> bundled_iteration(const Discretization<dim> &discretization,
                                                      const SystemMatrix &matrix,
                                                      const bool is_rough)
{
  if (!discretization.structure.is_symmetric ||
      dynamic_cast<const SplitOperator *>(matrix.share.get()) != nullptr ||
      !suits_multigrid(discretization, matrix, nullptr))
    return {};

  // Large tiles fill in little in 2D or on a thin shell, and a small system has time for them.
  // Small ones are too weak for degree 4.
  constexpr unsigned cells_per_cut_cell = 6, highest_degree = 3;
  const bool is_band_thick = cells_per_cut_cell * discretization.cuts.n_global_cut_cells() >
                             discretization.cuts.n_global_cells();
  const bool is_plain = discretization.fields.size() == 1 &&
                        discretization.fields.front().location == Field::Location::nodes &&
                        discretization.fields.front().degree <= highest_degree;
  const bool is_costly =
      is_plain && dim == 3 && is_band_thick && matrix.numbering->global_size() >= many_unknowns;
  const auto make_multigrid = [&](const Smoother::Effort effort)
  { return multigrid_beneath(discretization, matrix, nullptr, effort); };
  return std::make_shared<MultigridIteration>(matrix, make_multigrid,
                                              !is_costly ? Smoother::Effort::full
                                              : is_rough ? Smoother::Effort::least
                                                         : Smoother::Effort::moderate);
}

template std::shared_ptr<MultigridIteration> bundled_iteration(const Discretization<2> &,
                                                               const SystemMatrix &, bool);
template std::shared_ptr<MultigridIteration> bundled_iteration(const Discretization<3> &,
                                                               const SystemMatrix &, bool);
template Preconditioner lagrange_multigrid(const Discretization<2> &, const SystemMatrix &);
template Preconditioner lagrange_multigrid(const Discretization<3> &, const SystemMatrix &);
template Iteration lagrange_iteration(const Discretization<2> &, const SystemMatrix &);
template Iteration lagrange_iteration(const Discretization<3> &, const SystemMatrix &);
} // namespace kerf
