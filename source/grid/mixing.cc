#include "medium.h"

namespace kerf::grid
{
namespace
{
/// Shows the method one mixed cell after the other.
class CellInMedium : public MixedCell
{
public:
  CellInMedium(const Medium &medium, const Matrix &sharing)
      : medium(medium), grid(medium.grid), sharing(sharing)
  {
    strains = medium.strains;
    for (unsigned axis = 0; axis < grid.dim; ++axis)
      sides[axis] = grid.side(axis);
  }

  void move_to(const Grid::Counts &cell)
  {
    place = cell;
    const Composition::Shares own =
        medium.composition.shares_of(medium.composition.row(cell[1], cell[2])[cell[0]]);
    shares.assign(own.begin(), own.end());
  }

  Law law(const Share &share) const override { return medium.law(share.law); }

  double load_sharing(const unsigned stiffer, const unsigned softer) const override
  {
    return sharing.empty() ? 0 : sharing(stiffer, softer);
  }

  void for_each_neighbour(const Visitor &visit) const override
  {
    const int n_rows = grid.dim == 3 ? 1 : 0;
    for (int k = place[2] - 1; k <= place[2] + 1; ++k)
      for (int j = place[1] - n_rows; j <= place[1] + n_rows; ++j)
        for (int i = place[0] - 1; i <= place[0] + 1; ++i)
        {
          // Beyond a side that is not periodic lies the mirror image.
          const Grid::Counts within{grid.cell_index(0, i), grid.cell_index(1, j),
                                    grid.cell_index(2, k)};
          const std::uint32_t cell = medium.composition.row(
              within[1] < 0 ? place[1] : within[1],
              within[2] < 0 ? place[2] : k)[within[0] < 0 ? place[0] : within[0]];
          if (!Composition::is_mixed(cell))
            continue;
          const Composition::Shares theirs = medium.composition.shares_of(cell);
          neighbour.assign(theirs.begin(), theirs.end());
          for (unsigned axis = 0; axis < grid.dim; ++axis)
            if (within[grid.direction(axis)] < 0)
              for (Share &share : neighbour)
                share.centroid[axis] *= -1;
          Coordinates offset{1. * i - place[0], 1. * j - place[1], 0};
          offset[grid.dim - 1] = k - place[2];
          visit(neighbour, offset);
        }
  }

private:
  const Medium &medium;
  const Grid &grid;
  const Matrix &sharing;
  Grid::Counts place{};
  mutable std::vector<Share> neighbour;
};
} // namespace

bool Medium::mixes_solids() const
{
  bool found = false;
  for (std::uint32_t m = 0; m < composition.mixtures.size() && !found; ++m)
  {
    std::optional<unsigned> solid;
    for (const Share &share : composition.shares_of(Composition::mixed_bit + m))
      if (!is_void(share.law))
        found |= std::exchange(solid, share.material).value_or(share.material) != share.material;
  }
  return parallel::any(found);
}

void Medium::mix(const Matrix &load_sharing)
{
  parallel::together(
      [&]
      {
        numbers.reserve(numbers.size() + composition.mixtures.size() * strains.size * strains.size);
        CellInMedium cell(*this, load_sharing);
        for (int k = grid.adjacent_cells().first; k < grid.adjacent_cells().end; ++k)
          for (int j = 0; j < grid.cells[1]; ++j)
            for (int i = 0; i < grid.cells[0]; ++i)
              if (const std::uint32_t entry = composition.row(j, k)[i];
                  Composition::is_mixed(entry))
              {
                cell.move_to({i, j, k});
                composition.mixtures[entry - Composition::mixed_bit].law =
                    add_law(method.mix(cell), cell.shares.front().material);
              }
      });
}
} // namespace kerf::grid
