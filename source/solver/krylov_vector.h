#pragma once

#include <kerf/base/simd.h>
#include <kerf/system/numbering.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kerf
{
/// A Vector as deal.II's Krylov solvers want it, which is their concept is_vector_space_vector. All
/// operations are on the owned entries; the ghosts are the matrix's scratch space.
class KrylovVector
{
public:
  using value_type = double;
  using real_type = double;
  using size_type = std::size_t;

  /// What all vectors of one solve share.
  struct Space
  {
    const Numbering &numbering;
    /// In conjugate gradients every product of two vectors is positive, or else the method has
    /// broken down. deal.II would go on to divide by it, so operator*() throws NotPositive.
    bool has_positive_products = false;
  };
  struct NotPositive
  {
  };

  /// The latest add(factor, direction). It tells the length of a step without a copy of the vector.
  struct Step
  {
    double factor = 0;
    const KrylovVector *direction = nullptr;
  };

  KrylovVector() = default;

  /// Works on @p entries in place.
  KrylovVector(const Space &space, Vector &entries) : space(&space), storage(&entries) {}

  KrylovVector(const KrylovVector &) = delete;
  ~KrylovVector() = default;

  Vector &entries() const { return *storage; }
  const Step &last_step() const { return step; }
  size_type size() const { return space->numbering.global_size(); }
  std::size_t memory_consumption() const { return own.capacity() * sizeof(double); }
  MPI_Comm get_mpi_communicator() const { return parallel::communicator(); }

  void reinit(const KrylovVector &model, bool /*omit_zeroing*/ = false)
  {
    space = model.space;
    storage->assign(model.entries().size(), 0.);
  }

  KrylovVector &operator=(const KrylovVector &v)
  {
    space = v.space;
    *storage = v.entries();
    return *this;
  }
  KrylovVector &operator=(const double a)
  {
    std::fill(begin(), end(), a);
    return *this;
  }
  void swap(KrylovVector &v) noexcept { storage->swap(v.entries()); }

  void equ(const double a, const KrylovVector &v)
  {
    combine(v, [a](double, const double y) { return a * y; });
  }
  void sadd(const double s, const double a, const KrylovVector &v)
  {
    combine(v, [s, a](const double x, const double y) { return s * x + a * y; });
  }
  void scale(const KrylovVector &v) { combine(v, std::multiplies<>()); }
  void add(const double a)
  {
    combine(*this, [a](const double x, double) { return x + a; });
  }
  void add(const double a, const KrylovVector &v)
  {
    simd::add_multiple(space->numbering.n_owned_values(*storage), a, v.begin(), begin());
    step = {a, &v};
  }
  void add(const double a, const KrylovVector &v, const double b, const KrylovVector &w)
  {
    add(a, v);
    add(b, w);
  }
  void operator+=(const KrylovVector &v) { add(1, v); }
  void operator-=(const KrylovVector &v) { add(-1, v); }
  void operator*=(const double a) { equ(a, *this); }
  void operator/=(const double a) { equ(1 / a, *this); }

  /// These are collective.
  double operator*(const KrylovVector &v) const
  {
    const double product = dot(v);
    if (space->has_positive_products && !(product > 0 && std::isfinite(product)))
      throw NotPositive();
    return product;
  }
  double add_and_dot(const double a, const KrylovVector &v, const KrylovVector &w)
  {
    add(a, v);
    return dot(w);
  }
  double l2_norm() const { return std::sqrt(dot(*this)); }
  double l1_norm() const { return parallel::sum(fold_sizes(std::plus<>())); }
  double linfty_norm() const
  {
    return parallel::max(fold_sizes([](const double a, const double b) { return std::max(a, b); }));
  }
  double mean_value() const
  {
    return parallel::sum(std::accumulate(begin(), end(), 0.)) / static_cast<double>(size());
  }
  bool all_zero() const
  {
    return !parallel::any(std::any_of(begin(), end(), [](const double x) { return x != 0; }));
  }

private:
  double *begin() const { return storage->data(); }
  double *end() const { return begin() + space->numbering.n_owned_values(*storage); }
  double dot(const KrylovVector &v) const { return space->numbering.dot(entries(), v.entries()); }

  template <typename Operation>
  void combine(const KrylovVector &v, const Operation &operation)
  {
    double *x = begin();
    const double *y = v.begin();
    const std::size_t n = space->numbering.n_owned_values(*storage);
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i)
      x[i] = operation(x[i], y[i]);
  }

  template <typename Operation>
  double fold_sizes(const Operation &operation) const
  {
    return std::transform_reduce(begin(), end(), 0., operation,
                                 [](const double x) { return std::abs(x); });
  }

  const Space *space = nullptr;
  Vector own;
  Vector *storage = &own;
  Step step;
};
} // namespace kerf
