#include "grid.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace kerf::grid
{
Grid::Grid(const unsigned dim, const Box &box, const std::array<unsigned, 3> &cells,
           const bool is_periodic)
    : dim(dim), box(box), is_periodic(is_periodic), cells{1, 1, 1}
{
  for (unsigned axis = 0; axis < dim; ++axis)
    this->cells[direction(axis)] = cells[axis];
  share_out();
}

void Grid::share_out()
{
  const std::int64_t n_ranks = parallel::n_ranks();
  starts.clear();
  for (std::int64_t rank = 0; rank <= n_ranks; ++rank)
    starts.push_back((rank * n_nodes(2) + n_ranks - 1) / n_ranks);
}

Grid Grid::coarser() const
{
  double shortest = HUGE_VAL;
  for (unsigned axis = 0; axis < dim; ++axis)
    if (cells[direction(axis)] > 1)
      shortest = std::min(shortest, side(axis));

  // A pointwise smoother leaves the error rough along long sides. Up to this ratio, halving them
  // too makes cells that are nearer to cubes than keeping them would.
  const double longest_halved = std::sqrt(2.) * shortest;
  Grid coarse = *this;
  for (unsigned axis = 0; axis < dim; ++axis)
    if (side(axis) <= longest_halved)
      coarse.cells[direction(axis)] = (cells[direction(axis)] + 1) / 2;
  coarse.share_out();
  return coarse;
}

Coordinates Grid::point(const double i, const double j, const double k) const
{
  const Coordinates place{i, j, k};
  Coordinates point{};
  for (unsigned axis = 0; axis < dim; ++axis)
  {
    const double t = place[direction(axis)] / cells[direction(axis)];
    point[axis] =
        t == 1 ? box.upper[axis] : box.lower[axis] + t * (box.upper[axis] - box.lower[axis]);
  }
  return point;
}

int Grid::cell_index(const unsigned direction, const int index) const
{
  const int n = cells[direction];
  if (0 <= index && index < n)
    return index;
  return is_periodic ? (index % n + n) % n : -1;
}

LayerExchange::LayerExchange(const Grid &grid, const std::function<Range(unsigned)> &wanted_by)
{
  const auto held_by = [&](const unsigned rank)
  {
    const Range owned = grid.owned(rank), wanted = wanted_by(rank);
    return owned.size() == 0 ? wanted
           : wanted.size() == 0
               ? owned
               : Range{std::min(owned.first, wanted.first), std::max(owned.end, wanted.end)};
  };
  const int self = parallel::rank(), n_ranks = parallel::n_ranks();
  held_layers = held_by(self);
  for (int rank = 0; rank < n_ranks; ++rank)
    for (int k = held_by(rank).first, end = held_by(rank).end; k < end; ++k)
    {
      const int source = grid.is_periodic ? grid.cell_index(2, k) : k;
      if (grid.owned(rank).contains(k) || source < 0 || source >= grid.n_nodes(2))
        continue;
      const bool is_mine = grid.owned().contains(source);
      if (rank == self && is_mine)
        copies.emplace_back(source - held_layers.first, k - held_layers.first);
      else if (is_mine)
        sends.push_back({rank, source - held_layers.first});
      else if (rank == self)
        for (int owner = 0; owner < n_ranks; ++owner)
          if (grid.owned(owner).contains(source))
            receipts.push_back({owner, k - held_layers.first});
    }
}

void LayerExchange::fill(void *layers, const std::size_t layer_bytes) const
{
  const auto layer = [&](const int place)
  { return static_cast<char *>(layers) + place * layer_bytes; };
  // Messages between two ranks arrive in their order, so one tag serves all.
  constexpr int tag = 2301;
  const int n_words = layer_bytes / sizeof(float);
  std::vector<MPI_Request> requests;
  for (const Message &message : receipts)
    MPI_Irecv(layer(message.place), n_words, MPI_FLOAT, message.rank, tag, parallel::communicator(),
              &requests.emplace_back());
  for (const Message &message : sends)
    MPI_Isend(layer(message.place), n_words, MPI_FLOAT, message.rank, tag, parallel::communicator(),
              &requests.emplace_back());
  for (const auto &[from, to] : copies)
    std::memcpy(layer(to), layer(from), layer_bytes);
  if (!requests.empty())
    MPI_Waitall(requests.size(), requests.data(), MPI_STATUSES_IGNORE);
}

NodeLayout::NodeLayout(const Grid &grid, const unsigned n_components,
                       const std::function<Range(unsigned)> &wanted_by)
    : grid(grid), n_components(n_components),
      row_size(std::size_t{n_components} * grid.row_stride()),
      layer_size(row_size * grid.n_stored_nodes(1)), exchange(grid, wanted_by)
{
}

NodeLayout::NodeLayout(const Grid &grid, const unsigned n_components)
    : NodeLayout(grid, n_components,
                 [&](const unsigned rank) { return grid.owned(rank).widened(1, 1); })
{
}

template <typename Number>
void NodeLayout::update_ghosts(Number *values) const
{
  const int stride = grid.row_stride();
  for (int k = grid.owned().first; k < grid.owned().end && grid.is_periodic; ++k)
  {
    Number *layer = values + offset(k);
    for (std::size_t start = 0; start < grid.cells[1] * row_size; start += stride)
      layer[start + grid.cells[0]] = layer[start];
    if (!grid.is_flat(1))
      std::copy_n(layer, row_size, layer + grid.cells[1] * row_size);
  }
  exchange.fill(values, layer_size * sizeof(Number));
}

template void NodeLayout::update_ghosts(float *) const;
template void NodeLayout::update_ghosts(double *) const;
} // namespace kerf::grid
