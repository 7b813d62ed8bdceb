#pragma once

#include <kerf/base/index_table.h>
#include <kerf/mesh/mesh.h>

#include <memory>

namespace kerf
{
/// A box of boxes, refined and distributed by p4est. Cells that touch differ by one level at most.
template <int dim>
class Forest final : public Mesh<dim>
{
public:
  enum class Change : std::uint8_t
  {
    keep,
    refine,
    coarsen ///< Only if all siblings ask for it, and never beyond the first mesh.
  };

  explicit Forest(const Lattice &lattice);
  ~Forest() override;

  /// One change for each owned cell. Shares the new cells out evenly. Collective.
  void adapt(const std::vector<Change> &changes);

  /// Shares the cells out by their cost, given for each owned cell. Collective.
  void repartition(const std::vector<unsigned> &costs);

  /// How often the cell of the first mesh was halved to give this one.
  unsigned level(const unsigned cell) const { return leaves[cell].level; }
  unsigned max_level() const; ///< Cells of this level are not refined further.

  /// The cell of that @p level whose lowest vertex is @p corner, or `none`.
  unsigned find(const Site &corner, int level) const;

  /// Extends one value of @p bytes for each owned cell to the ghosts. Collective.
  void update_ghosts(void *values, std::size_t bytes) const;

  /// Its p4est_t or p8est_t, on a brick of trees whose side is 1.
  const void *p4est() const;

  unsigned n_owned_cells() const override { return n_owned; }
  unsigned n_cells() const override { return leaves.size(); }
  Cell<dim> cell(unsigned index) const override;
  std::vector<Neighbor> neighbors(unsigned cell, unsigned face) const override;
  std::vector<unsigned> touching(unsigned cell) const override;
  unsigned boundary(unsigned cell, unsigned face) const override;
  std::vector<std::string> boundary_names() const override { return box_boundary_names(dim); }
  Box bounding_box() const override { return grid.box; }
  const Lattice *lattice() const override { return &grid; }

private:
  struct Leaf
  {
    Site corner;
    std::uint64_t id;
    unsigned level;
    Hanging hanging;
  };

  void read_leaves();
  Hanging find_hanging(const Leaf &leaf) const;
  void add_cells_toward(const Leaf &leaf, const std::array<int, dim> &direction,
                        std::vector<unsigned> &cells) const;

  class Trees;
  Lattice grid;
  std::unique_ptr<Trees> trees;
  unsigned n_owned = 0;
  std::vector<Leaf> leaves;
  IndexTable<Site> centers; ///< Of the leaves, in their order.
};
} // namespace kerf
