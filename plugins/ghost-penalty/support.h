#pragma once

#include <kerf/method/part.h>

/// Which faces of a cut cell carry the ghost penalty. Each one that is spared makes the method more
/// accurate on a coarse mesh, and the factor of the band sparser.
namespace kerf::support
{
/// The length of the mean normal of a surface that counts as a plane: its normals spread by about
/// 30 degrees each way.
inline constexpr double least_flatness = 0.96;

template <int dim>
bool lies_behind_plane(const Part<dim> &part)
{
  Tensor<1, dim> resultant;
  double area = 0;
  part.cut().for_each_patch_of(part.index(),
                               [&](const Patch<dim> &patch, const double sign)
                               {
                                 area += patch.rule.measure();
                                 for (unsigned q = 0; q < patch.rule.size(); ++q)
                                   resultant +=
                                       sign * patch.rule.weights[q] * patch.rule.normals[q];
                               });
  return resultant.norm() >= least_flatness * area;
}

/// Across a long side, the penalty would be too weak for the derivatives along a short one.
template <int dim>
bool is_stretched(const Cell<dim> &cell)
{
  constexpr double most_aspect = 1.3;
  for (unsigned i = 0; i < dim; ++i)
    for (unsigned j = 0; j < dim; ++j)
      if (cell.jacobian[i][i] > most_aspect * cell.jacobian[j][j])
        return true;
  return false;
}

/// Behind a plane in a thick material, a large piece needs no face and a small one those that it
/// leans on. Any other piece needs them all.
template <int dim>
FaceSet faces_for(const Part<dim> &part)
{
  const bool is_simple = part.piece.is_plain && !is_stretched(part.cell) && lies_behind_plane(part);
  return is_simple ? part.piece.leans_on : FaceSet().set();
}
} // namespace kerf::support
