#include "multigrid.h"

namespace kerf::grid
{
namespace
{
/// A polynomial that damps the eigenvalues of D^-1 A from `lowest` up to their bound, 1.
struct Smoothing
{
  unsigned degree;
  double lowest;

  /// The inverse of root @p k. Large and small ones alternate, which keeps the iterates small.
  double step(const unsigned k) const
  {
    const unsigned root = k % 2 == 0 ? k / 2 : degree - 1 - k / 2;
    return 2 / (1 + lowest + (1 - lowest) * std::cos(M_PI * (root + 0.5) / degree));
  }
};

/// Within a tenth of the least time on scans, foams and spheres. Coarse levels are cheap.
constexpr Smoothing smoothing{2, 0.2}, coarse_smoothing{4, 0.1}, coarsest_solve{8, 0.03};
constexpr int most_coarsest_cells = 4; ///< Along an axis.
} // namespace

template <typename Number>
Multigrid<Number>::Multigrid(Coefficients finest, const bool keeps_anisotropy)
{
  auto level = std::make_unique<Coefficients>(std::move(finest));
  stencils.emplace_back(*level, NodeLayout(level->grid, level->strains.n_components));
  while (*std::max_element(level->grid.cells.begin(), level->grid.cells.end()) >
         most_coarsest_cells)
  {
    level =
        std::make_unique<Coefficients>(level->averaged(level->grid.coarser(), keeps_anisotropy));
    const NodeLayout &fine = stencils.back().layout;
    const NodeLayout &coarse =
        stencils.emplace_back(*level, Transfer<Number>::coarse_layout(fine, level->grid)).layout;
    descents.push_back(
        {{fine, coarse}, Array<Number>(coarse.size()), Array<Number>(coarse.size())});
  }
}

template <typename Number>
void Multigrid<Number>::descend(const unsigned level, const Supports &supports, const Number *b,
                                Number *x, const bool is_zero)
{
  const Stencil<Number> &matrix = stencils[level];
  const bool is_coarsest = level == descents.size();
  const Smoothing &polynomial = is_coarsest  ? coarsest_solve
                                : level == 0 ? smoothing
                                             : coarse_smoothing;
  if (is_zero)
    matrix.start_relaxing(polynomial.step(0), b, x);
  for (unsigned k = is_zero; k < polynomial.degree; ++k)
    matrix.relax(polynomial.step(k), supports, b, x);
  if (is_coarsest)
    return;

  Descent &descent = descents[level];
  matrix.apply(x, b,
               [&](const int j, const int k, Number *row)
               {
                 clear_supports(supports, matrix.layout, j, k, row);
                 descent.transfer.restrict_row(j, k, b + matrix.layout.offset(k, j), row);
               });
  descent.transfer.finish_restriction(supports, descent.b.data());
  descend(level + 1, supports, descent.b.data(), descent.x.data(), true);
  // Thin parts make coarse grids too stiff. A second visit makes up for that, where it costs
  // little.
  constexpr double least_coarsening = 3;
  if (level > 0 &&
      least_coarsening * stencils[level + 1].layout.grid.n_cells() < matrix.layout.grid.n_cells())
    descend(level + 1, supports, descent.b.data(), descent.x.data(), false);
  descent.transfer.add_interpolated(descent.x.data(), x);
  for (unsigned k = 0; k < polynomial.degree; ++k)
    matrix.relax(polynomial.step(k), supports, b, x);
}

template class Multigrid<float>;
template class Multigrid<double>;
} // namespace kerf::grid
