#include <kerf/solver/scaling.h>

#include <cmath>

namespace kerf
{
Vector unit_scale(const SystemMatrix &matrix, const SparseMatrix &share)
{
  const Vector diagonal = matrix.diagonal();
  Vector scale(diagonal.size());
  for_each_entry(share,
                 [&](const std::size_t i, const std::size_t j, const double entry)
                 {
                   if (diagonal[i] <= 0 && diagonal[j] > 0)
                     scale[i] += entry * entry / diagonal[j];
                 });
  matrix.numbering->agree(scale);
  for (std::size_t i = 0; i < scale.size(); ++i)
    scale[i] += std::abs(diagonal[i]);
  return scale_by_diagonal(matrix, std::move(scale));
}

Vector scale_by_diagonal(const SystemMatrix &matrix, Vector diagonal)
{
  for (double &entry : diagonal)
    entry = entry > 0 ? 1 / std::sqrt(entry) : 0;
  matrix.clear_fixed(diagonal);
  return diagonal;
}

Vector unit_scale(const SystemMatrix &matrix)
{
  return unit_scale(matrix, assembled_share(matrix));
}

SparseMatrix assembled_share(const SystemMatrix &matrix)
{
  SparseMatrix share(0, 1);
  parallel::together(
      [&] { share = matrix.share->assemble(Flags(matrix.numbering->n_nodes(), 1), false); });
  return share;
}
} // namespace kerf
