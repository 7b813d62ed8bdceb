#include <kerf/base/index_table.h>
#include <kerf/solver/dissection.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace kerf
{
namespace
{
using Nodes = std::vector<unsigned>;

/// Each coordinate counts the steps from a node that is far from those before.
std::vector<Site> graph_coordinates(const BlockRows &matrix)
{
  std::vector<Site> sites(matrix.rows.size());
  Nodes starts(matrix.rows.size());
  std::iota(starts.begin(), starts.end(), 0);
  for (const unsigned axis : {0, 0, 1, 2})
  {
    const auto remoteness = [&](const unsigned node)
    { return axis < 2 ? sites[node][0] : std::min(sites[node][0], sites[node][1]); };
    std::stable_sort(starts.begin(), starts.end(),
                     [&](unsigned a, unsigned b) { return remoteness(a) > remoteness(b); });
    std::vector<bool> seen(matrix.rows.size());
    Nodes queue;
    for (const unsigned start : starts)
    {
      if (seen[start])
        continue;
      seen[start] = true;
      sites[start][axis] = queue.empty() ? 0 : sites[queue.back()][axis] + 2;
      queue.push_back(start);
      for (std::size_t next = queue.size() - 1; next < queue.size(); ++next)
        for (const auto &[column, block] : matrix.rows[queue[next]])
          if (!seen[column])
          {
            seen[column] = true;
            sites[column][axis] = sites[queue[next]][axis] + 1;
            queue.push_back(column);
          }
    }
  }
  return sites;
}

/// For each axis, the number of different coordinates below a site's own.
using Ranks = std::array<unsigned, 3>;

std::vector<Ranks> ranks_of(const std::vector<Site> &sites)
{
  std::vector<Ranks> ranks(sites.size());
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    IndexTable<std::int64_t> distinct;
    for (unsigned node = 0; node < sites.size(); ++node)
      ranks[node][axis] = distinct.insert(sites[node][axis]);
    std::vector<std::int64_t> rising = distinct.keys();
    std::sort(rising.begin(), rising.end());
    Nodes rank_of(rising.size());
    for (unsigned rank = 0; rank < rising.size(); ++rank)
      rank_of[distinct.find(rising[rank])] = rank;
    for (Ranks &own : ranks)
      own[axis] = rank_of[own[axis]];
  }
  return ranks;
}

class Dissector
{
public:
  Dissector(const BlockRows &matrix, const std::vector<Site> &real_sites, Dissection &result)
      : sites(ranks_of(real_sites)), reaches(sites),
        min_nodes(most_unknowns_left_whole / matrix.block_size), result(result)
  {
    for (unsigned node = 0; node < matrix.rows.size(); ++node)
    {
      Ranks reach = sites[node];
      for (const auto &[column, block] : matrix.rows[node])
        reach = {std::max(reach[0], sites[column][0]), std::max(reach[1], sites[column][1]),
                 std::max(reach[2], sites[column][2])};
      reaches[node] = reach;
    }
  }

  /// Returns the index of the front at the top.
  unsigned dissect(Nodes nodes)
  {
    Nodes children;
    if (const Plane plane = best_plane(nodes); plane.axis < 3)
    {
      std::array<Nodes, 3> parts;
      for (const unsigned node : nodes)
        parts[reaches[node][plane.axis] <= plane.position ? 0
              : sites[node][plane.axis] > plane.position  ? 1
                                                          : 2]
            .push_back(node);
      nodes = std::move(parts[2]);
      children = {dissect(std::move(parts[0])), dissect(std::move(parts[1]))};
    }
    result.fronts.push_back({static_cast<unsigned>(result.order.size()),
                             static_cast<unsigned>(nodes.size()),
                             children,
                             {}});
    result.order.insert(result.order.end(), nodes.begin(), nodes.end());
    return result.fronts.size() - 1;
  }

private:
  /// Dividing a smaller front would save less than each further front costs.
  static constexpr unsigned most_unknowns_left_whole = 64;
  /// The nodes over those on the smaller side of a plane. It keeps the recursion shallow.
  static constexpr std::size_t worst_imbalance = 20;

  /// Its separator is the nodes up to it that couple to one beyond it.
  struct Plane
  {
    unsigned axis = 3;
    unsigned position = 0;
    double cost = std::numeric_limits<double>::infinity();
  };

  Plane best_plane(const Nodes &nodes) const
  {
    Plane best;
    const std::size_t n = nodes.size();
    for (unsigned axis = 0; axis < 3 && n > min_nodes; ++axis)
    {
      unsigned low = std::numeric_limits<unsigned>::max();
      unsigned high = 0;
      for (const unsigned node : nodes)
      {
        low = std::min(low, sites[node][axis]);
        high = std::max(high, sites[node][axis]);
      }
      Nodes n_starting(high - low + 1);
      Nodes n_ending(high - low + 1);
      for (const unsigned node : nodes)
      {
        ++n_starting[sites[node][axis] - low];
        ++n_ending[std::min(reaches[node][axis], high) - low];
      }
      std::size_t n_up_to = 0;
      std::size_t n_clear = 0;
      for (unsigned position = low; position < high; ++position)
      {
        n_up_to += n_starting[position - low];
        n_clear += n_ending[position - low];
        const auto cost = static_cast<double>(n_up_to - n_clear + 1) /
                          static_cast<double>(n_clear * (n - n_up_to));
        if (worst_imbalance * std::min(n_clear, n - n_up_to) >= n && cost < best.cost)
          best = {axis, position, cost};
      }
    }
    return best;
  }

  std::vector<Ranks> sites;
  std::vector<Ranks> reaches; ///< The greatest coordinates among each node's neighbours.
  std::size_t min_nodes;
  Dissection &result;
};
} // namespace

Dissection::Dissection(const BlockRows &matrix, std::vector<Site> sites)
    : place_of(matrix.rows.size())
{
  if (std::all_of(sites.begin(), sites.end(),
                  [](const Site &site) { return site[1] == 0 && site[2] == 0; }))
    sites = graph_coordinates(matrix);
  Nodes all(matrix.rows.size());
  std::iota(all.begin(), all.end(), 0);
  Dissector(matrix, sites, *this).dissect(std::move(all));
  for (unsigned place = 0; place < order.size(); ++place)
    place_of[order[place]] = place;

  std::vector<const Front *> last_user(order.size());
  for (Front &front : fronts)
  {
    const auto use = [&](const unsigned place)
    {
      if (place >= front.first && last_user[place] != &front)
        front.places.push_back(place);
      last_user[place] = &front;
    };
    for (unsigned place = front.first; place < front.first + front.n_pivots; ++place)
    {
      use(place);
      for (const auto &[column, block] : matrix.rows[order[place]])
        use(place_of[column]);
    }
    for (const unsigned child : front.children)
      std::for_each(fronts[child].places.begin(), fronts[child].places.end(), use);
    std::sort(front.places.begin(), front.places.end());
  }
}
} // namespace kerf
