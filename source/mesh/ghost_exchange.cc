#include "ghost_exchange.h"

#include <kerf/base/halo.h>

namespace kerf
{
template <int dim>
GhostExchange::GhostExchange(const Mesh<dim> &mesh) : ghosts(parallel::n_ranks())
{
  const Halo ranks(mesh.n_owned_cells(), {}); // Ids run through one rank after the other.
  std::vector<std::vector<std::uint64_t>> wanted(parallel::n_ranks());
  for (unsigned c = mesh.n_owned_cells(); c < mesh.n_cells(); ++c)
  {
    const std::uint64_t id = mesh.cell(c).id;
    wanted[ranks.owner(id)].push_back(id);
    ghosts[ranks.owner(id)].push_back(c);
  }
  for (const std::vector<std::uint64_t> &ids : parallel::exchange(wanted))
  {
    std::vector<unsigned> &cells = mirrors.emplace_back();
    for (const std::uint64_t id : ids)
      cells.push_back(id - ranks.first_owned());
  }
}

void GhostExchange::run(const std::function<void(Archive &, unsigned)> &transfer) const
{
  std::vector<std::vector<char>> messages(mirrors.size());
  for (const bool is_reading : {false, true})
  {
    if (is_reading)
      messages = parallel::exchange(messages);
    for (unsigned rank = 0; rank < messages.size(); ++rank)
    {
      Archive archive(messages[rank], is_reading);
      for (const unsigned cell : (is_reading ? ghosts : mirrors)[rank])
        transfer(archive, cell);
    }
  }
}

template GhostExchange::GhostExchange(const Mesh<2> &);
template GhostExchange::GhostExchange(const Mesh<3> &);
} // namespace kerf
