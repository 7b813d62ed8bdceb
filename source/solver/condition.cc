#include <kerf/base/parallel.h>
#include <kerf/solver/condition.h>
#include <kerf/solver/solver.h>

namespace kerf
{
namespace
{
/// Between -1 and 1, and the same on any number of ranks.
Vector random_vector(const SystemMatrix &matrix, const unsigned seed)
{
  const Numbering &numbering = *matrix.numbering;
  Vector result(numbering.size());
  for (std::size_t i = 0; i < result.size(); ++i)
  {
    const Key &key = numbering.key(i / numbering.block_size());
    std::uint64_t bits = seed;
    for (const std::uint64_t word : std::initializer_list<std::uint64_t>{
             static_cast<std::uint64_t>(key.site[0]), static_cast<std::uint64_t>(key.site[1]),
             static_cast<std::uint64_t>(key.site[2]), key.copy, key.field, key.block,
             i % numbering.block_size()})
    {
      bits = (bits + word + 1) * 0x9E3779B97F4A7C15U;
      bits ^= bits >> 32U;
    }
    result[i] = static_cast<double>(bits & 0xFFFFU) / 0x8000 - 1;
  }
  matrix.clear_fixed(result);
  return result;
}

Vector times(Vector x, const Vector &factors)
{
  std::transform(x.begin(), x.end(), factors.begin(), x.begin(), std::multiplies<>());
  return x;
}

Vector powers(Vector x, const double exponent)
{
  for (double &entry : x)
    entry = entry > 0 ? std::pow(entry, exponent) : 0;
  return x;
}

/// The size of each owned unknown's diagonal entry; for a multiplier, with B diag(A)^-1 B^T added,
/// which is sampled by random vectors.
Vector diagonal_sizes(const std::vector<Field> &fields, const SystemMatrix &matrix)
{
  const Numbering &numbering = *matrix.numbering;
  const auto is_multiplier = [&](const std::size_t i) {
    return fields[numbering.key(i / numbering.block_size()).field].role == Field::Role::multiplier;
  };
  Vector sizes = matrix.diagonal();
  Vector primal(sizes.size());
  for (std::size_t i = 0; i < sizes.size(); ++i)
  {
    sizes[i] = std::abs(sizes[i]);
    primal[i] = is_multiplier(i) ? 0 : sizes[i];
  }
  primal = powers(primal, -0.5);

  constexpr unsigned n_samples = 12;  // The estimate needs only the size of each entry.
  constexpr double variance = 1. / 3; // Of random_vector().
  for (unsigned seed = 1; seed <= n_samples; ++seed)
  {
    Vector sample = times(random_vector(matrix, seed), primal);
    Vector product;
    matrix.apply(sample, product);
    for (std::size_t i = 0; i < numbering.owned_size(); ++i)
      sizes[i] += is_multiplier(i) ? product[i] * product[i] / (n_samples * variance) : 0;
  }
  return sizes;
}

/// Of S M S for a symmetric M and the diagonal @p scale S, by the power method.
double norm_of(const SystemMatrix &matrix, const std::function<Vector(Vector)> &apply,
               const Vector &scale, const unsigned n_steps)
{
  const auto norm = [&](const Vector &v) { return std::sqrt(matrix.numbering->dot(v, v)); };
  Vector x = random_vector(matrix, 0);
  for (unsigned step = 0; step < n_steps; ++step)
  {
    const double length = norm(x);
    for (double &entry : x)
      entry /= length;
    x = times(apply(times(x, scale)), scale);
  }
  return norm(x);
}
} // namespace

template <int dim>
double estimate_condition(const Discretization<dim> &discretization, const SystemMatrix &matrix)
{
  const Vector sizes = diagonal_sizes(discretization.fields, matrix);
  const Flags is_fixed = matrix.fixed_flags();
  const std::size_t n_owned = matrix.numbering->owned_size();
  bool has_empty_row = false;
  for (std::size_t i = 0; i < n_owned; ++i)
    has_empty_row = has_empty_row || (sizes[i] == 0 && is_fixed[i] == 0);
  if (parallel::any(has_empty_row))
    return std::numeric_limits<double>::infinity();

  const auto multiply = [&](Vector x)
  {
    Vector y;
    matrix.apply(x, y);
    return y;
  };
  Solver<dim> solver(discretization, matrix);
  const auto solve = [&](Vector b)
  {
    std::fill(b.begin() + static_cast<std::ptrdiff_t>(n_owned), b.end(), 0.);
    Load load;
    load.forces = std::move(b);
    load.fixed_values.resize(matrix.fixed.size());
    Vector x;
    solver.solve(load, x);
    return x;
  };
  // Steps of the power method, whose result need only be good to a small factor. Solves cost more.
  constexpr unsigned n_products = 10, n_solves = 3;
  return norm_of(matrix, multiply, powers(sizes, -0.5), n_products) *
         norm_of(matrix, solve, powers(sizes, 0.5), n_solves);
}

template double estimate_condition(const Discretization<2> &, const SystemMatrix &);
template double estimate_condition(const Discretization<3> &, const SystemMatrix &);
} // namespace kerf
