#pragma once

#include <kerf/base/simd.h>

#include "stencil.h"

namespace kerf::grid
{
/// Values at the nodes, as deal.II's SolverCG wants them. Operations are on the owned layers. Of
/// the two factors of a product one must be a force, which is zero at repeated nodes.
template <typename Number>
class NodeVector
{
public:
  using value_type = double; ///< Of the solver's own scalars.
  using real_type = double;
  using size_type = std::size_t;

  /// What the vectors of one solve share. The solver keeps its products to itself, and the rule
  /// for stopping needs them.
  struct Shared
  {
    const NodeLayout &layout;
    std::function<void(double)> on_product;
  };

  NodeVector() = default;
  explicit NodeVector(const Shared &shared) : values(shared.layout.size()), shared(&shared) {}

  void reinit(const NodeVector &model, bool /*omit_zeroing*/ = false)
  {
    *this = NodeVector(*model.shared);
  }
  size_type size() const { return shared->layout.n_components * shared->layout.grid.n_cells(); }
  std::size_t memory_consumption() const { return values.size() * sizeof(Number); }
  MPI_Comm get_mpi_communicator() const { return parallel::communicator(); }
  void swap(NodeVector &v) noexcept { values.swap(v.values); }

  NodeVector &operator=(const double a)
  {
    std::fill(values.begin(), values.end(), a);
    return *this;
  }
  void sadd(const double s, const double a, const NodeVector &v)
  {
    simd::run(
        [x = begin(), y = v.begin(), n = n_owned(), s = Number(s), a = Number(a)](auto)
        {
#pragma omp simd
          for (std::size_t i = 0; i < n; ++i)
            x[i] = s * x[i] + a * y[i];
        });
  }
  void equ(const double a, const NodeVector &v)
  {
    sadd(0, a, v);
  }
  void add(const double a, const NodeVector &v)
  {
    sadd(1, a, v);
  }
  void add(const double a, const NodeVector &v, const double b, const NodeVector &w)
  {
    add(a, v);
    add(b, w);
  }
  void add(const double a)
  {
    std::for_each(begin(), begin() + n_owned(), [a](Number &x) { x += a; });
  }
  void scale(const NodeVector &v)
  {
    std::transform(begin(), begin() + n_owned(), v.begin(), begin(), std::multiplies<>());
  }
  void operator+=(const NodeVector &v)
  {
    add(1, v);
  }
  void operator-=(const NodeVector &v)
  {
    add(-1, v);
  }
  void operator*=(const double a)
  {
    equ(a, *this);
  }
  void operator/=(const double a)
  {
    equ(1 / a, *this);
  }

  /// These are collective.
  double dot(const NodeVector &v) const
  {
    return sum([x = begin(), y = v.begin()](const std::size_t i) { return x[i] * y[i]; });
  }
  double operator*(const NodeVector &v) const
  {
    const double product = dot(v);
    shared->on_product(product);
    return product;
  }
  double add_and_dot(const double a, const NodeVector &v, const NodeVector &w)
  {
    return sum(
        [x = begin(), y = v.begin(), z = w.begin(), a = Number(a)](const std::size_t i)
        {
          x[i] += a * y[i];
          return x[i] * z[i];
        });
  }
  double l2_norm() const
  {
    return std::sqrt(dot(*this));
  }
  double l1_norm() const
  {
    return sum([x = begin()](const std::size_t i) { return std::abs(x[i]); });
  }
  double mean_value() const
  {
    return sum([x = begin()](const std::size_t i) { return x[i]; }) / size();
  }
  double linfty_norm() const
  {
    return parallel::max(std::accumulate(begin(), begin() + n_owned(), Number(0),
                                         [](const Number a, const Number b)
                                         { return std::max(a, std::abs(b)); }));
  }
  bool all_zero() const
  {
    return l1_norm() == 0;
  }

  /// The ghosts are the operator's scratch space.
  mutable Array<Number> values;

private:
  Number *begin() const
  {
    return values.data() + shared->layout.offset(shared->layout.grid.owned().first);
  }
  std::size_t n_owned() const
  {
    return shared->layout.grid.owned().size() * shared->layout.layer_size;
  }

  /// Row by row and then in double precision, so that the ranks change only the last bits of that.
  template <typename Term>
  double sum(const Term &term) const
  {
    double total = 0;
    simd::run(
        [&total, term, n = n_owned(), row_size = shared->layout.row_size](auto)
        {
          for (std::size_t start = 0; start < n; start += row_size)
          {
            Number lanes[block_size] = {};
            for (std::size_t i = start; i < start + row_size; i += block_size)
#pragma omp simd
              for (int lane = 0; lane < block_size; ++lane)
                lanes[lane] += term(i + lane);
            total += std::accumulate(lanes, lanes + block_size, 0.);
          }
        });
    return parallel::sum(total);
  }

  const Shared *shared = nullptr;
};
} // namespace kerf::grid
