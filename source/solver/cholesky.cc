#include <kerf/base/errors.h>
#include <kerf/base/simd.h>
#include <kerf/solver/cholesky.h>
#include <kerf/solver/multifrontal.h>

#include "factor_limits.h"

#include <cmath>

namespace kerf
{
namespace
{

/// Columns that are eliminated at once, so that the vectors are read less often than the factor.
constexpr unsigned panel = 4;

/// A panel is its triangle, as a square by columns, then its other rows in chunks of one register
/// per column, padded with zeros.
std::size_t n_chunks(const unsigned n_rows, const unsigned first_column)
{
  return (std::max(n_rows, first_column + panel) - first_column - panel + simd::max_width - 1) /
         simd::max_width;
}

std::size_t panel_size(const unsigned n_rows, const unsigned first_column)
{
  return panel * (panel + n_chunks(n_rows, first_column) * simd::max_width);
}

void store_panels(const double *columns, const unsigned n_columns, const unsigned n_rows,
                  float *next)
{
  constexpr unsigned w = simd::max_width;
  const auto rounded = [](const double x)
  { return std::abs(x) < least_stored_entry ? 0 : static_cast<float>(x); };
  for (unsigned first = 0; first < n_columns; next += panel_size(n_rows, first), first += panel)
    for (unsigned j = 0; j < panel; ++j)
    {
      next[j * panel + j] = 1; // Beyond the last column, rows pass through.
      if (first + j >= n_columns)
        continue;
      const double *column = columns + std::size_t{first + j} * n_rows + first;
      next[j * panel + j] = static_cast<float>(1 / column[j]);
      for (unsigned i = j + 1; i < panel && first + i < n_rows; ++i)
        next[j * panel + i] = rounded(column[i]);
      for (unsigned i = 0; first + panel + i < n_rows; ++i)
        next[panel * panel + (i / w * panel + j) * w + i % w] = rounded(column[panel + i]);
    }
}
} // namespace

Cholesky::Cholesky(const BlockRows &matrix, std::vector<Site> sites, const double least_shift)
    : used_shift(least_shift)
{
  const Dissection dissection(matrix, std::move(sites));
  const unsigned b = matrix.block_size;
  for (const unsigned node : dissection.order)
  {
    std::array<double, 3> diagonal{};
    for (const auto &[column, block] : matrix.rows[node])
      for (unsigned c = 0; column == node && c < b; ++c)
        diagonal[c] += block[c * b + c];
    for (unsigned c = 0; c < b; ++c)
    {
      unknown_of.push_back(node * b + c);
      scale.push_back(diagonal[c] > 0 ? 1 / std::sqrt(diagonal[c]) : 0);
    }
  }

  std::vector<std::size_t> first_entry{0};
  for (const Dissection::Front &front : dissection.fronts)
  {
    const unsigned n_rows = front.places.size() * b;
    supernodes.push_back({front.n_pivots * b, n_rows, rows.size()});
    max_rows = std::max(max_rows, n_rows);
    for (unsigned i = 0; i < n_rows; ++i)
      rows.push_back(front.places[i / b] * b + i % b);
    first_entry.push_back(first_entry.back());
    for (unsigned j = 0; j < front.n_pivots * b; j += panel)
      first_entry.back() += panel_size(n_rows, j);
  }
  entries.resize(first_entry.back());

  const auto store = [&](const unsigned front, const double *columns)
  {
    store_panels(columns, supernodes[front].n_columns, supernodes[front].n_rows,
                 entries.data() + first_entry[front]);
  };
  for (; !factor_by_fronts(matrix, dissection, scale, used_shift, store);
       used_shift *= shift_growth)
    if (used_shift > 1)
      throw RunError("The matrix is not positive definite. Try Solver/Type = direct.");
}

template <typename Lanes, unsigned n_vectors>
void Cholesky::substitute(double *values, const std::size_t spacing) const
{
  using Doubles = typename Lanes::Doubles;
  constexpr unsigned w = simd::max_width;
  // A solve waits for the factor to arrive from memory, so two cache lines are asked for early.
  constexpr std::ptrdiff_t ahead = 512, cache_line = 16; // In entries.
  const std::size_t stride = max_rows + panel + w;
  static std::vector<double> work;
  work.assign(n_vectors * (stride + scale.size()), 0.);
  double *dense = work.data(); // The rows of one supernode, one vector after the other.
  double *x = dense + n_vectors * stride;

  const auto gather = [&](const Supernode &node)
  {
    for (unsigned i = 0; i < node.n_rows; ++i)
#pragma GCC unroll 3
      for (unsigned v = 0; v < n_vectors; ++v)
        dense[v * stride + i] = x[rows[node.first_row + i] * n_vectors + v];
  };
  const auto scatter = [&](const Supernode &node, const unsigned n_rows)
  {
    for (unsigned i = 0; i < n_rows; ++i)
#pragma GCC unroll 3
      for (unsigned v = 0; v < n_vectors; ++v)
        x[rows[node.first_row + i] * n_vectors + v] = dense[v * stride + i];
  };

  for (std::size_t i = 0; i < scale.size(); ++i)
    for (unsigned v = 0; v < n_vectors; ++v)
      x[i * n_vectors + v] = scale[i] * values[unknown_of[i] * spacing + v];

  const float *entry = entries.data();
  for (const Supernode &node : supernodes)
  {
    gather(node);
    for (unsigned first = 0; first < node.n_columns; first += panel)
    {
      double solved[n_vectors][panel];
#pragma GCC unroll 3
      for (unsigned v = 0; v < n_vectors; ++v)
#pragma GCC unroll 4
        for (unsigned i = 0; i < panel; ++i)
        {
          double sum = dense[v * stride + first + i];
#pragma GCC unroll 4
          for (unsigned j = 0; j < i; ++j)
            sum -= entry[j * panel + i] * solved[v][j];
          dense[v * stride + first + i] = solved[v][i] = sum * entry[i * panel + i];
        }
      entry += panel * panel;
      double *below = dense + first + panel;
      for (std::size_t k = n_chunks(node.n_rows, first); k > 0; --k, entry += panel * w, below += w)
        for (unsigned lane = 0; lane < w; lane += Lanes::width)
        {
          __builtin_prefetch(entry + ahead);
          __builtin_prefetch(entry + ahead + cache_line);
          Doubles columns[panel];
#pragma GCC unroll 4
          for (unsigned j = 0; j < panel; ++j)
            columns[j] = Lanes::load(entry + j * w + lane);
#pragma GCC unroll 3
          for (unsigned v = 0; v < n_vectors; ++v)
          {
            Doubles sum = Lanes::load(below + v * stride + lane);
#pragma GCC unroll 4
            for (unsigned j = 0; j < panel; ++j)
              sum -= columns[j] * solved[v][j];
            Lanes::store(sum, below + v * stride + lane);
          }
        }
    }
    scatter(node, node.n_rows);
  }

  for (auto node = supernodes.rbegin(); node != supernodes.rend(); ++node)
  {
    gather(*node);
    for (unsigned first = (node->n_columns + panel - 1) / panel * panel; first > 0;)
    {
      first -= panel;
      Doubles sums[n_vectors][panel] = {};
      const double *below = dense + first + panel + n_chunks(node->n_rows, first) * w;
      for (std::size_t k = n_chunks(node->n_rows, first); k > 0; --k)
      {
        entry -= panel * w;
        below -= w;
        __builtin_prefetch(entry - ahead);
        __builtin_prefetch(entry - ahead - cache_line);
        for (unsigned lane = 0; lane < w; lane += Lanes::width)
#pragma GCC unroll 4
          for (unsigned j = 0; j < panel; ++j)
          {
            const Doubles column = Lanes::load(entry + j * w + lane);
#pragma GCC unroll 3
            for (unsigned v = 0; v < n_vectors; ++v)
              sums[v][j] += column * Lanes::load(below + v * stride + lane);
          }
      }
      entry -= panel * panel;
#pragma GCC unroll 3
      for (unsigned v = 0; v < n_vectors; ++v)
#pragma GCC unroll 4
        for (unsigned back = 0; back < panel; ++back)
        {
          const unsigned j = panel - 1 - back;
          double *own = dense + v * stride + first;
          double sum = own[j] - Lanes::sum(sums[v][j]);
#pragma GCC unroll 4
          for (unsigned i = j + 1; i < panel; ++i)
            sum -= entry[j * panel + i] * own[i];
          own[j] = sum * entry[j * panel + j];
        }
    }
    scatter(*node, node->n_columns);
  }

  for (std::size_t i = 0; i < scale.size(); ++i)
    for (unsigned v = 0; v < n_vectors; ++v)
      values[unknown_of[i] * spacing + v] = scale[i] * x[i * n_vectors + v];
}

void Cholesky::solve(double *values, const unsigned n_vectors) const
{
  simd::run(
      [&](auto lanes)
      {
        for (unsigned first = 0; first < n_vectors; first += 3)
          if (n_vectors - first >= 3)
            substitute<decltype(lanes), 3>(values + first, n_vectors);
          else if (n_vectors - first == 2)
            substitute<decltype(lanes), 2>(values + first, n_vectors);
          else
            substitute<decltype(lanes), 1>(values + first, n_vectors);
      });
}
} // namespace kerf
