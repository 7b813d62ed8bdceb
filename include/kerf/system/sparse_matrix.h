#pragma once

#include <kerf/system/operator.h>

namespace kerf
{
/// Dense blocks, stored by rows of nodes; the columns of a row are in no order.
class SparseMatrix final : public Operator
{
public:
  using Operator::Operator;

  void apply(const double *x, double *y) const override;
  void apply_to_bundle(const double *x, double *y, unsigned n_loads) const override;
  Vector diagonal() const override;
  SparseMatrix assemble(const Flags &selected, bool mean_of_components) const override;
  std::unique_ptr<Operator> coarsened(const Prolongation &prolongation) const override;
  void for_each_clique(const std::function<void(const unsigned *, unsigned)> &visit) const override;

  const double *block(const std::size_t entry) const
  {
    return &values[entry * block_size * block_size];
  }

  std::vector<std::size_t> start{0}; ///< Of each row's entries, and the end of the last.
  std::vector<unsigned> columns;
  std::vector<double> values;
};

/// Fills a SparseMatrix one row after the other.
class RowBuilder
{
public:
  explicit RowBuilder(SparseMatrix &matrix) : matrix(matrix), place(matrix.n_nodes) {}

  /// The block in @p column of the current row, at first zero. Valid until the next call.
  double *block(const unsigned column)
  {
    std::size_t &entry = place[column];
    const std::size_t area = std::size_t{matrix.block_size} * matrix.block_size;
    if (entry <= matrix.start.back())
    {
      matrix.columns.push_back(column);
      entry = matrix.columns.size();
      constexpr std::size_t spare = 1024; // Zeros, so that few blocks need a call of their own.
      if (matrix.values.size() < entry * area)
        matrix.values.resize(entry * area + spare);
    }
    return &matrix.values[(entry - 1) * area];
  }

  void add(const unsigned column, const double factor, const double *values)
  {
    double *sum = block(column);
    for (unsigned i = 0; i < matrix.block_size * matrix.block_size; ++i)
      sum[i] += factor * values[i];
  }

  void end_row() { matrix.start.push_back(matrix.columns.size()); }

private:
  SparseMatrix &matrix;
  std::vector<std::size_t> place; ///< For each column, 1 + its latest entry.
};

/// Lists the items of each bucket together, in the order in which they are offered.
template <typename Item>
struct Buckets
{
  /// @p offer is called twice with a function to which it gives each bucket and item.
  template <typename Offer>
  Buckets(const std::size_t n_buckets, const Offer &offer) : start(n_buckets + 2)
  {
    offer([&](const std::size_t bucket, const Item &) { ++start[bucket + 2]; });
    for (std::size_t b = 2; b < start.size(); ++b)
      start[b] += start[b - 1];
    items.resize(start.back());
    offer([&](const std::size_t bucket, const Item &item) { items[start[bucket + 1]++] = item; });
  }

  struct Range
  {
    const Item *first;
    const Item *last;
    const Item *begin() const { return first; }
    const Item *end() const { return last; }
  };

  Range operator[](const std::size_t bucket) const
  {
    return {items.data() + start[bucket], items.data() + start[bucket + 1]};
  }

  std::vector<std::size_t> start;
  std::vector<Item> items;
};
} // namespace kerf
