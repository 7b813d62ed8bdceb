#include <kerf/cut/cut_cell.h>

namespace kerf
{
template <int dim>
unsigned CutCell<dim>::index_of_number(const unsigned number) const
{
  return std::find_if(pieces.begin(), pieces.end(),
                      [&](auto &each) { return each.number == number; }) -
         pieces.begin();
}

template <int dim>
Piece<dim> &CutCell<dim>::piece(const unsigned material)
{
  const unsigned found = piece_of(material);
  const unsigned index = found != none ? found : add_piece(material, material);
  return pieces[index];
}

template <int dim>
Patch<dim> &CutCell<dim>::patch(const unsigned inside, const unsigned outside)
{
  for (Patch<dim> &patch : patches)
    if (patch.inside == inside && patch.outside == outside)
      return patch;
  piece(inside);
  piece(outside);
  const unsigned index = add_patch(piece_of(inside), piece_of(outside));
  return patches[index];
}

template <int dim>
unsigned CutCell<dim>::add_piece(const unsigned material, const unsigned label)
{
  const auto place = std::find_if(pieces.begin(), pieces.end(),
                                  [&](auto &each) { return each.material > material; });
  Piece<dim> &piece = *pieces.emplace(place);
  piece.material = material;
  piece.label = label;
  piece.number = pieces.size() - 1;
  for (std::array<unsigned, 2> &pair : sides)
    for (unsigned &side : pair)
      side += side >= index_of(piece) ? 1 : 0;
  return index_of(piece);
}

template <int dim>
unsigned CutCell<dim>::add_patch(const unsigned inside, const unsigned outside)
{
  patches.push_back({pieces[inside].material, pieces[outside].material, {}, {}});
  sides.push_back({inside, outside});
  return patches.size() - 1;
}

template struct CutCell<2>;
template struct CutCell<3>;
} // namespace kerf
