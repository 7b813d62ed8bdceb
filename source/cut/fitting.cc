#include "fitting.h"

#include <kerf/base/polynomials.h>
#include <kerf/base/simd.h>

#include "base/aligned_register.h"
#include "base/dense.h"

namespace kerf::cut
{
namespace
{
/// The most that a weight in a volume may change by, so that it stays positive.
constexpr double most_change_in_volume = 0.7;
/// Of the squared polynomials' mean. Those that nearly vanish on a surface or in a sliver are
/// damped by it; so are their defects.
constexpr double damping = 1e-13;
constexpr unsigned max_corrections = 3; ///< Each takes back most of what the damping left.
/// On a surface: the change of a single weight, over the root mean square that is allowed.
constexpr double most_crest = 10;

/// A column of the weights, or one for each component of the normal times them.
template <int dim>
Matrix weights_of(const Rule<dim> &rule)
{
  Matrix weights(rule.size(), rule.normals.empty() ? 1 : dim);
  for (unsigned q = 0; q < rule.size(); ++q)
    for (unsigned c = 0; c < weights.n_columns(); ++c)
      weights(q, c) = rule.weights[q] * (rule.normals.empty() ? 1 : rule.normals[q][c]);
  return weights;
}

/// Legendre's polynomials up to @p degree at @p x, which is a number or a register of them.
template <typename Number>
void legendre_at(const Number &x, const unsigned degree, Number *values)
{
  values[0] = Number{} + 1;
  values[1] = x;
  for (unsigned i = 1; i < degree; ++i)
    values[i + 1] = (2. * i + 1) / (i + 1) * x * values[i] - i / (i + 1.) * values[i - 1];
}
} // namespace

template <int dim>
Legendre<dim>::Legendre(const Points<dim> &points, const unsigned degree) : degree(degree)
{
  for (unsigned d = 0; d < dim && !points.empty(); ++d)
  {
    const auto [low, high] = std::minmax_element(points.begin(), points.end(),
                                                 [&](auto &a, auto &b) { return a[d] < b[d]; });
    center[d] = ((*low)[d] + (*high)[d]) / 2;
    radius = std::max(radius, (*high)[d] - center[d]);
  }
  radius = radius > 0 ? radius : 1;
}

template <int dim>
Matrix Legendre<dim>::at(const Points<dim> &points) const
{
  const unsigned n = degree + 1;
  Matrix values(points.size(), power(n, dim));
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    double lines[dim][polynomials::max_points + 1];
    for (unsigned d = 0; d < dim; ++d)
      legendre_at((points[q][d] - center[d]) / radius, degree, lines[d]);
    double *value = values.row(q);
    for (unsigned k = 0; k < (dim == 3 ? n : 1); ++k)
      for (unsigned j = 0; j < n; ++j)
      {
        const double outer = lines[1][j] * (dim == 3 ? lines[dim - 1][k] : 1);
        for (unsigned i = 0; i < n; ++i)
          *value++ = outer * lines[0][i];
      }
  }
  return values;
}

template <int dim>
void Legendre<dim>::integrate(const Rule<dim> &rule, Matrix &moments) const
{
  const unsigned n = degree + 1;
  const std::size_t size = std::size_t{moments.n_rows()} * moments.n_columns();
  simd::run(
      [&](auto lanes)
      {
        using Lanes = decltype(lanes);
        using Doubles = typename simd::AlignedRegister<Lanes::width>::Type;
        std::vector<double> sums(size * Lanes::width);
        for (unsigned first = 0; first < rule.size(); first += Lanes::width)
        {
          Doubles x[dim] = {};
          Doubles weights[dim] = {};
          for (unsigned lane = 0, q = first; lane < Lanes::width && q < rule.size(); ++lane, ++q)
            for (unsigned d = 0; d < dim; ++d)
            {
              x[d][lane] = rule.points[q][d] - center[d];
              weights[d][lane] = rule.weights[q] * (rule.normals.empty() ? 1 : rule.normals[q][d]);
            }
          Doubles lines[dim][polynomials::max_points + 1];
          for (unsigned d = 0; d < dim; ++d)
            legendre_at<Doubles>(x[d] * (1 / radius), degree, lines[d]);
          double *sum = sums.data();
          for (unsigned c = 0; c < moments.n_rows(); ++c)
            for (unsigned k = 0; k < (dim == 3 ? n : 1); ++k)
              for (unsigned j = 0; j < n; ++j)
              {
                const Doubles outer =
                    weights[c] * lines[1][j] * (dim == 3 ? lines[dim - 1][k] : lines[0][0]);
                for (unsigned i = 0; i < n; ++i, sum += Lanes::width)
                  Lanes::store(Lanes::load(sum) + outer * lines[0][i], sum);
              }
        }
        for (std::size_t i = 0; i < size; ++i)
          moments.row(0)[i] = Lanes::sum(Lanes::load(&sums[i * Lanes::width]));
      });
}

