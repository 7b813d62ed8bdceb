#include <kerf/base/polynomials.h>
#include <kerf/base/simd.h>
#include <kerf/results/box_fit.h>
#include <kerf/results/recovery.h>

#include <numeric>

namespace kerf
{
namespace
{
/// Adds to @p sums the sum over the rows of a times b, times weight(row).
template <typename Weight>
void add_column_products(const Weight &weight, const Matrix &a, const Matrix &b, double *sums)
{
  simd::run(
      [&, n = a.n_columns()](auto)
      {
        for (unsigned i = 0; i < a.n_rows(); ++i)
        {
          const double *left = a.row(i);
          const double *right = b.row(i);
          const double factor = weight(i);
#pragma omp simd
          for (std::size_t c = 0; c < n; ++c)
            sums[c] += factor * left[c] * right[c];
        }
      });
}

/// For loops that simd::run() compiles as a whole.
void add_to_row(const std::size_t n, const double factor, const double *from, double *to)
{
#pragma omp simd
  for (std::size_t c = 0; c < n; ++c)
    to[c] += factor * from[c];
}

/// Adds factor a b, or factor a^T b, to @p sum, for an @p a that is mostly 0.
void add_sparse_product(const double factor, const Matrix &a, const bool is_transposed,
                        const Matrix &b, Matrix &sum)
{
  simd::run(
      [&](auto)
      {
        for (unsigned i = 0; i < a.n_rows(); ++i)
          for (unsigned j = 0; j < a.n_columns(); ++j)
            if (a(i, j) != 0)
              add_to_row(b.n_columns(), factor * a(i, j), b.row(is_transposed ? i : j),
                         sum.row(is_transposed ? j : i));
      });
}

/// Adds the weighted sum of the squared roughness of all lines of n points in each box to
/// @p squares, by column. Points that follow each other in a line are @p stride rows apart.
template <unsigned n>
void add_roughness(const Matrix &roughness, const std::vector<double> &line_weights,
                   const BoxFit &lower, const BoxFit &upper, const unsigned stride, double *squares)
{
  const auto add_columns = [&](const unsigned column, auto zero)
  {
    using Numbers = decltype(zero);
    const auto load = [&](const double *row)
    {
      Numbers numbers;
      std::memcpy(&numbers, row + column, sizeof(Numbers));
      return numbers;
    };
    const double *weight = line_weights.data();
    Numbers sum{};
    for (unsigned slab = 0; slab < lower.values.n_rows(); slab += stride * n)
      for (unsigned first = slab; first < slab + stride; ++first, ++weight)
#pragma GCC unroll 5
        for (unsigned i = 0; i < n; ++i)
        {
          const double *weights = roughness.row(0) + std::size_t{2} * n * i;
          Numbers value{};
#pragma GCC unroll 5
          for (unsigned j = 0; j < n; ++j)
            value += weights[j] * load(lower.values.row(first + j * stride)) +
                     weights[n + j] * load(upper.values.row(first + j * stride));
          sum += *weight * value * value;
        }
    sum = load(squares) + lower.volume * sum;
    std::memcpy(squares + column, &sum, sizeof(Numbers));
  };
  simd::run(
      [&, m = lower.values.n_columns()](auto lanes)
      {
        unsigned c = 0;
        for (; c + lanes.width <= m; c += lanes.width)
          add_columns(c, typename decltype(lanes)::Doubles{});
        for (; c + 2 <= m; c += 2)
          add_columns(c, simd::Lanes<2>::Doubles{});
        if (c < m)
          add_columns(c, 0.);
      });
}
} // namespace

template <int dim>
BoxFitter<dim>::BoxFitter(const unsigned degree)
    : n_ticks(degree + 1), ticks(polynomials::gauss_rule(n_ticks).points), barycentric(n_ticks, 1),
      roughness(n_ticks, 2 * n_ticks)
{
  const std::vector<double> &weights = polynomials::gauss_rule(n_ticks).weights;
  for (unsigned i = 0; i < n_ticks; ++i)
    for (unsigned j = 0; j < n_ticks; ++j)
      barycentric[i] /= i == j ? 1 : ticks[i] - ticks[j];

  for (unsigned q = 0; q < power(n_ticks, dim); ++q)
  {
    const auto position = grid_position<dim>(q, n_ticks);
    Point<dim> &point = unit.points.emplace_back();
    double &weight = unit.weights.emplace_back(1);
    for (unsigned d = 0; d < dim; ++d)
    {
      point[d] = ticks[position[d]];
      weight *= weights[position[d]];
    }
    if (position[0] == 0)
      line_weights.push_back(weight / weights[0]);
  }

  // The null space of the weighted polynomials on [0, 2].
  Matrix smooth(n_ticks, 2 * n_ticks);
  for (unsigned i = 0; i < n_ticks; ++i)
    for (unsigned j = 0; j < 2 * n_ticks; ++j)
      smooth(i, j) =
          std::sqrt(weights[j % n_ticks]) * std::pow(ticks[j % n_ticks] - (j < n_ticks ? 1 : 0), i);
  Matrix modes = transposed_product(smooth, smooth);
  diagonalize(modes);
  for (unsigned i = 0; i < n_ticks; ++i)
    for (unsigned j = 0; j < 2 * n_ticks; ++j)
      roughness(i, j) = modes(i, j) * std::sqrt(weights[j % n_ticks]);
}

template <int dim>
Rule<dim> BoxFitter<dim>::whole_rule(const Cell<dim> &cell) const
{
  Rule<dim> rule = unit;
  for (double &weight : rule.weights)
    weight *= cell.measure();
  return rule;
}

template <int dim>
void BoxFitter<dim>::lagrange(const double x, double *values) const
{
  for (unsigned i = 0; i < n_ticks; ++i)
  {
    values[i] = barycentric[i];
    for (unsigned j = 0; j < n_ticks; ++j)
      values[i] *= i == j ? 1 : x - ticks[j];
  }
}

template <int dim>
Matrix BoxFitter<dim>::lagrange(const Points<dim> &points) const
{
  Matrix result(points.size(), unit.size());
  std::array<std::array<double, polynomials::max_points>, 3> factors{{{}, {}, {1}}};
  double *next = result.row(0);
  for (const Point<dim> &point : points)
  {
    for (unsigned d = 0; d < dim; ++d)
      lagrange(point[d], factors[d].data());
    for (unsigned k = 0; k < (dim == 3 ? n_ticks : 1); ++k)
      for (unsigned j = 0; j < n_ticks; ++j)
        for (unsigned i = 0; i < n_ticks; ++i)
          *next++ = factors[0][i] * factors[1][j] * factors[2][k];
  }
  return result;
}

template <int dim>
BoxFit BoxFitter<dim>::fit_columns(const Rule<dim> &rule, Matrix samples,
                                   std::vector<double> &squares) const
{
  // Without the mean, so that the damping leaves a constant field alone.
  const double volume = rule.measure();
  const unsigned n = samples.n_columns();
  std::vector<double> mean(n);
  Matrix weighted(rule.size(), n);
  simd::run(
      [&](auto)
      {
        for (unsigned q = 0; q < rule.size(); ++q)
          add_to_row(n, rule.weights[q] / volume, samples.row(q), mean.data());
        for (unsigned q = 0; q < rule.size(); ++q)
        {
          add_to_row(n, -1, mean.data(), samples.row(q));
          add_to_row(n, rule.weights[q], samples.row(q), weighted.row(q));
        }
      });

  const Matrix basis = lagrange(rule.points);
  BoxFit result{transposed_product(basis, weighted), gram_matrix(basis, rule.weights), volume};
  solve_normal_equations(result.gram, result.values);
  samples.add(-1, basis * result.values);
  std::vector<double> left(n);
  add_column_products([&](unsigned q) { return rule.weights[q]; }, samples, samples, left.data());
  for (unsigned c = 0; c < n; ++c)
    squares[c] += std::abs(left[c]);
  for (unsigned i = 0; i < result.values.n_rows(); ++i)
    add_to_row(n, 1, mean.data(), result.values.row(i));
  return result;
}

template <int dim>
Matrix BoxFitter<dim>::gram_of(const BoxFit &fit) const
{
  if (!fit.gram.empty())
    return fit.gram;
  Matrix gram(unit.size(), unit.size());
  for (unsigned q = 0; q < unit.size(); ++q)
    gram(q, q) = fit.volume * unit.weights[q];
  return gram;
}

template <int dim>
void BoxFitter<dim>::add_distances(const BoxFit &a, const BoxFit &b, const Point<dim> &origin,
                                   const double scale, std::vector<double> &squares) const
{
  Matrix &extension = extensions[{to_coordinates(origin), scale}];
  if (extension.empty())
  {
    Points<dim> points = unit.points;
    for (Point<dim> &point : points)
      point = origin + scale * point;
    extension = lagrange(points);
  }
  const Matrix gram = gram_of(b);
  Matrix half(gram.n_rows(), gram.n_rows());
  add_sparse_product(1, extension, true, gram, half);
  Matrix both = gram_of(a);
  add_sparse_product(1, extension, true, half.transposed(), both);

  // The polynomial is a's plus a correction.
  Matrix gap = b.values;
  add_sparse_product(-1, extension, false, a.values, gap);
  const Matrix weighted_gap = gram * gap;
  Matrix moments(gap.n_rows(), gap.n_columns());
  add_sparse_product(1, extension, true, weighted_gap, moments);
  orthogonalize_moments(std::move(both), moments);
  std::vector<double> left(gap.n_columns());
  add_column_products([](unsigned) { return 1.; }, gap, weighted_gap, left.data());
  add_column_products([](unsigned) { return -1.; }, moments, moments, left.data());
  for (unsigned c = 0; c < left.size(); ++c)
    squares[c] += std::max(left[c], 0.);
}

template <int dim>
void BoxFitter<dim>::add_distances_along(const unsigned axis, const BoxFit &lower,
                                         const BoxFit &upper, std::vector<double> &squares) const
{
  static constexpr std::array kernels{add_roughness<2>, add_roughness<3>, add_roughness<4>,
                                      add_roughness<5>, add_roughness<6>, add_roughness<7>};
  kernels.at(n_ticks - 2)(roughness, line_weights, lower, upper, power(n_ticks, axis),
                          squares.data());
}

template <int dim>
BoxFit BoxFitter<dim>::fit(const Rule<dim> &rule, Matrix samples, double &distance) const
{
  std::vector<double> squares(samples.n_columns());
  BoxFit result = fit_columns(rule, std::move(samples), squares);
  distance = std::accumulate(squares.begin(), squares.end(), distance);
  return result;
}

template <int dim>
double BoxFitter<dim>::distance(const BoxFit &a, const BoxFit &b, const Point<dim> &origin,
                                const double scale) const
{
  std::vector<double> squares(a.values.n_columns());
  add_distances(a, b, origin, scale, squares);
  return std::accumulate(squares.begin(), squares.end(), 0.);
}

template <int dim>
double BoxFitter<dim>::distance_along(const unsigned axis, const BoxFit &lower,
                                      const BoxFit &upper) const
{
  std::vector<double> squares(lower.values.n_columns());
  add_distances_along(axis, lower, upper, squares);
  return std::accumulate(squares.begin(), squares.end(), 0.);
}

template class BoxFitter<2>;
template class BoxFitter<3>;
} // namespace kerf
