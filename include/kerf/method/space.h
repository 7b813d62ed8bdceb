#pragma once

#include <kerf/cut/cutter.h>

namespace kerf
{
/// One kind of unknown.
struct Field
{
  enum class Location
  {
    nodes, ///< Of continuous Lagrange elements; the core sees to hanging ones.
    faces,
    cells
  };

  enum class Role
  {
    /// Its first components are values of the solution: 1 in all of them is a translation.
    solution,
    flux,       ///< Normal components of the flux, in a mixed method.
    multiplier, ///< A pressure or a mixed method's potential: its own block is not positive.
    enrichment, ///< On few cells, which share no matrix: its shape functions follow the cut.
    other
  };

  Location location = Location::nodes;
  unsigned n_components = 1; ///< Unknowns at each node, face or cell.
  unsigned degree = 1;       ///< On nodes: 1 to 4 on boxes, 1 on simplices.
  Role role = Role::solution;
};

/// The unknowns of one field at one node, face or cell.
struct Slot
{
  unsigned field;
  unsigned entity; ///< The cell's own number for the node or face; 0 for the cell.
  /// Parts share unknowns only if they name the same copy, such as their material.
  std::uint64_t copy;
};

/// What the core must know to number, assemble and solve a method's unknowns.
struct Space
{
  enum class Faces
  {
    none,
    next_to_cut, ///< Those with a cut cell on either side.
    all
  };

  std::vector<Field> fields;

  /// Whether each material has unknowns of its own. If so, each of its separate pieces has, and
  /// Method::integrate_face() is called for each two that the face joins; otherwise once.
  bool per_material = true;

  Faces integrated_faces = Faces::none;

  /// Whether face terms look at the cut or at loads. If not, like faces share one matrix.
  bool faces_see_cut = false;

  /// The degree of the polynomials that it reproduces in each material; 0 for constants alone. The
  /// value converges at one order more.
  unsigned degree = 1;

  /// The order at which the stress or flux converges, if not `degree`, as in a mixed method.
  std::optional<unsigned> stress_order;

  CutSettings cut;
  /// Whether the core may solve for the difference from a constant, which it takes from
  /// Boundary::value(). A large common part, such as 300 K, would otherwise cost as many digits. It
  /// does not where there is an exact solution, which Method::add_errors() may compare with.
  bool takes_offset = false;
};
} // namespace kerf
