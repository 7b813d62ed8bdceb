#pragma once

#include <kerf/base/box.h>

#include <bitset>
#include <functional>
#include <optional>
#include <vector>

namespace kerf
{
/// A smooth function whose zero set may hold a part of a material's surface.
struct Sheet
{
  /// As LevelSet::values().
  std::function<void(std::size_t n_points, const double *points, double *values)> values;
  /// Its bounds in a box, unless a few samples show all there is. Empty if they always do.
  std::function<std::optional<Bounds>(const Box &)> bounds_if_wild = {};
  std::bitset<3> axes = 0b111; ///< Those along which it may vary.
  /// How far a polynomial that stands in for it may be off, relative to its variation in a box.
  double allowed_misfit = 1e-3;
};

/// The geometry within one box, as a decision diagram: tests of the signs of smooth functions lead
/// to a label. So a film is two plain surfaces and a corner is two or three, however thin or sharp,
/// where a level set itself has kinks, steps or plateaus.
class Outline
{
public:
  /// A label or a test.
  using Node = unsigned;

  struct Test
  {
    unsigned sheet;
    Node if_negative;
    Node otherwise;
  };

  /// Facets and voxels stand for a smooth surface. Their small kinks would survive any bisection.
  static constexpr double misfit_of_data = 2e-2;

  Outline(const unsigned dim, const bool is_coarse) : dim(dim), is_coarse(is_coarse) {}

  static Node leaf(const unsigned label) { return label | leaf_bit; }
  static bool is_leaf(const Node node) { return (node & leaf_bit) != 0; }
  static unsigned label(const Node node) { return node & ~leaf_bit; }

  /// Returns its index. It is moved by `shift`.
  unsigned add(Sheet sheet);
  Node test(unsigned sheet, Node if_negative, Node otherwise);

  unsigned dim;
  bool is_coarse;          ///< Asks each level set for a single sheet, smooth or not.
  bool is_crowded = false; ///< Set by one that gave such a sheet for want of a smaller box.
  Coordinates shift{};     ///< Of the periodic copy that is being described.
  std::vector<Sheet> sheets;
  std::vector<Test> tests;
  Node root = 0;

private:
  static constexpr Node leaf_bit = 1U << 31U;
};
} // namespace kerf
