#include "bernstein.h"

#include <kerf/base/polynomials.h>
#include <kerf/geometry/vector.h>

#include <map>
#include <numeric>

namespace kerf::cut
{
namespace
{
using Coefficients = std::array<double, Line::max_degree + 1>;

/// Calls @p work with @p degree as a constant, so that its loops unroll.
template <unsigned first = 0, typename Work>
inline auto with_constant(const unsigned degree, const Work &work)
{
  if constexpr (first < Line::max_degree)
    if (degree != first)
      return with_constant<first + 1>(degree, work);
  return work(std::integral_constant<unsigned, first>());
}

inline Coefficients basis_at(const unsigned any_degree, const double t)
{
  Coefficients basis; // NOLINT: set as far as it is used, in a hot path.
  with_constant(any_degree,
                [&](const auto degree)
                {
                  double values[degree + 1] = {1};
#pragma GCC unroll 8
                  for (unsigned n = 1; n <= decltype(degree)::value; ++n)
                  {
                    values[n] = t * values[n - 1];
#pragma GCC unroll 8
                    for (unsigned i = n - 1; i > 0; --i)
                      values[i] += t * (values[i - 1] - values[i]);
                    values[0] *= 1 - t;
                  }
                  std::copy_n(values, degree + 1, basis.begin());
                });
  return basis;
}

const Matrix &from_nodal_values(const unsigned degree)
{
  static std::map<unsigned, Matrix> matrices;
  Matrix &matrix = matrices[degree];
  if (matrix.empty())
  {
    Matrix values(degree + 1, degree + 1);
    for (unsigned i = 0; i <= degree; ++i)
      std::copy_n(basis_at(degree, polynomials::nodes(degree)[i]).begin(), degree + 1,
                  values.row(i));
    matrix = values.inverse();
  }
  return matrix;
}

Line elevated(const Line &line)
{
  Line result{line.degree + 1};
  const double n = result.degree;
  for (unsigned i = 0; i <= line.degree; ++i)
  {
    result.coefficients[i] += (1 - i / n) * line.coefficients[i];
    result.coefficients[i + 1] += (i + 1) / n * line.coefficients[i];
  }
  return result;
}

/// The inverse of elevated(), if there is one.
Line lowered(const Line &line)
{
  Line result{line.degree - 1};
  const double n = line.degree;
  result.coefficients[0] = line.coefficients[0];
  for (unsigned i = 1; i < line.degree; ++i)
    result.coefficients[i] = (n * line.coefficients[i] - i * result.coefficients[i - 1]) / (n - i);
  result.coefficients[result.degree] = line.coefficients[line.degree];
  return result;
}

/// Newton's method, kept within a bracket at whose start the line has the sign @p starts_negative.
double bracketed_root(const Line &line, double from, double to, double t,
                      const bool starts_negative)
{
  constexpr unsigned max_steps = 100; // More than bisection alone would take.
  constexpr double rounding = 1e-16;
  constexpr double last_step = 1e-9; // Of the bracket: the next would be lost in rounding.
  for (unsigned step = 0; step < max_steps; ++step)
  {
    const auto [value, slope] = line.value_and_slope(t);
    if (value == 0)
      break;
    ((value < 0) == starts_negative ? from : to) = t;
    const double newton = value / slope;
    if (std::abs(newton) < last_step * (to - from) || std::abs(newton) < rounding)
      return std::clamp(t - newton, from, to);
    t = from < t - newton && t - newton < to ? t - newton : (from + to) / 2;
    if (to - from < 2 * rounding)
      break;
  }
  return t;
}

void isolate_roots(const Line &line, const double from, const double to, std::vector<double> &roots)
{
  constexpr double least_width = 1e-13; // Roots that are closer count as one, or as none.
  unsigned n_changes = 0;
  double first = 0;
  double last = 0;
  for (unsigned i = 0; i <= line.degree; ++i)
    if (const double c = line.coefficients[i]; c != 0)
    {
      n_changes += last != 0 && (c < 0) != (last < 0) ? 1 : 0;
      first = first == 0 ? c : first;
      last = c;
    }
  if (n_changes == 1 || (to - from < least_width && n_changes % 2 == 1))
    roots.push_back(from + (to - from) * bracketed_root(line, 0, 1, 0.5, first < 0));
  else if (n_changes > 1 && to - from >= least_width)
  {
    const Line left = line.on(0, 0.5);
    const double middle = (from + to) / 2;
    isolate_roots(left, from, middle, roots);
    if (left.coefficients[left.degree] == 0)
      roots.push_back(middle);
    isolate_roots(line.on(0.5, 1), middle, to, roots);
  }
}
} // namespace

std::array<double, 2> Line::value_and_slope(const double t) const
{
  return with_constant(degree,
                       [&](const auto constant) -> std::array<double, 2>
                       {
                         if constexpr (constant == 0)
                           return {coefficients[0], 0};
                         else
                         {
                           double c[constant + 1];
                           std::copy_n(coefficients.begin(), constant + 1, c);
#pragma GCC unroll 8
                           for (unsigned n = constant; n > 1; --n)
#pragma GCC unroll 8
                             for (unsigned i = 0; i < n; ++i)
                               c[i] += t * (c[i + 1] - c[i]);
                           return {(1 - t) * c[0] + t * c[1], constant * (c[1] - c[0])};
                         }
                       });
}

Line Line::on(const double from, const double to) const
{
  // The blossom with i arguments `to` and the others `from`.
  Line result{degree};
  Coefficients after_to = coefficients;
  for (unsigned i = 0; i <= degree; ++i)
  {
    Coefficients c = after_to;
    for (unsigned n = degree - i; n > 0; --n)
      for (unsigned j = 0; j < n; ++j)
        c[j] = (1 - from) * c[j] + from * c[j + 1];
    result.coefficients[i] = c[0];
    for (unsigned j = 0; j < degree - i; ++j)
      after_to[j] = (1 - to) * after_to[j] + to * after_to[j + 1];
  }
  return result;
}

double Line::root(const double from, const double to) const
{
  const double start = from == 0 ? coefficients[0] : value(from);
  const double end = to == 1 ? coefficients[degree] : value(to);
  if (!(start < 0 && end > 0) && !(start > 0 && end < 0))
    return std::abs(start) < std::abs(end) ? from : to;
  const double secant = from + (to - from) * start / (start - end);
  return degree == 1 ? secant : bracketed_root(*this, from, to, secant, start < 0);
}

void Line::add_roots(std::vector<double> &roots) const
{
  isolate_roots(*this, 0, 1, roots);
}

template <typename Change>
Bernstein Bernstein::changed(const unsigned axis, const unsigned degree, const Change &change) const
{
  std::size_t stride = 1;
  for (unsigned d = 0; d < axis; ++d)
    stride *= degrees[d] + 1;
  const std::size_t n_blocks = coefficients.size() / stride / (degrees[axis] + 1);
  Bernstein result;
  result.degrees = degrees;
  result.degrees[axis] = degree;
  result.affine = affine;
  result.coefficients.resize(n_blocks * stride * (degree + 1));
  Line line{degrees[axis]};
  for (std::size_t block = 0; block < n_blocks; ++block)
    for (std::size_t offset = 0; offset < stride; ++offset)
    {
      for (unsigned i = 0; i <= line.degree; ++i)
        line.coefficients[i] = coefficients[(block * (line.degree + 1) + i) * stride + offset];
      const Line image = change(line);
      for (unsigned i = 0; i <= degree; ++i)
        result.coefficients[(block * (degree + 1) + i) * stride + offset] = image.coefficients[i];
    }
  return result;
}

Bernstein Bernstein::interpolate(const unsigned dim, const unsigned degree,
                                 const std::vector<double> &values)
{
  Bernstein result;
  std::fill_n(result.degrees.begin(), dim, degree);
  result.coefficients = values;
  const Matrix &matrix = from_nodal_values(degree);
  const auto convert = [&](const Line &nodal)
  {
    Line line = nodal; // The ends stay to the last bit.
    for (unsigned i = 1; i < degree; ++i)
      line.coefficients[i] =
          std::inner_product(matrix.row(i), matrix.row(i + 1), nodal.coefficients.begin(), 0.);
    return line;
  };
  for (unsigned d = 0; d < dim; ++d)
    result = result.changed(d, degree, convert);
  return result;
}

Bernstein Bernstein::plane(const double at_origin, const Coordinates &slope)
{
  Bernstein result(at_origin);
  for (unsigned d = 0; d < 3; ++d)
    if (slope[d] != 0)
      result =
          result.changed(d, 1,
                         [&](const Line &line) {
                           return Line{1, {line.coefficients[0], line.coefficients[0] + slope[d]}};
                         });
  result.affine = true;
  return result;
}

void Bernstein::simplify(const double noise)
{
  const auto is_near = [&](const Bernstein &other)
  {
    const Bounds difference = plus(-1, other).bounds();
    return std::max(-difference.lower, difference.upper) <= noise / 8;
  };
  for (unsigned d = 0; d < 3; ++d)
    while (degrees[d] > 0)
    {
      Bernstein lower = changed(d, degrees[d] - 1, lowered);
      if (!is_near(lower))
        break;
      *this = std::move(lower);
    }
  if (*std::max_element(degrees.begin(), degrees.end()) == 1)
    if (Bernstein flat = plane_through_corners(); is_near(flat))
      *this = std::move(flat);
  // A plane keeps its corners, or it would not be one.
  if (!affine)
    for (double &coefficient : coefficients)
      coefficient = std::abs(coefficient) <= noise ? 0 : coefficient;
}

void Bernstein::deflate()
{
  for (unsigned side = 0; side < 6; ++side)
  {
    const unsigned axis = side / 2;
    const unsigned end = side % 2;
    const auto vanishes = [&]
    {
      const Bounds trace = on(axis, end, end).bounds();
      return trace.lower == 0 && trace.upper == 0;
    };
    while (degrees[axis] > 0 && vanishes())
      *this = changed(axis, degrees[axis] - 1,
                      [&](const Line &line)
                      {
                        Line quotient{line.degree - 1};
                        for (unsigned i = 0; i < line.degree; ++i)
                          quotient.coefficients[i] = line.coefficients[i + 1 - end] * line.degree /
                                                     (end == 0 ? i + 1 : line.degree - i);
                        return quotient;
                      });
  }
}

Bernstein Bernstein::on(const unsigned axis, const double from, const double to) const
{
  if (degrees[axis] == 0 || (from == 0 && to == 1))
    return *this;
  if (from != to)
    return changed(axis, degrees[axis], [&](const Line &line) { return line.on(from, to); });
  return changed(axis, 0,
                 [&](const Line &line) {
                   return Line{0, {from == 1 ? line.coefficients[line.degree] : line.value(from)}};
                 });
}

Bernstein Bernstein::on(const Box &part) const
{
  Bernstein result = on(2, part.lower[2], part.upper[2]);
  for (unsigned d = 0; d < 2; ++d)
    if (degrees[d] > 0 && !(part.lower[d] == 0 && part.upper[d] == 1))
      result = result.on(d, part.lower[d], part.upper[d]);
  return result;
}

Line Bernstein::along(const unsigned axis, const Coordinates &point) const
{
  const std::array<std::size_t, 3> strides{1, degrees[0] + 1,
                                           std::size_t{degrees[0] + 1} * (degrees[1] + 1)};
  const unsigned a = axis == 0 ? 1 : 0;
  const unsigned b = axis == 2 ? 1 : 2;
  const Coefficients along_a = basis_at(degrees[a], point[a]);
  const Coefficients along_b = basis_at(degrees[b], point[b]);
  Line line{degrees[axis]};
  with_constant(line.degree,
                [&](const auto degree)
                {
                  double sums[degree + 1] = {}; // In registers.
                  for (unsigned k = 0; k <= degrees[b]; ++k)
                    for (unsigned j = 0; j <= degrees[a]; ++j)
                    {
                      const double weight = along_a[j] * along_b[k];
                      const double *first = &coefficients[j * strides[a] + k * strides[b]];
#pragma GCC unroll 8
                      for (unsigned i = 0; i <= decltype(degree)::value; ++i)
                        sums[i] += weight * first[i * strides[axis]];
                    }
                  std::copy_n(sums, degree + 1, line.coefficients.begin());
                });
  return line;
}

Bernstein Bernstein::derivative(const unsigned axis) const
{
  if (degrees[axis] == 0)
    return Bernstein();
  return changed(axis, degrees[axis] - 1,
                 [](const Line &line)
                 {
                   Line slope{line.degree - 1};
                   for (unsigned i = 0; i < line.degree; ++i)
                     slope.coefficients[i] =
                         line.degree * (line.coefficients[i + 1] - line.coefficients[i]);
                   return slope;
                 });
}

Bernstein Bernstein::plus(const double factor, const Bernstein &other) const
{
  for (unsigned d = 0; d < 3; ++d)
    if (degrees[d] != other.degrees[d])
      return degrees[d] < other.degrees[d]
                 ? changed(d, degrees[d] + 1, elevated).plus(factor, other)
                 : plus(factor, other.changed(d, other.degrees[d] + 1, elevated));
  Bernstein sum = *this;
  sum.affine = is_affine() && other.is_affine();
  for (std::size_t i = 0; i < coefficients.size(); ++i)
    sum.coefficients[i] += factor * other.coefficients[i];
  return sum;
}

Coordinates Bernstein::gradient(const Coordinates &point) const
{
  Coordinates result{};
  for (unsigned d = 0; d < 3; ++d)
    if (degrees[d] > 0)
      result[d] = along(d, point).value_and_slope(point[d])[1];
  return result;
}

double Bernstein::at_corner(const unsigned corner) const
{
  std::size_t index = 0;
  for (unsigned d = 3; d-- > 0;)
    index = index * (degrees[d] + 1) + std::size_t{corner >> d & 1U} * degrees[d];
  return coefficients[index];
}

Coordinates Bernstein::mean_slope() const
{
  Coordinates slope{};
  for (unsigned d = 0; d < 3; ++d)
    for (unsigned corner = 0; corner < 8; ++corner)
      if ((corner >> d & 1U) == 0)
        slope[d] += (at_corner(corner | 1U << d) - at_corner(corner)) / 4;
  return slope;
}

Bernstein Bernstein::plane_through_corners() const
{
  double mean = 0;
  for (unsigned corner = 0; corner < 8; ++corner)
    mean += at_corner(corner) / 8;
  const Coordinates slope = mean_slope();
  return plane(mean - (slope[0] + slope[1] + slope[2]) / 2, slope);
}

Bounds Bernstein::bounds() const
{
  const auto [least, greatest] = std::minmax_element(coefficients.begin(), coefficients.end());
  return {*least, *greatest};
}

int Bernstein::sign(const double noise) const
{
  const Bounds range = bounds();
  return range.lower >= -noise ? 1 : range.upper <= noise ? -1 : 0;
}

double Bernstein::monotony(const unsigned axis) const
{
  const Bounds slopes = derivative(axis).bounds();
  return slopes.lower > 0   ? slopes.lower / slopes.upper
         : slopes.upper < 0 ? slopes.upper / slopes.lower
                            : 0;
}
} // namespace kerf::cut
