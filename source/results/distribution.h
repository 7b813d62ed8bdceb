#pragma once

#include <kerf/base/box.h>
#include <kerf/results/record.h>

#include <cmath>
#include <cstring>

namespace kerf
{
/// How a size is spread over a volume, in bins that are under 1% wide. Its memory does not grow
/// with the samples.
class Distribution
{
public:
  void add(const double value, const double volume)
  {
    if (value == 0) // Its bin would be a thousand powers of two from the others.
    {
      volume_at_zero += volume;
      return;
    }
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof(bits));
    const unsigned index = (bits << 1U >> 1U) >> dropped_bits;
    if (index - first >= bins.size())
      reach(index);
    Bin &bin = bins[index - first];
    const double excess = value - start_of(index);
    bin.volume += volume;
    bin.excess += volume * excess;
    bin.square += volume * excess * excess;
  }

  /// Over all ranks; nothing without a volume. Collective.
  std::optional<Statistics> statistics() const;

private:
  static constexpr unsigned dropped_bits = 45; ///< Leaves 128 bins for each power of two.

  /// Integrals of the values less the bin's start, which do not cancel.
  struct Bin
  {
    double volume = 0;
    double excess = 0;
    double square = 0;
  };

  static double start_of(const unsigned index)
  {
    const std::uint64_t bits = std::uint64_t{index} << dropped_bits;
    double start = 0;
    std::memcpy(&start, &bits, sizeof(start));
    return start;
  }
  void reach(unsigned index);

  unsigned first = 0;
  std::vector<Bin> bins;
  double volume_at_zero = 0;
};

/// The highest of some values, with its place. Among those that agree to four digits, as in a
/// symmetric body, the place is the first in x, y and z, so that rounding does not choose it.
class Highest
{
public:
  /// @p place is called only if it may be needed.
  template <typename Place>
  void add(const double candidate, const Place &place)
  {
    value = std::max(value, candidate);
    if (const double own = level_of(candidate); own >= level)
      take(own, place());
  }
  void add(const Highest &other)
  {
    value = std::max(value, other.value);
    take(other.level, other.point);
  }

  /// Over all ranks; nothing if there was no value. Collective.
  std::optional<Peak> peak(unsigned dim) const;

  static double level_of(double value)
  {
    constexpr double odd_factor = 1.0000382; // Keeps the steps off round numbers.
    constexpr unsigned ignored_bits = 39;    // Leaves 13 of the mantissa, or four digits.
    value *= odd_factor;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof(bits));
    bits = bits >> ignored_bits << ignored_bits;
    std::memcpy(&value, &bits, sizeof(bits));
    return value;
  }

  double value = -HUGE_VAL;
  Coordinates point{};

private:
  void take(const double other_level, const Coordinates &other_point)
  {
    if (other_level > level || (other_level == level && other_point < point))
    {
      level = other_level;
      point = other_point;
    }
  }

  double level = -HUGE_VAL;
};
} // namespace kerf
