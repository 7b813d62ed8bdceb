#pragma once

#include <kerf/geometry/box_tree.h>
#include <kerf/geometry/shapes.h>

namespace kerf
{
/// The direction of the fibre that a point lies deepest in, or else nearest to.
class FibreDirections
{
public:
  /// Reads the file of @p material. Throws an InputError if it holds spheres.
  FibreDirections(const Problem &problem, const Material &material);

  /// Of any length. In 2D, a disc is a fibre along z.
  Coordinates at(const Coordinates &point) const;

  bool are_parallel() const { return all_parallel; }

private:
  std::vector<geometry::Shape> fibres; ///< With their periodic copies.
  geometry::BoxTree tree;
  bool all_parallel = true;
};
} // namespace kerf
