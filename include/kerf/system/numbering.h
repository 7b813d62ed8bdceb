#pragma once

#include <kerf/base/halo.h>
#include <kerf/mesh/lattice.h>

#include <deal.II/base/exceptions.h>

namespace kerf
{
/// Names a *node*: a block of unknowns that are stored together, such as a displacement's
/// components at one place.
struct Key
{
  Site site;
  std::uint64_t copy : 48;
  std::uint64_t field : 8;
  std::uint64_t block : 8; ///< Where a field has several blocks at one site.
};

/// The unknowns of a rank's nodes, block by block: its own, then its ghosts.
using Vector = std::vector<double>;

/// Gives each node one owner and one global index. Locally the owned nodes come first.
class Numbering
{
public:
  /// Numbers the distinct @p keys that this rank uses. Key i becomes node renumbering[i].
  /// Collective.
  Numbering(const std::vector<Key> &keys, unsigned block_size, std::vector<unsigned> &renumbering);

  unsigned block_size() const { return block; }
  unsigned n_owned_nodes() const { return n_owned; }
  unsigned n_nodes() const { return node_keys.size(); }
  std::uint64_t n_global_nodes() const { return halo.n_global(); }

  std::size_t owned_size() const { return std::size_t{n_owned} * block; }
  std::size_t size() const { return node_keys.size() * block; }
  std::uint64_t global_size() const { return halo.n_global() * block; }

  /// Solvers bundle several loads in one Vector, with each unknown's values side by side.
  unsigned n_loads(const std::size_t n_values) const
  {
    return n_values > size() && size() > 0 ? n_values / size() : 1;
  }
  std::size_t n_owned_values(const Vector &bundle) const
  {
    return owned_size() * n_loads(bundle.size());
  }

  const Key &key(const unsigned node) const
  {
    AssertIndexRange(node, node_keys.size());
    return node_keys[node];
  }
  /// Solvers want a key's site to be a place. The new keys must be as distinct as the old.
  void rename(const unsigned node, const Key &key) { node_keys[node] = key; }
  std::uint64_t global_index(const unsigned node) const
  {
    return node < n_owned ? first_owned + node : ghosts[node - n_owned];
  }
  unsigned owner(const std::uint64_t global_index) const { return halo.owner(global_index); }

  /// These take one value per unknown or one per node. Collective.
  template <typename T>
  void update_ghosts(std::vector<T> &values) const
  {
    const unsigned width = width_of(values.size());
    halo.update(values.data(), values.data() + std::size_t{n_owned} * width, width);
  }

  /// Folds the ghosts' values into their owners', and leaves the ghosts as they were.
  template <typename T, typename Operation = std::plus<T>>
  void collect(std::vector<T> &values, const Operation &operation = {}) const
  {
    const unsigned width = width_of(values.size());
    halo.combine(values.data(), values.data() + std::size_t{n_owned} * width, width, operation);
  }

  /// collect(), then update_ghosts().
  template <typename T, typename Operation = std::plus<T>>
  void agree(std::vector<T> &values, const Operation &operation = {}) const
  {
    collect(values, operation);
    update_ghosts(values);
  }

  double dot(const Vector &a, const Vector &b) const;

private:
  unsigned width_of(const std::size_t n_values) const
  {
    Assert(n_values == n_nodes() || n_values == size() * n_loads(n_values),
           dealii::ExcDimensionMismatch2(n_values, n_nodes(), size()));
    return n_values == n_nodes() ? 1 : block * n_loads(n_values);
  }

  unsigned block;
  unsigned n_owned = 0;
  std::uint64_t first_owned = 0;
  std::vector<Key> node_keys;
  std::vector<std::uint64_t> ghosts;
  Halo halo;
};

/// Lists of nodes, one after the other.
struct NodeSets
{
  void close() { start.push_back(nodes.size()); }
  std::size_t size() const { return start.size() - 1; }

  std::vector<std::size_t> start{0}; ///< Of each list, and the end of the last.
  std::vector<unsigned> nodes;
};

/// Yes or no for each node or unknown; unlike std::vector<bool>, it can be sent.
using Flags = std::vector<std::uint8_t>;
} // namespace kerf
