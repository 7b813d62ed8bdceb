#pragma once

#include <kerf/base/parallel.h>
#include <kerf/mesh/forest.h>

#include <p4est_extended.h>
#include <p4est_ghost.h>
#include <p8est_extended.h>
#include <p8est_ghost.h>

namespace kerf
{
/// p4est's names for two and three dimensions.
template <int dim>
struct P4est;

#define KERF_P4EST_NAMES(dim, prefix, PREFIX)                                                      \
  template <>                                                                                      \
  struct P4est<dim>                                                                                \
  {                                                                                                \
    using Connectivity = prefix##_connectivity_t;                                                  \
    using Handle = prefix##_t;                                                                     \
    using Tree = prefix##_tree_t;                                                                  \
    using Quadrant = prefix##_quadrant_t;                                                          \
    using Ghosts = prefix##_ghost_t;                                                               \
    static constexpr int bits = PREFIX##_MAXLEVEL;                                                 \
    static constexpr auto connect_full = PREFIX##_CONNECT_FULL;                                    \
    static constexpr auto create = prefix##_new_ext;                                               \
    static constexpr auto destroy = prefix##_destroy;                                              \
    static constexpr auto destroy_connectivity = prefix##_connectivity_destroy;                    \
    static constexpr auto refine = prefix##_refine;                                                \
    static constexpr auto coarsen = prefix##_coarsen;                                              \
    static constexpr auto balance = prefix##_balance;                                              \
    static constexpr auto partition = prefix##_partition;                                          \
    static constexpr auto create_ghosts = prefix##_ghost_new;                                      \
    static constexpr auto destroy_ghosts = prefix##_ghost_destroy;                                 \
    static constexpr auto exchange = prefix##_ghost_exchange_custom;                               \
  };
KERF_P4EST_NAMES(2, p4est, P4EST)
KERF_P4EST_NAMES(3, p8est, P8EST)

template <int dim>
typename P4est<dim>::Connectivity *make_brick(const std::array<unsigned, dim> &n_trees,
                                              const bool periodic)
{
  const auto n = [&](unsigned axis) { return static_cast<int>(n_trees[axis]); };
  const int wrap = periodic ? 1 : 0;
  if constexpr (dim == 2)
    return p4est_connectivity_new_brick(n(0), n(1), wrap, wrap);
  else
    return p8est_connectivity_new_brick(n(0), n(1), n(2), wrap, wrap, wrap);
}

/// Owns p4est's objects. The first mesh is as few trees as can be, evenly refined.
template <int dim>
class Forest<dim>::Trees
{
  using Api = P4est<dim>;
  using Quadrant = typename Api::Quadrant;

public:
  explicit Trees(const Lattice &lattice)
  {
    if (p4est_package_id < 0)
      p4est_init(nullptr, SC_LP_SILENT);
    sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT);
    first_level = __builtin_ctz(lattice.cells[0] | lattice.cells[1] | lattice.cells[dim - 1]);
    std::array<unsigned, dim> n_trees{};
    for (unsigned d = 0; d < dim; ++d)
      n_trees[d] = lattice.cells[d] >> first_level;
    connectivity = make_brick<dim>(n_trees, lattice.periodic);
    handle = Api::create(parallel::communicator(), connectivity, 0, static_cast<int>(first_level),
                         1, 0, nullptr, nullptr);
    partition(nullptr);
  }

  Trees(const Trees &) = delete;
  Trees &operator=(const Trees &) = delete;

  ~Trees()
  {
    Api::destroy_ghosts(ghosts);
    Api::destroy(handle);
    Api::destroy_connectivity(connectivity);
  }

  const typename Api::Handle *p4est() const { return handle; }
  unsigned max_level() const { return Api::bits - 1 - first_level; }
  unsigned n_owned() const { return handle->local_num_quadrants; }
  std::uint64_t first_id() const { return handle->global_first_quadrant[handle->mpirank]; }

