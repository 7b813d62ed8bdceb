#include <kerf/solver/grains.h>
#include <kerf/system/components.h>

#include "coarse_pieces.h"

#include <map>

namespace kerf
{
namespace
{
using Labels = std::vector<std::uint64_t>;
constexpr std::uint64_t unlabelled = ~std::uint64_t{0};

/// For each node, the least global index among those that @p pieces link it with, as far as they
/// count.
template <typename Counts>
Labels connected_labels(const Numbering &numbering, const NodeSets &pieces, const Counts &counts)
{
  Components components(numbering);
  for (std::size_t piece = 0; piece < pieces.size(); ++piece)
  {
    std::optional<unsigned> first;
    for (std::size_t i = pieces.start[piece]; i < pieces.start[piece + 1]; ++i)
      if (const unsigned node = pieces.nodes[i]; counts(node))
        components.join(*(first = first.value_or(node)), node);
  }
  Labels labels(numbering.n_nodes());
  for (unsigned node = 0; node < labels.size(); ++node)
    labels[node] = numbering.global_index(node);
  return components.least(std::move(labels));
}

/// For each label, its nodes off the band and on it, over all ranks.
std::map<std::uint64_t, std::array<std::uint64_t, 2>> count_nodes(const SystemMatrix &matrix,
                                                                  const Labels &labels)
{
  std::map<std::uint64_t, std::array<std::uint64_t, 2>> counts;
  for (unsigned node = 0; node < matrix.numbering->n_owned_nodes(); ++node)
    ++counts[labels[node]][matrix.in_band[node] != 0 ? 1 : 0];
  std::vector<std::array<std::uint64_t, 3>> own;
  own.reserve(counts.size());
  for (const auto &[label, count] : std::exchange(counts, {}))
    own.push_back({label, count[0], count[1]});
  for (const auto &[label, off_band, on_band] : parallel::gather(own))
  {
    counts[label][0] += off_band;
    counts[label][1] += on_band;
  }
  return counts;
}

/// Gives the unlabelled neighbours of labelled nodes the least of their labels.
void spread(const Numbering &numbering, const NodeSets &pieces, Labels &labels)
{
  Labels next = labels;
  for (std::size_t piece = 0; piece < pieces.size(); ++piece)
  {
    std::uint64_t least = unlabelled;
    for (std::size_t i = pieces.start[piece]; i < pieces.start[piece + 1]; ++i)
      least = std::min(least, labels[pieces.nodes[i]]);
    for (std::size_t i = pieces.start[piece]; i < pieces.start[piece + 1]; ++i)
      if (const unsigned node = pieces.nodes[i]; labels[node] == unlabelled)
        next[node] = std::min(next[node], least);
  }
  numbering.agree(next, [](std::uint64_t a, std::uint64_t b) { return std::min(a, b); });
  labels = std::move(next);
}
} // namespace

std::vector<std::uint64_t> find_grains(const SystemMatrix &matrix)
{
  const Numbering &numbering = *matrix.numbering;
  const std::shared_ptr<const NodeSets> sets = pieces_of(matrix);
  const Labels pieces = connected_labels(numbering, *sets, [](unsigned) { return true; });
  Labels grains =
      connected_labels(numbering, *sets, [&](unsigned node) { return matrix.in_band[node] == 0; });
  for (unsigned node = 0; node < grains.size(); ++node)
    if (matrix.in_band[node] != 0)
      grains[node] = unlabelled;

  const auto has_bulk = [](const auto &entry) { return entry.second[0] >= least_bulk; };
  const auto of_pieces = count_nodes(matrix, pieces);
  const auto of_cores = count_nodes(matrix, grains);
  if (std::count_if(of_cores.begin(), of_cores.end(), has_bulk) <=
      std::count_if(of_pieces.begin(), of_pieces.end(), has_bulk))
    return pieces;

  for (std::uint64_t &grain : grains)
    if (const auto core = of_cores.find(grain); core != of_cores.end() && !has_bulk(*core))
      grain = unlabelled;
  constexpr unsigned n_layers = 4; // As thick as the band can be.
  for (unsigned layer = 0; layer < n_layers; ++layer)
    spread(numbering, *sets, grains);
  for (unsigned node = 0; node < grains.size(); ++node)
    if (grains[node] == unlabelled)
      grains[node] = pieces[node];
  return grains;
}

GrainSurvey::GrainSurvey(const SystemMatrix &matrix, const std::vector<std::uint64_t> &labels)
{
  double n_on_band = 0;
  for (const auto &[label, count] : count_nodes(matrix, labels))
  {
    ++n_grains;
    n_on_band += static_cast<double>(count[1]);
    share_without_bulk += static_cast<double>(count[0] < least_bulk ? count[1] : 0);
  }
  share_without_bulk /= std::max(n_on_band, 1.);
}
} // namespace kerf
