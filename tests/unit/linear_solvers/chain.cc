#include <kerf/solver/direct_solver.h>
#include <kerf/solver/krylov.h>
#include <kerf/system/sparse_matrix.h>

#include <gmock/gmock.h>

#include <cmath>

/// The solvers on tridiagonal matrices, whose links are shared out among the ranks.
namespace kerf
{
namespace
{
using Link = std::array<double, 4>; ///< A matrix on two neighbouring nodes, row by row.

constexpr Link spring{1, -1, -1, 1};
constexpr Link drift{1.3, -0.7, -1.3, 0.7};

/// Nodes 0 to @p n_links, of which the two ends are held unless it is @p loose.
SystemMatrix chain(const unsigned n_links, const Link &link, const bool loose = false)
{
  const unsigned first = n_links * parallel::rank() / parallel::n_ranks();
  const unsigned last = n_links * (parallel::rank() + 1) / parallel::n_ranks();
  std::vector<Key> keys;
  for (unsigned i = first; i <= last; ++i)
    keys.push_back({{i, 0, 0}, 0, 0, 0});
  std::vector<unsigned> node;
  SystemMatrix matrix;
  matrix.numbering = std::make_shared<Numbering>(keys, 1, node);
  auto share = std::make_unique<SparseMatrix>(keys.size(), 1);
  RowBuilder builder(*share);
  for (unsigned row = 0; row < keys.size(); ++row, builder.end_row())
  {
    const auto i = static_cast<unsigned>(matrix.numbering->key(row).site[0]);
    for (unsigned end = 0; end < 2; ++end)
      if (end == 0 ? i < last : i > first)
        for (unsigned other = 0; other < 2; ++other)
          builder.add(node[i - end + other - first], 1, &link[2 * end + other]);
    if (!loose && (i == 0 || i == n_links))
      matrix.fixed.push_back(row);
  }
  matrix.share = std::move(share);
  return matrix;
}

/// A rough solution and its load.
struct Manufactured
{
  explicit Manufactured(const SystemMatrix &matrix)
      : numbering(*matrix.numbering), exact(numbering.size()), x(numbering.size())
  {
    for (unsigned i = 0; i < exact.size(); ++i)
      exact[i] = 1 + std::sin(std::pow(numbering.key(i).site[0], 2));
    matrix.clear_fixed(exact);
    matrix.apply(exact, b);
  }

  double error() const
  {
    Vector difference = x;
    std::transform(x.begin(), x.end(), exact.begin(), difference.begin(), std::minus<>());
    return std::sqrt(numbering.dot(difference, difference) / numbering.dot(exact, exact));
  }

  const Numbering &numbering;
  Vector exact;
  Vector b;
  Vector x;
};

void identity(const Vector &residual, Vector &z)
{
  z = residual;
}

SolverSettings at_most(const unsigned iterations)
{
  SolverSettings settings;
  settings.tolerance = 1e-12;
  settings.maximum_iterations = iterations;
  return settings;
}

TEST(DirectSolver, FactorsASymmetricMatrixEitherWay)
{
  for (const Link &link : {spring, Link{0.1, 1, 1, 0.1}})
    for (const auto symmetry : {DirectSolver::Symmetry::symmetric, DirectSolver::Symmetry::general})
    {
      const SystemMatrix matrix = chain(41, link);
      Manufactured problem(matrix);
      DirectSolver(matrix, symmetry).substitute(problem.b, problem.x);
      EXPECT_LT(problem.error(), 1e-12);
    }
}

TEST(DirectSolver, FactorsAGeneralMatrixOnlyWhenTold)
{
  const SystemMatrix matrix = chain(40, drift);
  Manufactured problem(matrix);
  DirectSolver(matrix, DirectSolver::Symmetry::general).substitute(problem.b, problem.x);
  EXPECT_LT(problem.error(), 1e-12);
  EXPECT_THROW(DirectSolver(matrix).solve(problem.b, problem.x), RunError);
}

TEST(DirectSolver, NamesASingularMatrix)
{
  const SystemMatrix matrix = chain(40, spring, true);
  Vector x;
  EXPECT_THAT([&] { DirectSolver(matrix).solve(Vector(matrix.numbering->size(), 1.), x); },
              testing::ThrowsMessage<RunError>(testing::HasSubstr("singular")));
}

TEST(ConjugateGradients, EndsAfterAsManyStepsAsThereAreUnknowns)
{
  const SystemMatrix matrix = chain(21, spring);
  Manufactured problem(matrix);
  const Convergence early = conjugate_gradients(matrix, identity, problem.b, at_most(7), problem.x);
  EXPECT_FALSE(early.reached);
  EXPECT_EQ(early.iterations, 7U);

  problem.x.assign(problem.x.size(), 0.);
  const Convergence end = conjugate_gradients(matrix, identity, problem.b, at_most(99), problem.x);
  EXPECT_TRUE(end.reached);
  EXPECT_EQ(end.iterations, 21U); // The last of them is the small step.
  EXPECT_LT(problem.error(), 1e-12);
}

TEST(ConjugateGradients, KeepsAnExactGuess)
{
  const SystemMatrix matrix = chain(20, spring);
  Manufactured problem(matrix);
  problem.x = problem.exact;
  EXPECT_TRUE(conjugate_gradients(matrix, identity, problem.b, at_most(99), problem.x).reached);
  EXPECT_EQ(problem.error(), 0);
}

TEST(ConjugateGradients, GivesUpOnANegativeMatrix)
{
  const SystemMatrix matrix = chain(20, {-1, 1, 1, -1});
  Manufactured problem(matrix);
  EXPECT_FALSE(conjugate_gradients(matrix, identity, problem.b, at_most(99), problem.x).reached);
  EXPECT_EQ(problem.error(), 1);
}

TEST(Gmres, RestartsUntilItHasSolvedAGeneralMatrix)
{
  const SystemMatrix matrix = chain(100, drift);
  Manufactured problem(matrix);
  Vector scale(problem.b.size(), 0.5);
  matrix.clear_fixed(scale);
  const Convergence end = gmres(matrix, identity, scale, problem.b, at_most(1000), problem.x);
  EXPECT_TRUE(end.reached);
  EXPECT_GT(end.iterations, 80U);
  EXPECT_LT(problem.error(), 1e-9);
}

TEST(Gmres, GivesUpWhenARestartGainsNothing)
{
  const SystemMatrix matrix = chain(200, spring, true);
  const Vector ones(matrix.numbering->size(), 1.);
  Vector b = Manufactured(matrix).exact; // Not in the range.
  Vector x(b.size());
  const Convergence end = gmres(matrix, identity, ones, b, at_most(1000), x);
  EXPECT_FALSE(end.reached);
  EXPECT_LE(end.iterations, 160U);
}

TEST(Lanczos, FindsTheLargestEigenvalueOnceItsSpaceIsWhole)
{
  const SystemMatrix matrix = chain(7, spring);
  const double largest = 2 + 2 * std::cos(M_PI / 7);
  EXPECT_LT(largest_eigenvalue(matrix, identity, 3), largest - 1e-6);
  EXPECT_NEAR(largest_eigenvalue(matrix, identity, 6), largest, 1e-10);
  EXPECT_NEAR(largest_eigenvalue(matrix, identity, 10), largest, 1e-10);
}
} // namespace
} // namespace kerf
