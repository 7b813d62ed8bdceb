#include "samples.h"

#include <kerf/base/simd.h>
#include <kerf/results/measures.h>

namespace kerf
{
namespace
{
/// The products of the @p n fields whose numbers alternate in the rows of @p samples.
Matrix products_of(const Matrix &samples, const std::vector<double> &weights, const unsigned n)
{
  Matrix result(n, n);
  const std::size_t length = samples.n_columns();
  std::vector<double> sums(length);
  simd::run(
      [&](auto)
      {
        // Entries that are `shift` apart give one diagonal, in one long loop.
        for (unsigned shift = 0; shift < n && length > 0; ++shift)
        {
          double *sum = sums.data();
          std::fill_n(sum, length, 0.);
          for (unsigned q = 0; q < samples.n_rows(); ++q)
          {
            const double *row = samples.row(q);
            const double weight = weights[q];
#pragma omp simd
            for (std::size_t j = 0; j < length - shift; ++j)
              sum[j] += weight * row[j] * row[j + shift];
          }
          for (unsigned i = 0; i + shift < n; ++i)
          {
            for (std::size_t j = i; j < length; j += n)
              result(i, i + shift) += sum[j];
            result(i + shift, i) = result(i, i + shift);
          }
        }
      });
  return result;
}
} // namespace

template <int dim>
void EnergyScaling<dim>::move_to(const Stiffness<dim> &stiffness, const unsigned q)
{
  if (!stiffness.is_isotropic())
  {
    if (std::exchange(anisotropic, &stiffness[q]) != &stiffness[q])
      root = anisotropic->inverse_root();
  }
  else if (const Moduli &law = stiffness.moduli()[q];
           law.mu != isotropic.mu || law.lambda != isotropic.lambda)
  {
    isotropic = law;
    shear = 1 / std::sqrt(law.is_diffusion ? law.mu : 2 * law.mu);
    bulk = 1 / std::sqrt(2 * law.mu + dim * law.lambda);
  }
}

template <int dim>
void EnergyScaling<dim>::write(const Tensor<2, dim> &stress, double *numbers,
                               const unsigned stride) const
{
  if (anisotropic != nullptr)
  {
    std::array<double, AnisotropicModuli<dim>::n> entries{};
    for (unsigned i = 0; i < (anisotropic->is_diffusion ? 1 : dim); ++i)
      for (unsigned j = i; j < dim; ++j)
        entries[anisotropic->index(i, j)] = stress[i][j];
    for (unsigned i = 0; i < anisotropic->size(); ++i, numbers += stride)
      *numbers = std::inner_product(entries.begin(), entries.end(), root[i].begin(), 0.);
    return;
  }
  const double mean = trace(stress) * (1. / dim);
  const auto put = [&](const double number) { *std::exchange(numbers, numbers + stride) = number; };
#pragma GCC unroll 3
  for (unsigned i = 0; i < dim; ++i)
    if (isotropic.is_diffusion)
      put(shear * stress[0][i]);
    else
    {
      put(shear * (stress[i][i] - mean) + bulk * mean);
#pragma GCC unroll 2
      for (unsigned j = 0; j < i; ++j)
        put(shear * M_SQRT1_2 * (stress[i][j] + stress[j][i]));
    }
}

template <int dim>
double EnergyScaling<dim>::square(const Tensor<2, dim> &stress) const
{
  std::array<double, AnisotropicModuli<dim>::n> numbers{};
  write(stress, numbers.data(), 1);
  return std::inner_product(numbers.begin(), numbers.end(), numbers.begin(), 0.);
}

template <int dim>
void CellSamples<dim>::for_each_cell(const std::vector<Solution<dim>> &solutions,
                                     const std::function<void(CellSamples &)> &visit)
{
  const auto visit_cell = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    CellSamples samples(solutions, cell, element);
    visit(samples);
  };
  parallel::together([&] { solutions.front().discretization.for_each_cell(visit_cell); });
}