template <int dim>
Moments<dim>::Moments(const Rule<dim> &precise, const unsigned degree, const double least_measure,
                      const double precision)
    : legendre(precise.points, degree),
      moments(precise.normals.empty() ? 1 : dim, power(degree + 1, dim)),
      tolerance(precision * std::max(precise.measure(), least_measure))
{
  legendre.integrate(precise, moments);
}

template <int dim>
Matrix Moments<dim>::defect(const Matrix &shapes, const Matrix &weights) const
{
  return moments - transposed_product(weights, shapes);
}

template <int dim>
bool Moments<dim>::fit(Rule<dim> &rule, const double most_on_surface) const
{
  if (rule.empty())
    return moments.max_norm() <= tolerance;
  const Matrix shapes = legendre.at(rule.points);
  Matrix weights = weights_of(rule);
  Matrix missing = defect(shapes, weights);
  if (missing.max_norm() <= tolerance)
  {
    match_volume(rule);
    return true;
  }

  // Each weight changes by itself times a polynomial.
  Matrix gram = gram_matrix(shapes, rule.weights);
  gram.add(damping * gram(0, 0), Matrix::identity(gram.n_rows()));
  if (!factor_in_place(gram))
    return false;
  Matrix changes(rule.size(), weights.n_columns());
  for (unsigned step = 0; step < max_corrections && missing.max_norm() > tolerance / 10; ++step)
  {
    solve_rows(gram, missing);
    const Matrix change = shapes * missing.transposed();
    changes.add(1, change);
    for (unsigned q = 0; q < rule.size(); ++q)
      for (unsigned c = 0; c < change.n_columns(); ++c)
        weights(q, c) += rule.weights[q] * change(q, c);
    missing = defect(shapes, weights);
  }
  const bool is_surface = !rule.normals.empty();
  double square = 0;
  for (unsigned q = 0; q < rule.size() && is_surface; ++q)
    square += rule.weights[q] *
              std::inner_product(changes.row(q), changes.row(q + 1), changes.row(q), 0.);
  if (!(missing.max_norm() <= tolerance &&
        changes.max_norm() <= std::max(most_change_in_volume, most_crest * most_on_surface) &&
        square <= std::pow(most_on_surface, 2) * rule.measure()))
    return false;

  for (unsigned q = 0; q < rule.size(); ++q)
  {
    for (unsigned d = 0; d < dim && is_surface; ++d)
      rule.normals[q][d] += changes(q, d);
    const double factor = is_surface ? rule.normals[q].norm() : 1 + changes(q, 0);
    rule.weights[q] *= factor;
    if (is_surface)
      rule.normals[q] /= factor;
  }
  match_volume(rule);
  return true;
}

template <int dim>
void Moments<dim>::match_volume(Rule<dim> &rule) const
{
  const double factor = rule.normals.empty() ? moments(0, 0) / rule.measure() : 1;
  for (double &weight : rule.weights)
    weight *= factor;
}

template class Legendre<2>;
template class Legendre<3>;
template class Moments<2>;
template class Moments<3>;
} // namespace kerf::cut
