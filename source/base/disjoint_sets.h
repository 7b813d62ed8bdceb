#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace kerf
{
/// Sets of the numbers from 0, which can be joined. A set goes by its least member, which unlike
/// the root of Boost's disjoint_sets does not depend on the order of the joins.
class DisjointSets
{
public:
  explicit DisjointSets(const std::size_t n) : parents(n)
  {
    std::iota(parents.begin(), parents.end(), 0);
  }

  unsigned least(unsigned member)
  {
    while (parents[member] != member)
      member = parents[member] = parents[parents[member]];
    return member;
  }

  void join(const unsigned a, const unsigned b)
  {
    const auto [low, high] = std::minmax({least(a), least(b)});
    parents[high] = low;
  }

private:
  std::vector<unsigned> parents;
};
} // namespace kerf
