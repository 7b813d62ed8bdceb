#pragma once

#include <kerf/fe/fe_pieces.h>

namespace kerf::fe
{
/// The law that the displacement obeys at a piece's points: the material's, or with a pressure that
/// of SplitLaw.
template <int dim>
struct Law
{
  explicit Law(const FEPiece<dim> &piece);

  std::vector<Moduli> moduli;
  Tensors<dim> eigenstress;       ///< Empty where it vanishes.
  std::vector<double> compliance; ///< With a pressure: 1 / lambda_p.
  std::vector<double> dilatation; ///< With a pressure: the trace of the eigenstrain.
};
} // namespace kerf::fe
