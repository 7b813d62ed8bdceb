#include <kerf/base/index_table.h>
#include <kerf/base/simd.h>
#include <kerf/system/numbering.h>

#include <numeric>

namespace kerf
{
namespace
{
/// The ranks that use a key meet at a rank that depends on the key alone: its registrar.
class Registry
{
public:
  explicit Registry(const std::vector<Key> &keys) : sent(parallel::n_ranks())
  {
    // Only keys within reach of another rank can be shared.
    const std::vector<Reach> reaches = parallel::gather(reaches_of(keys));
    const unsigned me = parallel::rank();
    std::vector<std::vector<Key>> messages(sent.size());
    std::vector<Reach> others;
    for (std::size_t start = 0; start < keys.size(); start += chunk_size(keys))
    {
      const std::size_t end = std::min(keys.size(), start + chunk_size(keys));
      const Reach own = reach_of(keys, start, end);
      others.clear();
      std::copy_if(reaches.begin(), reaches.end(), std::back_inserter(others),
                   [&](const Reach &other) { return other.rank != me && other.meets(own); });
      for (std::size_t i = start; i < end; ++i)
        if (const Reach site{keys[i].site, keys[i].site, me};
            std::any_of(others.begin(), others.end(),
                        [&](const Reach &other) { return other.meets(site); }))
        {
          const unsigned registrar = (hash_of(keys[i]) >> 40U) % sent.size();
          messages[registrar].push_back(keys[i]);
          sent[registrar].push_back(i);
        }
    }

    IndexTable<Key> table;
    for (const std::vector<Key> &message : parallel::exchange(messages))
    {
      std::vector<unsigned> &indices = entries.emplace_back();
      for (const Key &key : message)
        indices.push_back(table.insert(key));
    }
    n_entries = table.size();
  }

  /// Replaces each value by the least that any rank has for the same key.
  void minimize(std::vector<std::uint64_t> &values) const
  {
    std::vector<std::vector<std::uint64_t>> messages(sent.size());
    for (unsigned r = 0; r < sent.size(); ++r)
      for (const unsigned i : sent[r])
        messages[r].push_back(values[i]);
    messages = parallel::exchange(messages);
    std::vector<std::uint64_t> least(n_entries, ~std::uint64_t{0});
    for (unsigned r = 0; r < sent.size(); ++r)
      for (std::size_t i = 0; i < entries[r].size(); ++i)
        least[entries[r][i]] = std::min(least[entries[r][i]], messages[r][i]);
    for (unsigned r = 0; r < sent.size(); ++r)
      for (std::size_t i = 0; i < entries[r].size(); ++i)
        messages[r][i] = least[entries[r][i]];
    messages = parallel::exchange(messages);
    for (unsigned r = 0; r < sent.size(); ++r)
      for (std::size_t i = 0; i < sent[r].size(); ++i)
        values[sent[r][i]] = messages[r][i];
  }

private:
  /// A box round some of a rank's sites.
  struct Reach
  {
    Site lower;
    Site upper;
    std::uint64_t rank;

    bool meets(const Reach &other) const
    {
      for (unsigned d = 0; d < 3; ++d)
        if (other.upper[d] < lower[d] || upper[d] < other.lower[d])
          return false;
      return true;
    }
  };

  /// More boxes fit a rank's sites closer, but every rank gets them all.
  static constexpr std::size_t most_reaches = 32;

  static std::size_t chunk_size(const std::vector<Key> &keys)
  {
    return keys.size() / most_reaches + 1;
  }

  static Reach reach_of(const std::vector<Key> &keys, const std::size_t start,
                        const std::size_t end)
  {
    Reach reach{keys[start].site, keys[start].site, parallel::rank()};
    for (std::size_t i = start; i < end; ++i)
      for (unsigned d = 0; d < 3; ++d)
      {
        reach.lower[d] = std::min(reach.lower[d], keys[i].site[d]);
        reach.upper[d] = std::max(reach.upper[d], keys[i].site[d]);
      }
    return reach;
  }

  static std::vector<Reach> reaches_of(const std::vector<Key> &keys)
  {
    std::vector<Reach> reaches;
    for (std::size_t start = 0; start < keys.size(); start += chunk_size(keys))
      reaches.push_back(reach_of(keys, start, std::min(keys.size(), start + chunk_size(keys))));
    return reaches;
  }

  std::vector<std::vector<unsigned>> sent;    ///< To each registrar, which of the keys.
  std::vector<std::vector<unsigned>> entries; ///< From each rank, which of the registered keys.
  unsigned n_entries = 0;
};
} // namespace

Numbering::Numbering(const std::vector<Key> &keys, const unsigned block_size,
                     std::vector<unsigned> &renumbering)
    : block(block_size), node_keys(keys.size())
{
  const Registry registry(keys);
  const unsigned me = parallel::rank();
  std::vector<std::uint64_t> indices(keys.size(), me);
  registry.minimize(indices); // The lowest rank that uses a key owns it.

  n_owned = std::count(indices.begin(), indices.end(), me);
  first_owned = parallel::offset(n_owned);
  renumbering.resize(keys.size());
  std::vector<unsigned> ghost_keys;
  for (unsigned i = 0, next = 0; i < keys.size(); ++i)
    if (indices[i] == me)
    {
      renumbering[i] = next;
      indices[i] = first_owned + next++;
    }
    else
    {
      ghost_keys.push_back(i);
      indices[i] = ~std::uint64_t{0};
    }
  registry.minimize(indices);

  std::sort(ghost_keys.begin(), ghost_keys.end(),
            [&](unsigned a, unsigned b) { return indices[a] < indices[b]; });
  for (const unsigned i : ghost_keys)
  {
    renumbering[i] = n_owned + ghosts.size();
    ghosts.push_back(indices[i]);
  }
  for (unsigned i = 0; i < keys.size(); ++i)
    node_keys[renumbering[i]] = keys[i];
  halo = Halo(n_owned, ghosts);
}

double Numbering::dot(const Vector &a, const Vector &b) const
{
  double result = 0;
  simd::run(
      [&, n = n_owned_values(a)](auto)
      {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (std::size_t i = 0; i < n; ++i)
          sum += a[i] * b[i];
        result = sum;
      });
  return parallel::sum(result);
}
} // namespace kerf
