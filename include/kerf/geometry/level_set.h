#pragma once

#include <kerf/input/problem.h>

#include <memory>

namespace kerf
{
class Outline;

/// A function that is negative in a material's region. It need not be a distance.
class LevelSet
{
public:
  virtual ~LevelSet() = default;

  /// @p points holds Problem::dimension numbers per point. The value at a point depends on
  /// nothing else, to the last bit: neighbouring cells must agree on its sign.
  virtual void values(std::size_t n_points, const double *points, double *values) const = 0;

  /// Asked for every cell, so it must be quick far from the surface: where the bounds exclude 0,
  /// it may leave Bounds::smooth false without looking.
  virtual Bounds bounds(const Box &box) const = 0;

  /// div n, with n the unit normal out of the region: 2/R on a ball.
  virtual void curvatures(std::size_t n_points, const double *points, double *values) const = 0;

  /// For the cutter: adds tests to @p outline that lead to its node @p inside or @p outside at each
  /// point of @p box, and returns the first. By default one test, of this function's own sign.
  virtual unsigned describe(const Box &box, unsigned inside, unsigned outside,
                            Outline &outline) const;
};

/// The level set of @p region, whose kind is not `rest`; reads its file. Throws an InputError if
/// that is faulty. Does not communicate.
std::unique_ptr<LevelSet> make_level_set(const Region &region, const Problem &problem);
} // namespace kerf
