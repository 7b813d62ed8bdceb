#include "inverse_rows.h"

#include <kerf/base/errors.h>
#include <kerf/base/matrix.h>
#include <kerf/base/simd.h>

#include "factor_limits.h"
#include "lapack.h"

#include <algorithm>
#include <cmath>

namespace kerf
{
namespace
{
constexpr unsigned rows_per_panel = 4;

unsigned whole_chunks(const std::size_t n)
{
  return (n + simd::max_width - 1) / simd::max_width * simd::max_width;
}

/// The triangle ends after the panel's last row.
unsigned panel_length(const unsigned n_columns, const unsigned n_rows, const unsigned first_row)
{
  return whole_chunks(std::min(n_columns, n_columns - n_rows + first_row + rows_per_panel));
}

Matrix dense_matrix(const BlockRows &matrix)
{
  const unsigned b = matrix.block_size;
  Matrix dense(matrix.rows.size() * b, matrix.rows.size() * b);
  for (unsigned row = 0; row < matrix.rows.size(); ++row)
    for (const auto &[column, block] : matrix.rows[row])
      for (unsigned i = 0; i < b; ++i)
        for (unsigned j = 0; j < b; ++j)
          dense(row * b + i, column * b + j) += block[i * b + j];
  return dense;
}

/// The last @p n_rows of the inverse of the Cholesky factor.
Matrix last_inverse_rows(const Matrix &matrix, const unsigned n_rows)
{
  const unsigned n = matrix.n_rows();
  const int size = static_cast<int>(n);
  Matrix factor;
  int status = 1;
  for (double shift = first_shift; status != 0; shift *= shift_growth)
  {
    if (shift > 1)
      throw RunError("The matrix is not positive definite. Try Solver/Type = direct.");
    factor = matrix;
    for (unsigned i = 0; i < n; ++i)
      if (matrix(i, i) > 0)
        factor(i, i) *= 1 + shift;
      else
        for (unsigned j = 0; j < n; ++j)
          factor(i, j) = factor(j, i) = i == j ? 1 : 0;
    dpotrf_("L", &size, factor.row(0), &size, &status);
  }

  Matrix rows(n_rows, n);
  for (unsigned i = 0, own = n - n_rows; i < n_rows; ++i, ++own)
    rows(i, own) = matrix(own, own) > 0 ? 1 : 0;
  const int n_sides = static_cast<int>(n_rows);
  const double one = 1;
  dtrsm_("L", "L", "T", "N", &size, &n_sides, &one, factor.row(0), &size, rows.row(0), &size);
  return rows;
}
} // namespace

void InverseRows::add_tile(const BlockRows &matrix, const std::vector<unsigned> &places,
                           const unsigned n_core)
{
  const unsigned b = matrix.block_size;
  const Matrix rows = last_inverse_rows(dense_matrix(matrix), n_core * b);
  if (rows.max_norm() == 0)
    return;
  Tile &tile = tiles.emplace_back(Tile{{}, {}, rows.n_rows(), rows.max_norm()});
  tile.columns.resize(rows.n_columns());
  for (unsigned j = 0; j < rows.n_columns(); ++j)
    tile.columns[j] = places[j / b] * b + j % b;

  constexpr unsigned w = simd::max_width;
  for (unsigned first = 0; first < rows.n_rows(); first += rows_per_panel)
  {
    const unsigned length = panel_length(rows.n_columns(), rows.n_rows(), first);
    tile.entries.resize(tile.entries.size() + std::size_t{rows_per_panel} * length);
    float *panel = &tile.entries[tile.entries.size() - std::size_t{rows_per_panel} * length];
    for (unsigned i = 0; i < std::min(rows_per_panel, rows.n_rows() - first); ++i)
      for (unsigned j = 0; j < std::min(length, rows.n_columns()); ++j)
        if (const double entry = rows(first + i, j) / tile.unit;
            std::abs(entry) > least_stored_entry)
          panel[(j / w * rows_per_panel + i) * w + j % w] = static_cast<float>(entry);
  }
  tile.entries.shrink_to_fit();
}

/// The vectors follow each other, each padded to whole chunks.
template <typename Lanes, unsigned n_vectors>
void InverseRows::apply(const Tile &tile, const double *in, double *out)
{
  using Doubles = typename Lanes::Doubles;
  constexpr unsigned w = simd::max_width;
  const std::size_t stride = whole_chunks(tile.columns.size());
  const float *panel = tile.entries.data();
  for (unsigned first = 0; first < tile.n_rows; first += rows_per_panel)
  {
    const unsigned length = panel_length(tile.columns.size(), tile.n_rows, first);
    const auto entries = [&](const unsigned i, const std::size_t j)
    { return Lanes::load(panel + (j / w * rows_per_panel + i) * w + j % w); };

    Doubles sums[rows_per_panel][n_vectors] = {};
    for (std::size_t j = 0; j < length; j += Lanes::width)
#pragma GCC unroll 4
      for (unsigned i = 0; i < rows_per_panel; ++i)
#pragma GCC unroll 3
        for (unsigned v = 0; v < n_vectors; ++v)
          sums[i][v] += entries(i, j) * Lanes::load(in + v * stride + j);

    double products[rows_per_panel][n_vectors];
#pragma GCC unroll 4
    for (unsigned i = 0; i < rows_per_panel; ++i)
#pragma GCC unroll 3
      for (unsigned v = 0; v < n_vectors; ++v)
        products[i][v] = tile.unit * (tile.unit * Lanes::sum(sums[i][v]));

    for (std::size_t j = 0; j < length; j += Lanes::width)
    {
      Doubles column[rows_per_panel];
#pragma GCC unroll 4
      for (unsigned i = 0; i < rows_per_panel; ++i)
        column[i] = entries(i, j);
#pragma GCC unroll 3
      for (unsigned v = 0; v < n_vectors; ++v)
      {
        Doubles sum = Lanes::load(out + v * stride + j);
#pragma GCC unroll 4
        for (unsigned i = 0; i < rows_per_panel; ++i)
          sum += products[i][v] * column[i];
        Lanes::store(sum, out + v * stride + j);
      }
    }
    panel += std::size_t{rows_per_panel} * length;
  }
}

void InverseRows::apply(const double *residuals, double *corrections,
                        const unsigned n_vectors) const
{
  std::vector<double> work;
  const auto apply_to_some = [&](auto lanes, auto count, const Tile &tile, const unsigned first)
  {
    const std::size_t n = tile.columns.size();
    const std::size_t stride = whole_chunks(n);
    work.assign(2 * count * stride, 0.);
    double *in = work.data();
    double *out = in + count * stride;
    for (std::size_t j = 0; j < n; ++j)
      for (unsigned v = 0; v < count; ++v)
        in[v * stride + j] = residuals[std::size_t{tile.columns[j]} * n_vectors + first + v];
    apply<decltype(lanes), count>(tile, in, out);
    for (std::size_t j = 0; j < n; ++j)
      for (unsigned v = 0; v < count; ++v)
        corrections[std::size_t{tile.columns[j]} * n_vectors + first + v] += out[v * stride + j];
  };
  simd::run(
      [&](auto lanes)
      {
        for (const Tile &tile : tiles)
          if (n_vectors % 3 == 0)
            for (unsigned first = 0; first < n_vectors; first += 3)
              apply_to_some(lanes, std::integral_constant<unsigned, 3>(), tile, first);
          else if (n_vectors % 2 == 0)
            for (unsigned first = 0; first < n_vectors; first += 2)
              apply_to_some(lanes, std::integral_constant<unsigned, 2>(), tile, first);
          else
            for (unsigned first = 0; first < n_vectors; ++first)
              apply_to_some(lanes, std::integral_constant<unsigned, 1>(), tile, first);
      });
}
} // namespace kerf
