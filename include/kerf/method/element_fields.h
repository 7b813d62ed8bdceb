#pragma once

#include <kerf/base/matrix.h>
#include <kerf/cut/cut_mesh.h>

namespace kerf
{
/// Implemented, beside Method, by a method with fields at Field::Location::element. FEMethod does
/// so for deal.II's elements. Shape functions are scalar, and in the order of Field::entities.
template <int dim>
class HasElementFields
{
public:
  /// Names the shape functions of a mesh, alike on all ranks.
  class Numbers
  {
  public:
    virtual ~Numbers() = default;

    /// By field and function, for an owned or a ghost cell. A function that hangs has the number of
    /// the parent's that takes its place (see Hanging), and periodic images have one number.
    virtual void get(const Cell<dim> &cell,
                     std::vector<std::vector<std::uint64_t>> &numbers) const = 0;
  };

  virtual ~HasElementFields() = default;

  /// The core keeps the result for as long as it calls the method on these cells. Collective.
  virtual std::shared_ptr<const Numbers> number(const CutMesh<dim> &cuts) const = 0;

  /// Takes the unknowns of a box, some of them its parent's, to the coefficients of its functions.
  virtual const Matrix &hanging_matrix(unsigned field, Hanging hanging) const = 0;

  /// One row for each point of the unit cell. Not asked of an enrichment.
  virtual Matrix shape_values(unsigned field, const Points<dim> &points) const = 0;
};
} // namespace kerf
