#include <kerf/base/log.h>
#include <kerf/solver/grains.h>
#include <kerf/solver/multigrid.h>
#include <kerf/system/sparse_matrix.h>

#include "system/bundle.h"

namespace kerf
{
namespace
{
/// From here on the pieces of the materials make coarse problems hard: a grid that is wider than
/// the gaps between stiff inclusions locks.
constexpr std::size_t many_grains = 16;

/// The size below which one rank's factorization is quicker than further levels. With many grains
/// it may cost a fair share of a rank's work on the @p finest level.
double small_enough(const unsigned dim, const std::size_t n_grains, const Numbering &finest)
{
  const double per_rank = static_cast<double>(finest.global_size()) / parallel::n_ranks();
  const double always_quick = dim == 2 ? 3000 : 1500;
  // A factor costs little more than its size in 2D, up to a point, and its square in 3D.
  constexpr double share_in_2d = 0.6, most_in_2d = 3e5, roots_in_3d = 15;
  const double affordable =
      dim == 2 ? std::min(share_in_2d * per_rank, most_in_2d) : roots_in_3d * std::sqrt(per_rank);
  return std::max(always_quick, n_grains > many_grains ? affordable : 0);
}

/// About the largest dense block of a factor: the unknowns of one plane of the grid. Collective.
double separator_size(const Numbering &numbering, const unsigned dim)
{
  std::vector<Site> sites(numbering.n_owned_nodes());
  for (unsigned node = 0; node < sites.size(); ++node)
    sites[node] = numbering.key(node).site;
  std::sort(sites.begin(), sites.end());
  const auto n_sites = static_cast<double>(std::unique(sites.begin(), sites.end()) - sites.begin());
  return static_cast<double>(numbering.global_size()) / std::pow(parallel::sum(n_sites), 1. / dim);
}

/// fine += P coarse, or coarse += P^T fine, for @p n of the @p stride values of one fine node.
template <bool upward, unsigned n, unsigned width>
void transfer(const Prolongation &p, const std::size_t node, const std::size_t stride, double *fine,
              double *coarse)
{
  bundle::Values<n, width> sum;
  for (std::size_t k = p.start[node]; k < p.start[node + 1]; ++k)
    if constexpr (upward)
      sum.add(p.weights[k], coarse + p.nodes[k] * stride);
    else
      bundle::add<n, width>(p.weights[k], fine + node * stride, coarse + p.nodes[k] * stride);
  if constexpr (upward)
    sum.add_to(fine + node * stride);
}

template <bool upward>
void transfer(const Prolongation &p, const Numbering &numbering, Vector &fine, Vector &coarse)
{
  const std::size_t stride = std::size_t{numbering.block_size()} * numbering.n_loads(fine.size());
  const auto in_groups_of = [&](auto n)
  {
    simd::run(
        [&](auto lanes)
        {
          for (std::size_t node = 0; node < numbering.n_owned_nodes(); ++node)
            for (std::size_t first = 0; first < stride; first += n)
              transfer<upward, decltype(n)::value, decltype(lanes)::width>(
                  p, node, stride, &fine[first], coarse.data() + first);
        });
  };
  if (stride == 1)
    in_groups_of(std::integral_constant<unsigned, 1>());
  else
    bundle::with_size(stride % 6 == 0 ? 6 : stride % 3 == 0 ? 3 : 2, in_groups_of);
}
} // namespace

Multigrid::Level::Level(const SystemMatrix &fine, const PatchSolver::Coupling coupling,
                        const Smoother::Effort effort, CoarseSpace space)
    : smoother(fine, coupling, effort), fine(fine), coarse(galerkin_product(fine, space))
{
  prolongation = std::move(space.prolongation);
}

Multigrid::Multigrid(const SystemMatrix &matrix, std::vector<CoarseSpace> spaces,
                     const PatchSolver::Coupling upper_coupling, const Lattice &lattice,
                     const unsigned dim, const Smoother::Effort effort)
{
  const auto last = [&]() -> const SystemMatrix &
  { return levels.empty() ? matrix : levels.back().coarse; };
  const auto announce = [&]
  {
    log::progress("multigrid level of " + std::to_string(last().numbering->global_size()) +
                  " unknowns");
  };
  for (CoarseSpace &space : spaces)
  {
    announce();
    levels.emplace_back(last(), upper_coupling, effort, std::move(space));
  }

  GridCoarsener coarsener(lattice, dim, last());
  for (bool first = true;; first = false)
  {
    const GrainSurvey survey(last(), coarsener.grains_of(*last().numbering));
    if (static_cast<double>(last().numbering->global_size()) <=
        small_enough(dim, survey.n_grains, *matrix.numbering))
      break;
    // Large tiles mend the ties between soft and stiff nodes themselves.
    std::optional<CoarseSpace> space = effort == Smoother::Effort::full
                                           ? coarsener.coarsen(*last().numbering)
                                           : coarsener.coarsen(last());
    // Specks keep their unknowns on every grid, so a coarser one may only make the factor denser.
    if (constexpr double growth = 1.1;
        !space ||
        (dim == 3 && survey.n_grains > many_grains &&
         separator_size(*space->numbering, dim) > growth * separator_size(*last().numbering, dim)))
      break;
    announce();
    // The mean of the components takes rotations for strains, which only bulk makes true of a band.
    // On the first and largest level, a few grains are left to the next.
    constexpr double share_left_to_next = 0.25;
    const bool is_held = survey.share_without_bulk <= (first ? share_left_to_next : 0);
    Level &level = levels.emplace_back(
        last(), is_held ? PatchSolver::Coupling::mean_of_components : PatchSolver::Coupling::full,
        effort, std::move(*space));
    // A second visit is cheap where the levels shrink fast.
    constexpr unsigned fast_shrinking = 3;
    if (survey.n_grains > many_grains && fast_shrinking * level.coarse.numbering->global_size() <
                                             level.fine.numbering->global_size())
      level.n_visits = 2;
    // From here on the elements of a cell's children would coincide, and entries are fewer.
    if (first)
      parallel::together(
          [&]
          {
            const Flags all(level.coarse.numbering->n_nodes(), 1);
            level.coarse.share =
                std::make_unique<SparseMatrix>(level.coarse.share->assemble(all, false));
          });
  }
  announce();
  coarsest.emplace(last());
}

void Multigrid::cycle(const unsigned index, const Vector &b, Vector &x, const bool from_zero,
                      const unsigned n_loads) const
{
  if (index == levels.size())
  {
    x = b;
    coarsest->solve(x, n_loads);
    x.resize(b.size());
    return;
  }

  const Level &level = levels[index];
  const Numbering &coarse = *level.coarse.numbering;
  level.smoother.smooth(b, x, from_zero);
  level.coarse_b.assign(coarse.size() * n_loads, 0.);
  transfer<false>(level.prolongation, *level.fine.numbering, level.smoother.residual(b, x),
                  level.coarse_b);
  coarse.collect(level.coarse_b);
  level.coarse.clear_fixed(level.coarse_b);

  for (unsigned visit = 0; visit < (index + 1 < levels.size() ? level.n_visits : 1); ++visit)
    cycle(index + 1, level.coarse_b, level.coarse_x, visit == 0, n_loads);

  coarse.update_ghosts(level.coarse_x);
  transfer<true>(level.prolongation, *level.fine.numbering, x, level.coarse_x);
  level.smoother.smooth(b, x, false);
}
} // namespace kerf
