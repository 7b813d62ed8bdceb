#pragma once

#include <kerf/base/index_table.h>
#include <kerf/fe/fe_method.h>
#include <kerf/system/numbering.h>

#include "forest_triangulation.h"
#include "layout.h"

#include <deal.II/fe/mapping_cartesian.h>

#include <list>

namespace kerf::fe
{
/// An FEMethod on one mesh: deal.II's triangulation, DoFs and values.
template <int dim>
class Mirror : public HasElementFields<dim>::Numbers
{
public:
  using CellIterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  /// What evaluating a solution takes. Its functions are followed by those of the enrichments.
  struct Shapes
  {
    Basis solution;
    Matrix pressure;
  };

  /// Collective.
  Mirror(const FEMethod<dim> &method, const Layout<dim> &layout, const CutMesh<dim> &cuts);

  void get(const Cell<dim> &box, std::vector<std::vector<std::uint64_t>> &numbers) const override;

  CellIterator cell(const Cell<dim> &box) const;

  /// Of the whole element, on a volume or, if @p rule has normals, on a surface.
  std::shared_ptr<const dealii::FEValuesBase<dim>> values(const Part<dim> &part,
                                                          const Rule<dim> &rule) const;

  /// Valid until the next call.
  const dealii::FEInterfaceValues<dim> &values(const Face<dim> &face) const;

  /// From FEValues of the scalar elements, which is quicker by the number of components.
  Shapes shapes(const Part<dim> &part, const Points<dim> &points) const;

  const FEMethod<dim> &method;
  const Layout<dim> &layout;
  const CutMesh<dim> &cuts;

private:
  /// Calls visit(field, function, key, hangs) with a name for the place of each function.
  template <typename Visit>
  void for_each_place(const Cell<dim> &box, const Visit &visit) const;
  bool is_on_periodic_side(const Site &site) const;
  bool has_stand_ins(const Cell<dim> &box) const;
  void get_own(const Cell<dim> &box, std::vector<std::vector<std::uint64_t>> &numbers) const;
  void find_stand_ins();
  Shapes tabulate(const Part<dim> &part, const Points<dim> &points) const;

  ForestTriangulation<dim> triangulation;
  dealii::DoFHandler<dim> dof_handler;
  dealii::MappingCartesian<dim> mapping;

  /// The places of functions that hang or lie on a periodic side, and the DoFs that they stand for.
  IndexTable<Key> places;
  std::vector<std::uint64_t> stand_ins;

  struct Tabulation
  {
    unsigned shape_class;
    Points<dim> points;
    Shapes shapes;
  };
  mutable std::list<Tabulation> recent; ///< Without enrichments; the latest first.
  mutable std::shared_ptr<dealii::FEValues<dim>> on_whole_cells;
  mutable std::unique_ptr<dealii::FEInterfaceValues<dim>> on_faces;
  mutable std::vector<dealii::types::global_dof_index> indices;
};

/// The functions with the given @p indices, at the points of @p values.
template <int dim>
Basis basis_of(const dealii::FEValuesBase<dim> &values, const std::vector<unsigned> &indices);
} // namespace kerf::fe
