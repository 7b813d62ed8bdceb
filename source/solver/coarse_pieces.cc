#include "coarse_pieces.h"

#include <kerf/base/index_table.h>
#include <kerf/base/tensors.h>

#include "base/disjoint_sets.h"

namespace kerf
{
std::shared_ptr<const NodeSets> pieces_of(const SystemMatrix &matrix)
{
  if (matrix.pieces)
    return matrix.pieces;
  auto sets = std::make_shared<NodeSets>();
  const auto kind = [&](const unsigned node)
  {
    const Key &key = matrix.numbering->key(node);
    return std::array<std::uint64_t, 3>{key.copy, key.field, key.block};
  };
  matrix.share->for_each_clique(
      [&](const unsigned *nodes, const unsigned n)
      {
        std::vector<unsigned> sorted(nodes, nodes + n);
        std::sort(sorted.begin(), sorted.end(),
                  [&](unsigned a, unsigned b) { return kind(a) < kind(b); });
        for (unsigned i = 0; i < n; ++i)
        {
          sets->nodes.push_back(sorted[i]);
          if (i + 1 == n || kind(sorted[i + 1]) != kind(sorted[i]))
            sets->close();
        }
      });
  return sets;
}

std::vector<std::uint64_t> name_sets_under(const Prolongation &p, const NodeSets &pieces,
                                           const Numbering &fine)
{
  DisjointSets sets(p.nodes.size());
  std::vector<std::pair<std::size_t, unsigned>> latest(
      p.n_coarse_nodes, {pieces.size(), 0}); // A piece and its entry.
  for (std::size_t piece = 0; piece < pieces.size(); ++piece)
    for (std::size_t i = pieces.start[piece]; i < pieces.start[piece + 1]; ++i)
      for (std::size_t k = p.start[pieces.nodes[i]]; k < p.start[pieces.nodes[i] + 1]; ++k)
        if (auto &[seen_in, entry] = latest[p.nodes[k]]; seen_in == piece)
          sets.join(entry, k);
        else
          latest[p.nodes[k]] = {piece, k};

  // A set goes by its least fine node. The ranks that share a node have its entries in one order.
  using Names = std::array<std::uint64_t, 8>;
  std::vector<Names> of_nodes(fine.n_nodes());
  for (unsigned node = 0; node < fine.n_nodes(); ++node)
    of_nodes[node].fill(fine.global_index(node));
  std::vector<std::uint64_t> names(p.nodes.size(), ~std::uint64_t{0});
  const auto for_each_entry = [&](const auto &visit)
  {
    for (unsigned node = 0; node < fine.n_nodes(); ++node)
      for (std::size_t k = p.start[node]; k < p.start[node + 1]; ++k)
        visit(of_nodes[node][k - p.start[node]], names[sets.least(k)]);
  };
  for (bool has_changed = true; has_changed;)
  {
    for_each_entry([](const std::uint64_t own, std::uint64_t &of_set)
                   { of_set = std::min(of_set, own); });
    for_each_entry([](std::uint64_t &own, const std::uint64_t of_set) { own = of_set; });
    if (parallel::n_ranks() == 1)
      break;
    fine.agree(of_nodes,
               [](Names a, const Names &b)
               {
                 std::transform(a.begin(), a.end(), b.begin(), a.begin(),
                                [](auto x, auto y) { return std::min(x, y); });
                 return a;
               });
    has_changed = false;
    for_each_entry([&](const std::uint64_t own, const std::uint64_t of_set)
                   { has_changed = has_changed || own != of_set; });
    has_changed = parallel::any(has_changed);
  }
  for (std::size_t k = 0; k < names.size(); ++k)
    names[k] = names[sets.least(k)];
  return names;
}

std::shared_ptr<const NodeSets> coarse_pieces(const Prolongation &p, const NodeSets &pieces)
{
  auto result = std::make_shared<NodeSets>();
  IndexTable<std::uint64_t> seen; // By a hash: a rare mistake only splits a coarse unknown.
  std::vector<std::size_t> latest(p.n_coarse_nodes, pieces.size());
  for (std::size_t piece = 0; piece < pieces.size(); ++piece)
  {
    std::uint64_t hash = 0;
    for (std::size_t i = pieces.start[piece]; i < pieces.start[piece + 1]; ++i)
      for (std::size_t k = p.start[pieces.nodes[i]]; k < p.start[pieces.nodes[i] + 1]; ++k)
        if (std::exchange(latest[p.nodes[k]], piece) != piece)
        {
          result->nodes.push_back(p.nodes[k]);
          hash += hash_of(std::array<std::uint64_t, 2>{p.nodes[k] + 1, p.nodes[k]});
        }
    if (seen.insert(hash) == result->size())
      result->close();
    else
      result->nodes.resize(result->start.back());
  }
  return result;
}
} // namespace kerf
