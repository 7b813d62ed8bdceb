#pragma once

#include "cell_fields.h"

namespace kerf::grid
{
/// The connected pieces of solid, and the rigid motions that supports leave to each. Cells that
/// share a node are connected. All of it is collective.
class SolidBodies
{
public:
  SolidBodies(const Medium &medium, const Supports &supports);

  struct Loose
  {
    std::size_t n_bodies = 0;
    Coordinates place{}; ///< Of a node of the first.
  };

  /// The bodies that can move.
  Loose loose() const;

  /// Those on whose free motions @p forces do work, beyond a @p tolerance of their sizes. A force
  /// on a node amid voids counts as one.
  Loose unbalanced(const LayerSource &forces, double tolerance) const;

  /// The part of @p values that is a free motion, by least squares over the nodes.
  NodeField free_part(const LayerSource &values) const;

private:
  static constexpr std::uint32_t no_body = ~0U;
  using Motions = std::array<double, 6>;

  void find_bodies();
  void find_free_motions(const Supports &supports);
  std::size_t node_number(int i, int j, int k) const;

  /// The translations and rotations at a node, in one @p component.
  Motions motions_at(std::uint32_t body, const Grid::Counts &node, unsigned component) const;

  /// Calls visit(body, node, component, value) for the owned nodes.
  template <typename Visitor>
  void for_each_value(const LayerSource &source, const Visitor &visit) const;

  /// For each body, the products of @p source with its motions, and then its size.
  std::vector<double> work_of(const LayerSource &source) const;

  const Medium &medium;
  const Grid &grid;
  unsigned n_motions;
  std::vector<std::uint32_t> body_of; ///< The nodes of the adjacent cells.
  std::vector<Grid::Counts> origins;  ///< Each body's first node.
  /// For each body that can move: the orthogonal projection of motions onto the free ones, and what
  /// turns products with all motions into the free motion that fits best.
  std::map<std::uint32_t, std::pair<Matrix, Matrix>> free_motions;
};
} // namespace kerf::grid
