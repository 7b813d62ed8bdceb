#include <kerf/base/simd.h>
#include <kerf/base/tensors.h>
#include <kerf/system/shared_matrix.h>

#include "bundle.h"

#include <memory>

namespace kerf
{
namespace
{
constexpr unsigned panel = 6; ///< Rows that are summed in registers at once.

using MirrorPairs = std::vector<std::array<unsigned, 2>>;

/// The unknowns that trade places if @p n_boxes grids of nodes are mirrored along the axis with
/// @p n nodes that are @p stride apart, and the boxes change places too if @p swaps.
MirrorPairs mirror_pairs(const ElementMatrix &matrix, const unsigned n_boxes, const unsigned n,
                         const unsigned stride, const bool swaps)
{
  MirrorPairs pairs;
  const unsigned n_in_box = matrix.n_nodes() / n_boxes;
  for (unsigned node = 0; node < (swaps ? n_in_box : matrix.n_nodes()); ++node)
  {
    const unsigned i = node / stride % n;
    const unsigned image = node - i * stride + (n - 1 - i) * stride + (swaps ? n_in_box : 0);
    for (unsigned c = 0; c < matrix.width && node < image; ++c)
      pairs.push_back({node * matrix.width + c, image * matrix.width + c});
  }
  return pairs;
}

/// What would be symmetries if the nodes were one or two square or cubic grids.
std::vector<MirrorPairs> possible_mirrors(const ElementMatrix &matrix)
{
  constexpr unsigned most_in_line = 5; // Degree 4.
  std::vector<MirrorPairs> mirrors;
  for (unsigned dim = 2; dim <= 3; ++dim)
    for (unsigned n_boxes = 1; n_boxes <= 2; ++n_boxes)
      for (unsigned n = 2; n <= most_in_line; ++n)
        for (unsigned d = 0; d < dim && n_boxes * power(n, dim) == matrix.n_nodes(); ++d)
          for (unsigned swaps = 0; swaps < n_boxes; ++swaps)
            mirrors.push_back(mirror_pairs(matrix, n_boxes, n, power(n, d), swaps != 0));
  return mirrors;
}

/// Replaces mirrored rows, and then columns, by their half sum and half difference.
Matrix combine_mirrored(const MirrorPairs &pairs, Matrix matrix)
{
  const auto combine = [](double &a, double &b)
  { std::tie(a, b) = std::pair((a + b) / 2, (a - b) / 2); };
  for (const auto &[a, b] : pairs)
    for (unsigned j = 0; j < matrix.n_columns(); ++j)
      combine(matrix(a, j), matrix(b, j));
  for (unsigned i = 0; i < matrix.n_rows(); ++i)
    for (const auto &[a, b] : pairs)
      combine(matrix(i, a), matrix(i, b));
  return matrix;
}

/// The sets of unknowns that only rounding couples to each other.
std::vector<std::vector<unsigned>> independent_sets(const Matrix &matrix)
{
  constexpr double rounded_zero = 1e-13; // Relative to the two diagonal entries.
  const unsigned n = matrix.n_rows();
  std::vector<double> roots(n);
  for (unsigned i = 0; i < n; ++i)
    roots[i] = std::sqrt(std::abs(matrix(i, i)));

  std::vector<std::vector<unsigned>> sets;
  std::vector<std::uint8_t> taken(n);
  for (unsigned seed = 0; seed < n; ++seed)
  {
    if (std::exchange(taken[seed], 1) != 0)
      continue;
    std::vector<unsigned> &set = sets.emplace_back(1, seed);
    for (std::size_t next = 0; next < set.size() && set.size() < n; ++next)
      for (unsigned i = set[next], j = seed + 1; j < n; ++j)
        if (taken[j] == 0 && std::abs(matrix(i, j)) > rounded_zero * roots[i] * roots[j])
        {
          taken[j] = 1;
          set.push_back(j);
        }
  }
  return sets;
}

std::size_t n_entries_of(const std::vector<std::vector<unsigned>> &sets)
{
  std::size_t count = 0;
  for (const std::vector<unsigned> &set : sets)
    count += set.size() * set.size();
  return count;
}

/// Zeros, valid until the next call.
double *aligned_work_space(const std::size_t size)
{
  static std::vector<double> work;
  work.assign(size + simd::max_width, 0.);
  void *start = work.data();
  std::size_t room = work.size() * sizeof(double);
  return static_cast<double *>(
      std::align(simd::max_width * sizeof(double), size * sizeof(double), start, room));
}
} // namespace

SharedMatrix::SharedMatrix(ElementMatrix matrix, const unsigned block_size)
    : whole(std::move(matrix)), block(block_size)
{
  store_blocks(whole.entries, independent_sets(whole.entries));
}

void SharedMatrix::use_symmetries()
{
  mirrored.clear();
  Matrix current = whole.entries;
  auto sets = independent_sets(current);
  for (const MirrorPairs &pairs : possible_mirrors(whole))
  {
    Matrix combined = combine_mirrored(pairs, current);
    auto split = independent_sets(combined);
    if (n_entries_of(split) + 2 * pairs.size() >= n_entries_of(sets))
      continue;
    mirrored.insert(mirrored.end(), pairs.begin(), pairs.end());
    current = std::move(combined);
    sets = std::move(split);
  }
  store_blocks(current, std::move(sets));
}

void SharedMatrix::store_blocks(const Matrix &matrix, std::vector<std::vector<unsigned>> indices)
{
  blocks.clear();
  for (std::vector<unsigned> &set : indices)
  {
    std::vector<double> entries;
    entries.reserve(set.size() * (set.size() + panel - 1));
    for (unsigned first = 0; first < set.size(); first += panel)
      for (const unsigned j : set)
        for (unsigned r = first; r < first + panel; ++r)
          entries.push_back(r < set.size() ? matrix(set[r], j) : 0);
    blocks.push_back({std::move(set), std::move(entries)});
  }
}

std::size_t SharedMatrix::n_operations() const
{
  std::size_t count = 4 * mirrored.size();
  for (const Block &each : blocks)
    count += 2 * each.indices.size() * each.indices.size();
  return count * (block / whole.width);
}

/// Each unknown has 2 or 3 registers, so that a matrix entry that is loaded serves several
/// products.
template <typename Lanes, unsigned n_registers>
void SharedMatrix::multiply(double *in, double *out) const
{
  using Doubles = typename Lanes::Doubles;
  constexpr std::size_t w = Lanes::width;
  constexpr std::size_t batch = n_registers * w;
  constexpr unsigned n_rows = n_registers == 2 ? panel : panel / 2;
  const auto mirror = [](const std::array<unsigned, 2> pair, double *values)
  {
#pragma GCC unroll 3
    for (std::size_t lane = 0; lane < batch; lane += w)
    {
      const Doubles first = Lanes::load(values + pair[0] * batch + lane);
      const Doubles second = Lanes::load(values + pair[1] * batch + lane);
      Lanes::store(first + second, values + pair[0] * batch + lane);
      Lanes::store(first - second, values + pair[1] * batch + lane);
    }
  };

  for (const auto &pair : mirrored)
    mirror(pair, in);
  for (const Block &each : blocks)
  {
    const std::size_t size = each.indices.size();
    for (std::size_t first = 0; first < size; first += n_rows)
    {
      const double *entry = &each.entries[first / panel * panel * size + first % panel];
      Doubles sums[n_rows][n_registers] = {};
      for (const unsigned j : each.indices)
      {
#pragma GCC unroll 6
        for (unsigned r = 0; r < n_rows; ++r)
#pragma GCC unroll 3
          for (unsigned k = 0; k < n_registers; ++k)
            sums[r][k] += entry[r] * Lanes::load(in + j * batch + k * w);
        entry += panel;
      }
#pragma GCC unroll 6
      for (unsigned r = 0; r < n_rows; ++r)
        if (first + r < size)
        {
          double *to = out + each.indices[first + r] * batch;
#pragma GCC unroll 3
          for (unsigned k = 0; k < n_registers; ++k)
            Lanes::store(sums[r][k], to + k * w);
        }
    }
  }
  for (auto pair = mirrored.rbegin(); pair != mirrored.rend(); ++pair)
    mirror(*pair, out);
}

/// Each group of lanes holds the loads of an element, or of one of its components.
template <typename Lanes, unsigned n_loads>
void SharedMatrix::apply_bundle_in_lanes(const unsigned *nodes, const std::size_t n_elements,
                                         const double *x, double *y) const
{
  constexpr std::size_t n_lanes = 3 * Lanes::width;
  const std::size_t n = n_nodes();
  const std::size_t width = whole.width;
  const std::size_t n_copies = block / width;
  const std::size_t node_stride = std::size_t{block} * n_loads;
  double *in = aligned_work_space(2 * n * width * n_lanes);
  double *out = in + n * width * n_lanes;

  for (std::size_t done = 0; done < n_elements * n_copies; done += n_lanes / n_loads)
  {
    const std::size_t end = std::min(done + n_lanes / n_loads, n_elements * n_copies);
    const auto for_each_unknown = [&](const auto &visit)
    {
      for (std::size_t group = done; group < end; ++group)
      {
        const unsigned *own = nodes + group / n_copies * n;
        for (std::size_t c = 0; c < width; ++c)
        {
          const std::size_t offset = (group % n_copies + c) * n_loads;
          std::size_t place = c * n_lanes + (group - done) * n_loads;
          for (std::size_t i = 0; i < n; ++i, place += width * n_lanes)
            visit(own[i] * node_stride + offset, place);
        }
      }
    };
    for_each_unknown([&](std::size_t value, std::size_t place)
                     { std::memcpy(in + place, x + value, n_loads * sizeof(double)); });
    multiply<Lanes, 3>(in, out);
    for_each_unknown([&](std::size_t value, std::size_t place)
                     { bundle::add<n_loads, Lanes::width>(1, out + place, y + value); });
  }
}

void SharedMatrix::apply_to_bundle(const unsigned *nodes, const std::size_t n_elements,
                                   const double *x, double *y, const unsigned n_loads) const
{
  bundle::with_size(n_loads,
                    [&](auto size)
                    {
                      simd::run(
                          [&](auto lanes) {
                            apply_bundle_in_lanes<decltype(lanes), decltype(size)::value>(
                                nodes, n_elements, x, y);
                          });
                    });
}

/// A lane holds an element or, if the matrix is that of one component, a component of one.
template <typename Lanes, unsigned block_size, unsigned width>
void SharedMatrix::apply_in_lanes(const unsigned *nodes, const std::size_t n_elements,
                                  const double *x, double *y) const
{
  constexpr std::size_t n_lanes = 2 * Lanes::width;
  constexpr std::size_t n_copies = block_size / width;
  constexpr std::size_t batch = n_lanes / n_copies;
  constexpr std::size_t component_stride = width == 1 ? 1 : n_lanes;
  const std::size_t n = n_nodes();
  const std::size_t length = n * width * n_lanes;

  double *in = aligned_work_space(2 * length);
  double *out = in + length;

  for (std::size_t done = 0; done < n_elements; done += batch, nodes += batch * n)
  {
    const auto for_each_unknown = [&](const auto &visit)
    {
      for (std::size_t e = 0; e < std::min(batch, n_elements - done); ++e)
        for (std::size_t i = 0; i < n; ++i)
        {
          const std::size_t first = std::size_t{nodes[e * n + i]} * block_size;
#pragma GCC unroll 3
          for (unsigned c = 0; c < block_size; ++c)
            visit(first + c, i * width * n_lanes + e * n_copies + c * component_stride);
        }
    };
    for_each_unknown([&](std::size_t unknown, std::size_t place) { in[place] = x[unknown]; });
    // The next batch's values arrive during the product. A cache line holds about three nodes.
    if (done + 2 * batch <= n_elements)
      for (std::size_t k = batch * n + 1; k < 2 * batch * n; k += 3)
      {
        __builtin_prefetch(x + std::size_t{nodes[k]} * block_size);
        __builtin_prefetch(y + std::size_t{nodes[k]} * block_size, 1);
      }
    multiply<Lanes, 2>(in, out);
    for_each_unknown([&](std::size_t unknown, std::size_t place) { y[unknown] += out[place]; });
  }
}

void SharedMatrix::apply(const unsigned *nodes, const std::size_t n_elements, const double *x,
                         double *y) const
{
  simd::run(
      [&](auto lanes)
      {
        using Lanes = decltype(lanes);
        if (whole.width == 3)
          apply_in_lanes<Lanes, 3, 3>(nodes, n_elements, x, y);
        else if (whole.width == 2)
          apply_in_lanes<Lanes, 2, 2>(nodes, n_elements, x, y);
        else if (block == 3)
          apply_in_lanes<Lanes, 3, 1>(nodes, n_elements, x, y);
        else if (block == 2)
          apply_in_lanes<Lanes, 2, 1>(nodes, n_elements, x, y);
        else
          apply_in_lanes<Lanes, 1, 1>(nodes, n_elements, x, y);
      });
}
} // namespace kerf
