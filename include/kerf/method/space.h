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
    cells,
    element ///< Where a finite element has them: see `entities`, and HasElementFields.
  };

  enum class Role
  {
    /// On cells, the coefficients of Method::basis() if it is the first field and has as many.
    /// Otherwise its first components are values of the solution: 1 in all is a translation.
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
  /// Of an element: the vertex, edge, face or interior that each scalar shape function belongs to,
  /// as a node of degree 2. Each function has `n_components` unknowns.
  std::vector<unsigned> entities = {};
};

/// The unknowns of one field at one node, face or cell.
struct Slot
{
  unsigned field;
  unsigned entity; ///< The cell's own number for the node, face or function; 0 for the cell.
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

  /// What the method is. The core chooses its solver and its measures from this alone. For what is
  /// left out it takes the default that is named, once for each mesh.
  struct Structure
  {
    enum class Kind
    {
      /// The first field holds the continuous Lagrange elements of `degree`, through which
      /// multigrid goes. The default if that field is the solution, on nodes, on cells or of an
      /// element.
      lagrange,
      /// Means on the faces of simplices, or any unknowns there with InterpolatesAffineFields.
      faces,
      mixed, ///< A flux, and then one multiplier on each part of a cell.
      other  ///< It is solved directly.
    };

    /// If not, local matrices may be any. Their symmetric part must be definite as usual.
    bool is_symmetric = true;
    std::optional<Kind> kind = {};
    /// The field that is the pressure p of -(div u + p / lambda, q) = 0, or `none`. The core then
    /// sees to its level. By default the first multiplier of an elastic `lagrange` method.
    std::optional<unsigned> pressure = {};
    /// Whether the solution is continuous within each piece, and tied to the next only by terms on
    /// interfaces. Effective tensors then come from the energy, whose error is the square of the
    /// stress's. By default, if it is one field on nodes per material.
    std::optional<bool> is_conforming = {};
    /// Whether it can follow a film, and several pieces of a material in one cell. If not, the core
    /// warns of those. By default, if it is `per_material`.
    std::optional<bool> follows_all_pieces = {};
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

  Structure structure = {};
  /// The order at which the value converges, if not `degree` + 1.
  std::optional<unsigned> value_order = {};

  /// Set by a GridMethod, which has one law for each cell of a uniform grid. The core then solves
  /// on a plain grid, and cuts no cell.
  class Grid;
  std::shared_ptr<const Grid> grid = {};
};
} // namespace kerf