template <int dim>
CellSamples<dim>::CellSamples(const std::vector<Solution<dim>> &solutions, const Cell<dim> &cell,
                              const Element<dim> &element)
    : solutions(solutions), cell(cell), element(element),
      values(solutions.front().discretization.cuts[cell.index].pieces.size() * size())
{
  for (const Part<dim> &part : element.parts)
    for (unsigned i = 0; i < size(); ++i)
      values[part.index() * size() + i] =
          solutions[i].discretization.unknowns_of(element, part, solutions[i].unknowns);
}

template <int dim>
const std::vector<double> &CellSamples<dim>::unknowns(const Part<dim> &part,
                                                      const unsigned solution) const
{
  return values[part.index() * size() + solution];
}

template <int dim>
auto CellSamples<dim>::sample(const Part<dim> &part, const Points<dim> &points) -> Sample &
{
  for (Sample &known : samples)
    if (known.piece == part.index() && known.points == points)
      return known;
  Sample &fresh = samples.emplace_back(Sample{part.index(), points, States(size())});
  for (unsigned i = 0; i < size(); ++i)
  {
    const auto held =
        evaluate_solution(solutions[i], part, unknowns(part, i), points, fresh.states[i]);
    if (!held.empty() && fresh.out_of_plane.empty())
      fresh.out_of_plane = Matrix(points.size(), 3 * size());
    for (unsigned q = 0; q < held.size(); ++q)
      for (unsigned c = 0; c < 3; ++c)
        fresh.out_of_plane(q, size() * c + i) = held[q][c];
  }
  return fresh;
}

template <int dim>
auto CellSamples<dim>::at(const Part<dim> &part, const Points<dim> &points) -> const States &
{
  return sample(part, points).states;
}

template <int dim>
const Matrix &CellSamples<dim>::scaled_stresses(const Part<dim> &part, const Points<dim> &points)
{
  Sample &known = sample(part, points);
  if (!known.scaled.empty() || points.empty())
    return known.scaled;
  const unsigned n = size();
  known.scaled = Matrix(points.size(), n * EnergyScaling<dim>::n_numbers(part.problem()));
  const Stiffness<dim> stiffness = part.stiffness(points);
  EnergyScaling<dim> scaling;
  simd::run(
      [&](auto)
      {
        for (unsigned q = 0; q < points.size(); ++q)
        {
          scaling.move_to(stiffness, q);
          for (unsigned i = 0; i < n; ++i)
            scaling.write(known.states[i][q].stress, known.scaled.row(q) + i, n);
        }
      });
  return known.scaled;
}

template <int dim>
const Matrix &CellSamples<dim>::products(const Part<dim> &part)
{
  const Rule<dim> &rule = part.piece.rule;
  Sample &known = sample(part, rule.points);
  if (known.products.empty())
  {
    known.products = products_of(scaled_stresses(part, rule.points), rule.weights, size());
    if (!known.out_of_plane.empty())
      known.products.add(1, products_of(known.out_of_plane, rule.weights, size()));
  }
  return known.products;
}

template <int dim>
double CellSamples<dim>::out_of_plane_product(const Part<dim> &part, const unsigned i)
{
  const Matrix &numbers = sample(part, part.piece.rule.points).out_of_plane;
  return numbers.empty() ? 0 : products_of(numbers, part.piece.rule.weights, size())(i, i);
}

template <int dim>
Table recorded_stress(const Problem &problem, const State<dim> &state)
{
  if (!problem.generalized_plane || problem.physics == Physics::diffusion)
    return reported_stress(problem, state.stress);
  const auto [xx, yy, zz, xy, yz, xz] = spatial_stress(problem, state);
  return {{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}};
}

template class EnergyScaling<2>;
template class EnergyScaling<3>;
template class CellSamples<2>;
template class CellSamples<3>;
template Table recorded_stress(const Problem &, const State<2> &);
template Table recorded_stress(const Problem &, const State<3> &);
} // namespace kerf
