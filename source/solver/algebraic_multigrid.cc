#include <kerf/base/errors.h>
#include <kerf/solver/algebraic_multigrid.h>

#include "epetra_system.h"

#include <ml_MultiLevelPreconditioner.h>

namespace kerf
{
struct AlgebraicMultigrid::Trilinos : EpetraSystem
{
  using EpetraSystem::EpetraSystem;

  Vector modes; ///< One after the other. ML keeps a pointer to them.
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
};

AlgebraicMultigrid::AlgebraicMultigrid(const SystemMatrix &matrix,
                                       const std::vector<Vector> &near_null_space)
    : trilinos(std::make_unique<Trilinos>(matrix, EpetraSystem::Zeros::kept))
{
  const unsigned block = matrix.numbering->block_size();
  const std::size_t n = matrix.numbering->owned_size();
  const unsigned n_modes = near_null_space.empty() ? block : near_null_space.size();
  trilinos->modes.resize(n_modes * n + 1); // ML refuses a null pointer, even on an empty rank.
  for (unsigned m = 0; m < n_modes; ++m)
    for (std::size_t i = 0; i < n; ++i)
      if (trilinos->scale[i] > 0)
        trilinos->modes[m * n + i] =
            (near_null_space.empty() ? i % block == m : near_null_space[m][i]) / trilinos->scale[i];

  constexpr double least_strong_coupling =
      0.01;                                  // Keeps soft and stiff nodes in separate aggregates.
  constexpr int n_smoothing_steps = 3;       // As in Smoother::Effort::full.
  constexpr int most_coarse_unknowns = 2000; // Few enough to factor on one rank.
  Teuchos::ParameterList parameters;
  ML_Epetra::SetDefaults("SA", parameters);
  parameters.set("ML output", 0);
  parameters.set("PDE equations", static_cast<int>(block));
  parameters.set("null space: type", "pre-computed");
  parameters.set("null space: dimension", static_cast<int>(n_modes));
  parameters.set("null space: vectors", trilinos->modes.data());
  parameters.set("aggregation: type", "Uncoupled");
  parameters.set("aggregation: threshold", least_strong_coupling);
  parameters.set("smoother: type", "Chebyshev");
  parameters.set("smoother: sweeps", n_smoothing_steps);
  parameters.set("coarse: max size", most_coarse_unknowns);
  trilinos->cycle =
      std::make_unique<ML_Epetra::MultiLevelPreconditioner>(trilinos->matrix, parameters);
  if (parallel::any(trilinos->cycle->IsPreconditionerComputed() == 0))
    throw RunError("Algebraic multigrid could not be set up. Set Solver/Type = direct.");
}

AlgebraicMultigrid::~AlgebraicMultigrid() = default;

void AlgebraicMultigrid::apply(const Vector &b, Vector &x) const
{
  trilinos->set_right_hand_side(b);
  trilinos->cycle->ApplyInverse(trilinos->b, trilinos->x);
  x.assign(b.size(), 0.);
  trilinos->add_solution_to(x);
}
} // namespace kerf