  /// The owned leaves, then the ghosts; without ids or hanging nodes.
  std::vector<Leaf> leaves() const
  {
    std::vector<Leaf> result;
    result.reserve(n_owned() + ghosts->ghosts.elem_count);
    for_each_owned([&](int tree, Quadrant &quadrant) { result.push_back(leaf(tree, quadrant)); });
    for (std::size_t g = 0; g < ghosts->ghosts.elem_count; ++g)
    {
      const Quadrant &quadrant = entry<Quadrant>(ghosts->ghosts, g);
      result.push_back(leaf(quadrant.p.piggy3.which_tree, quadrant));
    }
    return result;
  }

  void adapt(const std::vector<Change> &changes)
  {
    label(changes);
    const auto keep = [](auto *, p4est_topidx_t, Quadrant *quadrant)
    { quadrant->p.user_int = static_cast<int>(Change::keep); };
    const auto wants_children = [](auto *, p4est_topidx_t, Quadrant *quadrant) -> int
    { return quadrant->p.user_int == static_cast<int>(Change::refine); };
    const auto wants_parent = [](auto *, p4est_topidx_t, Quadrant **family) -> int
    {
      return std::all_of(family, family + (1U << dim),
                         [](const Quadrant *child)
                         { return child->p.user_int == static_cast<int>(Change::coarsen); });
    };
    Api::coarsen(handle, 0, wants_parent, keep);
    Api::refine(handle, 0, wants_children, keep);
    Api::balance(handle, Api::connect_full, nullptr);
    partition(nullptr);
  }

  /// Siblings stay together, so that coarsening does not depend on the number of ranks.
  void partition(const std::vector<unsigned> *costs)
  {
    if (costs == nullptr)
      Api::partition(handle, 1, nullptr);
    else
    {
      label(*costs);
      Api::partition(handle, 1, [](auto *, p4est_topidx_t, Quadrant *q) { return q->p.user_int; });
    }
    if (ghosts != nullptr)
      Api::destroy_ghosts(ghosts);
    ghosts = Api::create_ghosts(handle, Api::connect_full);
  }

  void update_ghosts(char *values, const std::size_t bytes) const
  {
    std::vector<void *> mirrors;
    for (std::size_t m = 0; m < ghosts->mirrors.elem_count; ++m)
      mirrors.push_back(values + bytes * entry<Quadrant>(ghosts->mirrors, m).p.piggy3.local_num);
    Api::exchange(handle, ghosts, bytes, mirrors.data(), values + bytes * n_owned());
  }

private:
  template <typename T>
  static T &entry(const sc_array_t &array, const std::size_t index)
  {
    return reinterpret_cast<T *>(array.array)[index];
  }

  template <typename Visit>
  void for_each_owned(const Visit &visit) const
  {
    for (int t = handle->first_local_tree; t <= handle->last_local_tree; ++t)
    {
      const sc_array_t &quadrants = entry<typename Api::Tree>(*handle->trees, t).quadrants;
      for (std::size_t q = 0; q < quadrants.elem_count; ++q)
        visit(t, entry<Quadrant>(quadrants, q));
    }
  }

  template <typename T>
  void label(const std::vector<T> &labels)
  {
    auto next = labels.begin();
    for_each_owned([&](int, Quadrant &quadrant)
                   { quadrant.p.user_int = static_cast<int>(*next++); });
  }

  Leaf leaf(const std::size_t tree, const Quadrant &quadrant) const
  {
    const std::int64_t tree_side = Lattice::first_side << first_level;
    const double *origin = connectivity->vertices + 3 * connectivity->tree_to_vertex[tree << dim];
    Site corner{quadrant.x, quadrant.y, 0};
    if constexpr (dim == 3)
      corner[2] = quadrant.z;
    for (unsigned d = 0; d < dim; ++d)
      corner[d] = std::llround(origin[d]) * tree_side + corner[d] * (tree_side >> Api::bits);
    return {corner, 0, quadrant.level - first_level, {}};
  }

  unsigned first_level = 0;
  typename Api::Connectivity *connectivity = nullptr;
  typename Api::Handle *handle = nullptr;
  typename Api::Ghosts *ghosts = nullptr;
};
} // namespace kerf
