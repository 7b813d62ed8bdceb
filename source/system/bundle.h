#pragma once

#include <kerf/base/simd.h>
#include <kerf/system/numbering.h>

#include <stdexcept>
#include <type_traits>

/// A *bundle* is a Vector that holds several loads: each unknown's values follow each other. One
/// pass over a matrix then serves them all, which matters since reading it is most of its cost.
namespace kerf::bundle
{
/// The largest size of a bundle, up to @p n_loads, that has kernels.
inline unsigned size_for(const std::size_t n_loads)
{
  return n_loads >= 6 ? 6 : n_loads >= 3 ? 3 : static_cast<unsigned>(n_loads);
}

/// The product of @p a and @p b for each load. Collective.
std::vector<double> dots(const Numbering &numbering, unsigned n_loads, const Vector &a,
                         const Vector &b);

/// Calls visit(std::integral_constant) for a size above 1.
template <typename Visit>
void with_size(const unsigned n_loads, const Visit &visit)
{
  if (n_loads == 6)
    visit(std::integral_constant<unsigned, 6>());
  else if (n_loads == 3)
    visit(std::integral_constant<unsigned, 3>());
  else if (n_loads == 2)
    visit(std::integral_constant<unsigned, 2>());
  else
    throw std::logic_error("A bundle holds 2, 3 or 6 loads.");
}

/// @p n doubles in registers of at most @p width.
template <unsigned n, unsigned width>
struct Values
{
  static constexpr unsigned n_first = n >= 4 && width >= 4 ? 4 : 2;
  using Lanes = simd::Lanes<n_first>;

  void add(const double factor, const double *from)
  {
    first += factor * Lanes::load(from);
    rest.add(factor, from + n_first);
  }
  void add_to(double *to) const
  {
    Lanes::store(Lanes::load(to) + first, to);
    rest.add_to(to + n_first);
  }

  typename Lanes::Doubles first = {};
  Values<n - n_first, width> rest;
};

template <unsigned width>
struct Values<1, width>
{
  void add(const double factor, const double *from) { value += factor * *from; }
  void add_to(double *to) const { *to += value; }

  double value = 0;
};

template <unsigned width>
struct Values<0, width>
{
  void add(double /*factor*/, const double * /*from*/) {}
  void add_to(double * /*to*/) const {}
};

/// to += factor from, for @p n doubles.
template <unsigned n, unsigned width>
void add(const double factor, const double *from, double *to)
{
  Values<n, width> values;
  values.add(factor, from);
  values.add_to(to);
}
} // namespace kerf::bundle
