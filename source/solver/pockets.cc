#include "pockets.h"

#include <kerf/base/index_table.h>
#include <kerf/system/components.h>
#include <kerf/system/mixed.h>
#include <kerf/system/pressure.h>

#include "system/structure.h"

namespace kerf
{
namespace
{
/// Below this contrast the mass matrix is near enough.
constexpr double least_contrast = 8;

/// Pockets are pressed with random signs, so that their effects on each other cancel in the mean.
constexpr unsigned n_pressings = 4;

/// For each node, its connected piece of the pressure; and how many there are. Collective.
template <int dim>
std::pair<std::vector<unsigned>, unsigned>
pieces_of_pressure(const Discretization<dim> &discretization)
{
  const Numbering &numbering = *discretization.numbering;
  const unsigned field = pressure_field(discretization);
  Components components(numbering);
  const auto join = [&](const Element<dim> &element, const Part<dim> &a, const Part<dim> &b)
  {
    const unsigned first = pressures_of(discretization, element, a).front();
    for (const unsigned pressure : pressures_of(discretization, element, b))
      components.join(first, pressure);
  };
  discretization.for_each_cell(
      [&](const Cell<dim> &, const Element<dim> &element)
      {
        for (const Part<dim> &part : element.parts)
          join(element, part, part);
      });
  if (is_discontinuous<dim>(discretization.fields[field]))
    for (const InnerFace &face : discretization.faces)
      for_each_pair(discretization, face,
                    [&](const Element<dim> &pair) { join(pair, pair.parts[0], pair.parts[1]); });

  std::vector<std::uint64_t> labels(numbering.n_nodes());
  for (unsigned i = 0; i < labels.size(); ++i)
    labels[i] = numbering.global_index(i);
  labels = components.least(labels);
  std::vector<std::uint64_t> names; // Rising, as each is the index of an owned node.
  for (unsigned i = 0; i < numbering.n_owned_nodes(); ++i)
    if (numbering.key(i).field == field && labels[i] == numbering.global_index(i))
      names.push_back(labels[i]);
  names = parallel::gather(names);
  std::vector<unsigned> pieces(labels.size());
  for (unsigned i = 0; i < labels.size(); ++i)
    pieces[i] = std::lower_bound(names.begin(), names.end(), labels[i]) - names.begin();
  return {pieces, names.size()};
}
} // namespace

template <int dim>
Pockets::Pockets(const Discretization<dim> &discretization, const SystemMatrix &matrix,
                 const Solve &displacements)
{
  const auto [piece_of, n_pieces] = pieces_of_pressure(discretization);
  std::vector<double> volumes(n_pieces);
  std::vector<double> masses(n_pieces);
  double stiffest = 0;
  for_each_pressure<dim>(discretization,
                         [&, &piece_of = piece_of](const Part<dim> &part, const auto &unknowns,
                                                   const Matrix &, const auto &moduli)
                         {
                           const unsigned piece = piece_of[unknowns.front()];
                           volumes[piece] += part.piece.volume;
                           for (unsigned q = 0; q < moduli.size(); ++q)
                           {
                             masses[piece] += part.piece.rule.weights[q] / (2 * moduli[q].mu);
                             stiffest = std::max(stiffest, moduli[q].mu);
                           }
                         });
  parallel::sum(volumes);
  parallel::sum(masses);
  stiffest = parallel::max(stiffest);

  std::vector<unsigned> pocket_of(n_pieces, none);
  std::vector<unsigned> soft;
  for (unsigned piece = 0; piece < n_pieces; ++piece)
    if (masses[piece] > least_contrast * volumes[piece] / (2 * stiffest))
    {
      pocket_of[piece] = soft.size();
      soft.push_back(piece);
    }
  const Numbering &numbering = *matrix.numbering;
  for (unsigned i = 0; i < numbering.n_owned_nodes(); ++i)
    if (numbering.key(i).field == pressure_field(discretization) && pocket_of[piece_of[i]] != none)
      members.push_back({i, pocket_of[piece_of[i]], discretization.unity(i)});
  gains.resize(soft.size());
  if (soft.empty())
    return;

  const std::vector<double> measured = compliances(matrix, displacements);
  for (unsigned p = 0; p < soft.size(); ++p)
  {
    // No wall is stiffer than an endless one of the stiffest material.
    const double compliance = std::max(measured[p], volumes[soft[p]] / (2 * stiffest));
    gains[p] = std::max(1 / compliance - 1 / masses[soft[p]], 0.);
  }
}

std::vector<double> Pockets::sums_of(const Vector &values) const
{
  std::vector<double> sums(gains.size());
  for (const Member &member : members)
    sums[member.pocket] += member.unity * values[member.unknown];
  parallel::sum(sums);
  return sums;
}

std::vector<double> Pockets::compliances(const SystemMatrix &matrix,
                                         const Solve &displacements) const
{
  const unsigned n_samples = gains.size() == 1 ? 1 : n_pressings;
  std::vector<double> means(gains.size());
  for (std::uint64_t sample = 1; sample <= n_samples; ++sample)
  {
    const auto sign = [&](const std::uint64_t pocket) {
      return (hash_of(std::array{pocket + 1, sample}) >> 40U & 1U) == 0 ? 1. : -1.;
    };
    Vector state(matrix.numbering->size());
    for (const Member &member : members)
      state[member.unknown] = -sign(member.pocket) * member.unity;
    Vector forces;
    matrix.apply(state, forces);
    std::transform(forces.begin(), forces.end(), forces.begin(), std::negate<>());
    displacements(forces, state);
    matrix.apply(state, forces);
    const std::vector<double> changes = sums_of(forces);
    for (unsigned p = 0; p < means.size(); ++p)
      means[p] += std::abs(changes[p]) / n_samples;
  }
  return means;
}

void Pockets::correct(const Vector &b, Vector &x) const
{
  if (gains.empty())
    return;
  const std::vector<double> sums = sums_of(b);
  for (const Member &member : members)
    x[member.unknown] += member.unity * gains[member.pocket] * sums[member.pocket];
}

template Pockets::Pockets(const Discretization<2> &, const SystemMatrix &, const Solve &);
template Pockets::Pockets(const Discretization<3> &, const SystemMatrix &, const Solve &);
} // namespace kerf
