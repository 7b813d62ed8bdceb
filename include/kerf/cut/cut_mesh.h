#pragma once

#include <kerf/cut/cutter.h>

#include <deque>
#include <limits>
#include <map>

namespace kerf
{
class GhostExchange;
struct Miss;

/// A piece, and those in the cells round it that share an unknown with it.
struct Surroundings
{
  double volume = 0;
  double surface = 0; ///< See Piece::surface.
  /// Volume over surface in the cell and, on boxes, in those that lie behind its surface. It is
  /// small only in a film or a cusp, whatever lies beside them.
  double depth = std::numeric_limits<double>::infinity();
  bool is_two_sided = false; ///< Whether parts of its surface in the box are opposite.
  bool has_whole_cell = false;
  bool has_cut_cell = false;
};

/// Two pieces of one label that have an area of a face in common.
struct Joint
{
  unsigned here; ///< An index into the cell's pieces.
  unsigned there;
  double area;
};

/// What each cell of a mesh holds, ghosts included.
template <int dim>
class CutMesh
{
public:
  /// Collective.
  CutMesh(const Mesh<dim> &mesh, const Regions &regions, const CutSettings &settings);

  const CutCell<dim> &operator[](const unsigned cell) const { return contents[index_of[cell]]; }

  /// For owned cells: of the first piece of @p material, and of any piece.
  Surroundings surroundings(unsigned cell, unsigned material) const;
  Surroundings surroundings(unsigned cell, const Piece<dim> &piece) const;

  /// The pieces that go on across @p face of the owned @p cell into @p neighbor.
  std::vector<Joint> joints(unsigned cell, unsigned face, const Neighbor &neighbor) const;

  /// Pieces of one label share an unknown only if they are joined within the cells that have it.
  /// This numbers the sets that are, from 0, alike on any number of ranks. The @p entity is a node
  /// of degree 2 on a box; on a simplex it is a vertex, dim + 1 + a face, or 2 dim + 2 for the
  /// cell.
  unsigned branch(const unsigned cell, const unsigned piece, const unsigned entity) const
  {
    return first_branch[cell] == none
               ? 0
               : branches[first_branch[cell] + piece * n_entities() + entity];
  }
  bool has_branches(const unsigned cell) const { return first_branch[cell] != none; }
  unsigned n_entities() const { return settings.simplices ? 2 * dim + 3 : power(3, dim); }

  /// The index of the piece at a point in unit coordinates.
  unsigned piece_at(const Cell<dim> &cell, const Point<dim> &point) const;

  std::uint64_t n_global_cells() const { return n_global; }
  std::uint64_t n_global_cut_cells() const { return n_global_cut; }

  const Mesh<dim> &mesh;
  const Regions &regions;
  const CutSettings settings;

  /// A place in an owned box where the cutter saw geometry that it could not follow.
  struct Hidden
  {
    unsigned cell;
    Point<dim> point; ///< In unit coordinates.
    double share;     ///< Of the cell, that is in doubt.
  };
  std::vector<Hidden> hidden;
  mutable std::shared_ptr<const std::vector<Miss>> misses; ///< Kept by find_missed_geometry().

private:
  void cut_simplices();
  void cut_boxes(const GhostExchange &ghosts);
  void set_whole(const Cell<dim> &cell, unsigned label);
  void set_cut(const Cell<dim> &cell, CutCell<dim> cut);

  std::deque<CutCell<dim>> contents; ///< Uncut cells of one shape and material share an entry.
  std::vector<unsigned> index_of;
  std::map<std::pair<unsigned, unsigned>, unsigned> whole_cells; ///< By shape class and label.
  std::vector<unsigned> first_branch; ///< For each cell; `none` if all are 0.
  std::vector<std::uint8_t> branches;
  std::uint64_t n_global = 0;
  std::uint64_t n_global_cut = 0;
};
} // namespace kerf
