#include <kerf/method/affine.h>
#include <kerf/system/equilibrium.h>
#include <kerf/system/free_motions.h>

#include "motion_moments.h"

namespace kerf
{
namespace
{
/// Whether the body is one and has a clamped side.
template <int dim>
bool is_plainly_held(const Problem &problem)
{
  const auto is_clamped = [&](const auto &boundary)
  {
    const auto &fixed = boundary.second.fixed;
    return std::count(fixed.begin(), fixed.begin() + problem.n_components(), false) == 0 &&
           (boundary.first != "all" || problem.boundaries.size() <= 2 * std::size_t{dim});
  };
  return Bodies<dim>::plainly_one(problem) && problem.patches.empty() &&
         std::any_of(problem.boundaries.begin(), problem.boundaries.end(), is_clamped);
}

/// Grows with the number of coarser grids on which @p site is still a node. Multigrid fixes all
/// parents of a fixed node, so a pin elsewhere would hold the coarse grids too tightly.
double persistence(const Lattice *lattice, const Site &site)
{
  if (lattice == nullptr)
    return 1;
  // Grids beyond these count alike, so that the score stays within bounds.
  constexpr std::int64_t coarsest = 256 * Lattice::first_side, finest = Lattice::first_side / 64;
  std::int64_t spacing = coarsest;
  for (unsigned d = 0; d < site.size(); ++d)
    while (site[d] != lattice->length(d) && site[d] % spacing != 0 && spacing > finest)
      spacing /= 2;
  return static_cast<double>(spacing);
}

double dot(const Motion &motion, const double *other, const unsigned n)
{
  return std::inner_product(motion.begin(), motion.begin() + n, other, 0.);
}
} // namespace

template <int dim>
FreeMotions<dim>::FreeMotions(const Discretization<dim> &discretization)
    : FreeMotions(discretization, true)
{
}

template <int dim>
FreeMotions<dim>::FreeMotions(const Discretization<dim> &discretization, const bool is_checked)
    : discretization(discretization)
{
  if (is_plainly_held<dim>(discretization.problem()))
    return;
  freedoms = find_freedoms(bodies.emplace(discretization));
  if (std::all_of(freedoms.begin(), freedoms.end(), [](auto &each) { return each.free.empty(); }))
  {
    freedoms.clear();
    bodies.reset();
    return;
  }
  if (is_checked)
    check_equilibrium(*bodies, freedoms);
  places = bodies->places();
  interpolate_motions();
}

template <int dim>
void FreeMotions<dim>::interpolate_motions()
{
  const auto *method = dynamic_cast<const InterpolatesAffineFields<dim> *>(&discretization.method);
  if (method == nullptr)
    return;
  const Numbering &numbering = *discretization.numbering;
  const unsigned block = numbering.block_size();
  const unsigned n = bodies->n_motions();
  shifts.resize(numbering.size());
  std::vector<unsigned> body_after(numbering.n_nodes()); // 0 stands for none.
  const auto add_part = [&](const Element<dim> &element, const Part<dim> &part)
  {
    const unsigned body = bodies->of(part);
    Matrix fields(dim * (dim + 1), n);
    for (unsigned i = 0; i < fields.n_rows(); ++i)
      std::copy_n((*bodies)[body].along(part.cell.vertices[i / dim], i % dim).begin(), n,
                  fields.row(i));
    const Matrix unknowns = method->interpolation(part) * fields;
    for (unsigned i = 0; i < part.n_unknowns; ++i)
    {
      const std::size_t node = element.nodes[(part.first_unknown + i) / block];
      std::copy_n(unknowns.row(i), n, shifts[node * block + i % block].begin());
      body_after[node] = body + 1;
    }
  };
  discretization.for_each_cell(
      [&](const Cell<dim> &, const Element<dim> &element)
      {
        for (const Part<dim> &part : element.parts)
          if (part.piece.volume > 0)
            add_part(element, part);
      });
  numbering.agree(shifts, [](const Motion &a, const Motion &b) { return a == Motion{} ? b : a; });
  numbering.agree(body_after, [](unsigned a, unsigned b) { return std::max(a, b); });
  for (unsigned node = 0; node < places.size(); ++node)
    places[node].body = body_after[node] - 1;
}

template <int dim>
template <typename Visit>
void FreeMotions<dim>::for_each_value(const unsigned n_nodes, const Visit &visit) const
{
  const unsigned block = discretization.numbering->block_size();
  for (unsigned node = 0; node < n_nodes; ++node)
    if (const auto &place = places[node]; place.body != none)
      for (unsigned i = 0; i < block; ++i)
      {
        const std::size_t unknown = std::size_t{node} * block + i;
        const unsigned c = bodies->component(node, i);
        if (!shifts.empty())
          visit(unknown, place.body, shifts[unknown], c == none ? 0 : place.volume);
        else if (c != none)
          visit(unknown, place.body, bodies->shift(place, c), place.volume);
      }
}

/// In each round, each body pins the unknown that its remaining motions move most.
template <int dim>
void FreeMotions<dim>::pin(SystemMatrix &matrix)
{
  if (freedoms.empty())
    return;
  const Numbering &numbering = *matrix.numbering;
  const unsigned n = bodies->n_motions();
  std::vector<Matrix> remaining; // Projectors.
  unsigned n_rounds = 0;
  for (const Freedom &freedom : freedoms)
  {
    remaining.push_back(freedom.free.empty() ? Matrix(n, n)
                                             : transposed_product(freedom.free, freedom.free));
    n_rounds = std::max(n_rounds, freedom.free.n_rows());
  }

  struct Candidate
  {
    double score = 0;
    unsigned body = 0;
    unsigned rank = 0;
    std::size_t unknown = 0;
    Motion shift{};
  };
  const Lattice *lattice = discretization.cuts.mesh.lattice();
  is_pinned.assign(numbering.size(), 0);
  for (unsigned round = 0; round < n_rounds; ++round)
  {
    std::vector<Candidate> best(freedoms.size());
    const auto consider = [&](const Candidate &candidate)
    {
      if (candidate.score > best[candidate.body].score)
        best[candidate.body] = candidate;
    };
    const auto propose = [&](std::size_t unknown, unsigned body, const Motion &shift, double volume)
    {
      if (round >= freedoms[body].free.n_rows() || volume == 0)
        return;
      Candidate candidate{0, body, 0, unknown, {}};
      for (unsigned i = 0; i < n; ++i)
        candidate.shift[i] = dot(shift, remaining[body].row(i), n);
      candidate.score = dot(candidate.shift, candidate.shift.data(), n) *
                        persistence(lattice, numbering.key(unknown / numbering.block_size()).site);
      consider(candidate);
    };
    for_each_value(numbering.n_owned_nodes(), propose);
    for (Candidate &candidate : best)
      candidate.rank = parallel::rank();
    const std::vector<Candidate> all = parallel::gather(best);
    best.assign(best.size(), {});
    std::for_each(all.begin(), all.end(), consider);

    for (const Candidate &winner : best)
      if (winner.score > 0)
      {
        const Matrix shift = as_column(winner.shift, n);
        remaining[winner.body].add(-1 / dot(winner.shift, shift.row(0), n),
                                   shift * shift.transposed());
        if (winner.rank == parallel::rank())
          is_pinned[winner.unknown] = 1;
      }
  }
  numbering.update_ghosts(is_pinned);
  for (std::size_t unknown = 0; unknown < is_pinned.size(); ++unknown)
    if (is_pinned[unknown] != 0)
      matrix.fixed.push_back(unknown);
}

template <int dim>
void FreeMotions<dim>::balance(const SystemMatrix &matrix, Load &load) const
{
  if (freedoms.empty())
    return;
  load.fixed_values.resize(matrix.fixed.size());

  // A mixed method has its inflow among the fixed values.
  Vector lift(load.forces.size());
  for (std::size_t i = 0; i < matrix.fixed.size(); ++i)
    lift[matrix.fixed[i]] = load.fixed_values[i];
  Vector resistance(lift.size());
  if (parallel::any(lift != resistance))
    matrix.apply_unconstrained(lift, resistance);

  const unsigned n = bodies->n_motions();
  const unsigned n_owned = matrix.numbering->n_owned_nodes();
  Moments moments(bodies->size(), n);
  for_each_value(n_owned, [&](std::size_t i, unsigned body, const Motion &shift, double volume)
                 { moments.add(body, shift, volume, load.forces[i] - resistance[i]); });
  moments.sum_over_ranks();

  std::vector<Matrix> work(bodies->size(), Matrix(n, 1));
  std::vector<Matrix> accelerations;
  for (unsigned b = 0; b < bodies->size(); ++b)
  {
    work[b].add(1, moments.field(b));
    accelerations.push_back(moments.fit(b, freedoms[b].free, work[b]));
    work[b].add(-1, moments.mass(b) * accelerations[b]);
    for (const auto &[leader, follows] : freedoms[b].follows)
      work[leader].add(1, transposed_product(follows, work[b]));
  }
  for_each_value(n_owned, [&](std::size_t i, unsigned body, const Motion &shift, double volume)
                 { load.forces[i] -= volume * dot(shift, accelerations[body].row(0), n); });
}

template <int dim>
void FreeMotions<dim>::move_onto_pins(Vector &guess) const
{
  if (freedoms.empty() || !parallel::any(!guess.empty()))
    return;
  Moments moments(bodies->size(), bodies->n_motions());
  for_each_value(discretization.numbering->n_owned_nodes(),
                 [&](std::size_t i, unsigned body, const Motion &shift, double)
                 {
                   if (is_pinned[i] != 0)
                     moments.add(body, shift, 1, guess[i]);
                 });
  subtract_fit(moments, guess);
}

template <int dim>
void FreeMotions<dim>::subtract_fit(Moments &moments, Vector &values) const
{
  moments.sum_over_ranks();
  const unsigned n = bodies->n_motions();
  std::vector<Matrix> motions(bodies->size(), Matrix(n, 1));
  for (unsigned b = bodies->size(); b-- > 0;)
  {
    for (const auto &[leader, follows] : freedoms[b].follows)
      motions[b].add(1, follows * motions[leader]);
    motions[b].add(
        1, moments.fit(b, freedoms[b].free, moments.field(b) - moments.mass(b) * motions[b]));
  }
  for_each_value(discretization.numbering->n_nodes(),
                 [&](std::size_t i, unsigned body, const Motion &shift, double)
                 { values[i] -= dot(shift, motions[body].row(0), n); });
}

template class FreeMotions<2>;
template class FreeMotions<3>;
} // namespace kerf
