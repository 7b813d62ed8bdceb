#pragma once

#include <kerf/geometry/level_set.h>
#include <kerf/method/grid_method.h>

#include "array.h"

/// How level sets divide one cell.
namespace kerf::grid
{
/// The volume and the moments of each phase in a cell, whose coordinates run from -1/2 to 1/2.
class ShareSums
{
public:
  void clear() { sums.clear(); }

  /// A piece with its centre, and its variance round that along each axis.
  void add(std::uint32_t phase, double volume, const Coordinates &centre,
           const Coordinates &variance);
  void add(std::uint32_t phase, const Box &box);

  /// Appends the shares that are more than rounding, by falling size, with the phase as their law.
  void append_to(Array<Share> &shares);

private:
  struct Sum
  {
    std::uint32_t phase;
    double volume;
    Coordinates first, second;
  };
  std::vector<Sum> sums;
};

/// A level set's values at the ends and the middle of a box along each axis, x running fastest.
struct Samples
{
  unsigned material;
  std::array<double, 27> values;
};

/// A function that keeps its sign at samples cannot reach 0 between them, unless its size is below
/// this many of its second differences. A kink needs 1, and the tip of a cone 2.
inline constexpr double second_differences_to_zero = 2;

/// Integrates along lines through the quadratic interpolants of the level sets, and halves the box
/// where those are poor. Planes along the axes are exact.
class BoxCutter
{
public:
  BoxCutter(unsigned dim, const std::vector<std::unique_ptr<LevelSet>> &level_sets)
      : dim(dim), level_sets(level_sets)
  {
  }

  /// Adds the @p part of @p cell, which is in the cell's own coordinates, to @p sums. A point goes
  /// to the first of the @p candidates that is negative there, and else to the phase @p rest.
  /// Unless @p are_sampled, only their materials are given.
  void cut(const Box &cell, const Box &part, std::vector<Samples> candidates, bool are_sampled,
           std::uint32_t rest, ShareSums &sums);

private:
  struct Shape;
  using Counts = std::array<unsigned, 3>;

  /// Each candidate's values on a lattice over @p part.
  std::vector<double> sample(const Box &part, const Counts &n_points,
                             const std::vector<Samples> &candidates) const;
  void pick(const std::vector<double> &values, const Counts &n_points, const Counts &first,
            std::vector<Samples> &candidates) const;

  Shape shape_of(const Samples &samples) const;
  void divide(const Box &part, const std::vector<Samples> &samples, std::uint32_t rest,
              unsigned n_halvings);
  void integrate(const Box &part, const std::vector<Samples> &candidates, std::uint32_t rest,
                 const Coordinates &slopes);
  void add_line(const Box &part, unsigned axis, Coordinates place, double weight,
                const std::vector<Samples> &candidates, std::uint32_t rest);

  unsigned dim;
  const std::vector<std::unique_ptr<LevelSet>> &level_sets;

  // Of the cell in hand.
  Box whole;
  ShareSums *result = nullptr;
  unsigned n_boxes = 0;
  std::vector<std::array<double, 3>> parabolas;
  std::vector<double> breaks;
};
} // namespace kerf::grid
