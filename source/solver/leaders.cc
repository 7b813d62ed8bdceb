#include "leaders.h"

#include <numeric>

namespace kerf
{
namespace
{
void add_leader(const Leader &leader, Leaders &leaders)
{
  const auto same = std::find_if(leaders.begin(), leaders.end(),
                                 [&](const Leader &other)
                                 { return other.share > 0 && other.node == leader.node; });
  if (same != leaders.end())
    same->share += leader.share;
  else if (leader.share > leaders.back().share)
    leaders.back() = leader;
  std::sort(leaders.begin(), leaders.end(),
            [](const Leader &a, const Leader &b) { return a.share > b.share; });
}
} // namespace

std::vector<Leaders> find_leaders(const SystemMatrix &matrix, const SparseMatrix &entries,
                                  const Prolongation &p, const std::vector<std::uint64_t> &copies,
                                  const std::vector<std::uint64_t> &grains)
{
  // Between like materials the penalty is most of both diagonals, and neither leads.
  constexpr double least_contrast = 3;
  const Numbering &numbering = *matrix.numbering;
  const unsigned b = numbering.block_size();
  const Vector diagonal = matrix.diagonal();
  const Flags is_fixed = matrix.fixed_flags();
  const auto sum_at = [&](const auto &values, const std::size_t node)
  { return std::accumulate(&values[node * b], &values[node * b] + b, 0.); };

  std::vector<Leaders> leaders(numbering.n_nodes());
  for (unsigned node = 0; node < numbering.n_nodes(); ++node)
    for (std::size_t k = entries.start[node]; k < entries.start[node + 1]; ++k)
    {
      const unsigned other = entries.columns[k];
      const double own = sum_at(diagonal, node);
      if (numbering.key(other).site != numbering.key(node).site || !(own > 0) ||
          sum_at(diagonal, other) < least_contrast * own || sum_at(is_fixed, node) > 0 ||
          p.start[other + 1] - p.start[other] != p.start[node + 1] - p.start[node])
        continue;
      Leader leader{0, grains[other], {}, numbering.global_index(other)};
      for (unsigned c = 0; c < b; ++c)
        leader.share -= entries.block(k)[c * b + c] / own;
      std::copy(copies.data() + p.start[other], copies.data() + p.start[other + 1],
                leader.parents.begin());
      add_leader(leader, leaders[node]);
    }
  numbering.agree(leaders,
                  [](Leaders sum, const Leaders &more)
                  {
                    for (const Leader &leader : more)
                      add_leader(leader, sum);
                    return sum;
                  });

  for (Leaders &own : leaders)
  {
    double total = 0;
    for (const Leader &leader : own)
      total += leader.share;
    for (Leader &leader : own)
      leader.share /= std::max(total, 1.);
  }
  return leaders;
}
} // namespace kerf
