#pragma once

#include <kerf/method/element_fields.h>
#include <kerf/method/method.h>
#include <kerf/system/numbering.h>

namespace kerf
{
template <int dim>
class SurfaceSections;

/// Some parts that are integrated together, and the nodes of their unknowns in turn.
template <int dim>
struct Element
{
  std::vector<Part<dim>> parts;
  std::vector<unsigned> nodes;

  unsigned n_unknowns() const
  {
    return parts.empty() ? 0 : parts.back().first_unknown + parts.back().n_unknowns;
  }
  const Part<dim> *part_of(unsigned material) const; ///< The first. Null for a void.
  /// Of the piece with this index, in an element of one cell. Null for a void.
  const Part<dim> *part_at(unsigned piece) const;
  void clear();
};

/// A face whose terms this rank integrates.
struct InnerFace
{
  unsigned cell;
  unsigned face;
  Neighbor neighbor;
};

/// A method's unknowns on a cut mesh.
template <int dim>
class Discretization
{
public:
  /// Collective.
  Discretization(const CutMesh<dim> &cuts, const Method<dim> &method);

  /// For the problem of @p laws, which has the cut's materials but perhaps other physics.
  Discretization(const CutMesh<dim> &cuts, const Method<dim> &method,
                 std::shared_ptr<const MaterialLaws<dim>> laws);

  /// The unknowns of @p finer, which has one field on nodes, at a lower @p degree. Collective.
  Discretization(const Discretization &finer, unsigned degree);

  /// Appends the part of @p cell that is @p piece, unless that is void. The cell must be owned or
  /// across one of the `faces`, and must outlive the element.
  void add_part(const Cell<dim> &cell, unsigned piece, Element<dim> &element) const;

  /// Makes @p element all parts of @p cell.
  void select(const Cell<dim> &cell, Element<dim> &element) const;

  /// Takes the element's nodes to the values that its method sees. Empty unless some nodes hang.
  Matrix hanging_matrix(const Element<dim> &element) const;

  /// What Method::evaluate() wants for @p part of @p element.
  std::vector<double> unknowns_of(const Element<dim> &element, const Part<dim> &part,
                                  const Vector &solution) const;

  /// Calls @p visit with each owned cell's element.
  template <typename Visit>
  void for_each_cell(const Visit &visit) const
  {
    Element<dim> element;
    for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
    {
      const Cell<dim> cell = cuts.mesh.cell(c);
      select(cell, element);
      visit(cell, std::as_const(element));
    }
  }

  /// Calls @p visit for each part's share of the boundary in a cell, and each void's wall.
  void for_each_boundary(const Cell<dim> &cell, const Element<dim> &element,
                         const std::function<void(const Boundary<dim> &)> &visit) const;

  /// Which component of the solution this unknown of a node belongs to, or `none`.
  unsigned component(unsigned node, unsigned index) const;

  /// The node's unknowns where the solution, or the pressure, is 1 throughout.
  double unity(const unsigned node) const { return unities.empty() ? 1 : unities[node]; }

  /// Whether the unknowns of @p field are the coefficients of some basis, rather than values.
  bool has_coefficients(unsigned field) const;

  /// For a field on nodes or of an element: takes the unknowns of a box to what its method sees.
  const Matrix &hanging_matrix(unsigned field, Hanging hanging) const;

  /// The point of the range of each component's prescribed and ambient values that is nearest to 0.
  /// Collective.
  Tensor<1, dim> common_offset() const;

  /// The nodes of each part of the owned cells.
  std::shared_ptr<const NodeSets> node_sets() const;

  const Problem &problem() const;

  const CutMesh<dim> &cuts;
  const Method<dim> &method;
  std::vector<Field> fields;
  std::vector<InnerFace> faces;
  std::shared_ptr<const Numbering> numbering;
  Tensor<2, dim> mean_gradient; ///< See Part::mean_gradient; a Loading takes its place.
  std::shared_ptr<const MaterialLaws<dim>> laws;
  Space::Structure structure;                           ///< The method's, with nothing left out.
  std::shared_ptr<const SurfaceSections<dim>> sections; ///< Which condition holds where.

private:
  void find_faces();
  void number_unknowns();
  void find_unities();
  void list_slots(const Part<dim> &part, std::vector<Slot> &slots) const;
  Matrix hanging_matrix(const Part<dim> &part) const;

  std::vector<const Condition *> conditions; ///< For each of the mesh's boundaries.
  unsigned block_size = 0;
  std::vector<unsigned> first_piece;   ///< For each cell, its index into first_node.
  std::vector<std::size_t> first_node; ///< For each piece, its index into piece_nodes.
  std::vector<unsigned> piece_nodes;
  std::shared_ptr<const typename HasElementFields<dim>::Numbers> element_numbers;
  bool has_cell_basis = false;
  std::vector<double> unities; ///< Empty if all are 1.
};
} // namespace kerf
