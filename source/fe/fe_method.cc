#include <kerf/fe/fe_method.h>
#include <kerf/mesh/nodes.h>

#include "holds.h"
#include "law.h"
#include "mirror.h"

#include <deal.II/base/multithread_info.h>

namespace kerf
{
namespace
{
/// deal.II would start threads for every element and every FEValues, and the ranks have all cores.
const bool is_single_threaded = (dealii::MultithreadInfo::set_thread_limit(1), true);

template <int dim>
Space space_of(const fe::Layout<dim> &layout, const typename FEMethod<dim>::AdditionalData &data)
{
  if (layout.is_discontinuous ? !data.per_material : layout.has_enrichment() && data.per_material)
    throw RunError(layout.is_discontinuous
                       ? "A method with a discontinuous element must be per_material."
                       : "A method with an FE_Enriched cannot be per_material.");
  Space space;
  space.fields = layout.fields;
  space.degree = layout.degree;
  space.value_order = data.value_order;
  space.per_material = data.per_material;
  space.integrated_faces = layout.is_discontinuous ? Space::Faces::all
                           : data.per_material     ? Space::Faces::next_to_cut
                                                   : Space::Faces::none;
  space.faces_see_cut = layout.is_discontinuous;
  space.cut = data.cut.value_or(CutSettings::for_degree(dim, layout.fe->degree));
  space.cut.all_faces = layout.is_discontinuous;
  space.takes_offset = data.takes_offset;
  space.structure.is_symmetric = data.is_symmetric;
  space.structure.kind = Space::Structure::Kind::lagrange;
  space.structure.pressure = layout.has_pressure() ? layout.fields.size() - 1 : none;
  space.structure.is_conforming = data.per_material && !layout.is_discontinuous;
  return space;
}

/// Adds terms in deal.II's numbering to the core's local system.
class Transfer
{
public:
  explicit Transfer(const FELocalSystem &terms) : terms(terms), n_uses(terms.size()) {}

  /// @p dofs has the index in the terms for each of the element's DoFs in @p part.
  template <int dim>
  void add(const fe::Layout<dim> &layout, const Part<dim> &part, const std::vector<unsigned> &dofs)
  {
    unsigned unknown = part.first_unknown;
    for (const unsigned dof : layout.dofs(part.n_unknowns))
    {
      entries.push_back({unknown++, dofs[dof]});
      ++n_uses[dofs[dof]];
    }
  }

  /// The core has a DoF on a face once for each cell. Halving it keeps the matrix's mirror
  /// symmetry.
  void to(LocalSystem &local) const
  {
    for (const auto &[unknown, dof] : entries)
      local.load[unknown] += terms.rhs(dof) / n_uses[dof];
    if (!local.wants_matrix() || terms.matrix.all_zero())
      return;
    if (local.matrix.empty())
      local.matrix = Matrix(local.size(), local.size());
    for (const auto &[row, i] : entries)
      for (const auto &[column, j] : entries)
        local.matrix(row, column) += terms.matrix(i, j) / (n_uses[i] * n_uses[j]);
  }

private:
  const FELocalSystem &terms;
  std::vector<std::array<unsigned, 2>> entries;
  std::vector<unsigned> n_uses;
};

template <int dim>
void add_terms(const FELocalSystem &terms, const std::vector<const FEPiece<dim> *> &pieces,
               LocalSystem &local)
{
  Transfer transfer(terms);
  for (const FEPiece<dim> *piece : pieces)
    transfer.add(piece->mirror.layout, piece->part, piece->dofs);
  transfer.to(local);
}

/// Interpolates the prescribed values on a face, at the parent's nodes where it hangs.
template <int dim>
void fix_dofs(const fe::Layout<dim> &layout, const Boundary<dim> &boundary, LocalSystem &local)
{
  const Part<dim> &part = boundary.part;
  const Cell<dim> &cell = part.cell;
  const unsigned n = part.n_components();
  std::vector<unsigned> nodes;
  Points<dim> points;
  for (unsigned node = 0; node < cell.n_nodes(layout.degree); ++node)
    if (cell.face_has_node(boundary.face, layout.degree, node))
    {
      nodes.push_back(node);
      points.push_back(node_point(cell, layout.degree, node));
    }
  const Vectors<dim> data = boundary.value(points);
  Matrix values(cell.n_nodes(layout.degree), n);
  for (unsigned i = 0; i < nodes.size(); ++i)
    for (unsigned c = 0; c < n; ++c)
      values(nodes[i], c) = data[i][c];

  const Matrix of_parent = layout.interpolation() * values;
  const Matrix own = cell.hanging.any()
                         ? layout.interpolation() *
                               (hanging_interpolation<dim>(cell.hanging, layout.degree) * values)
                         : of_parent;
  const std::vector<unsigned> &entities = layout.fields.front().entities;
  for (unsigned i = 0; i < entities.size(); ++i)
    for (unsigned c = 0; c < n && cell.face_has_node(boundary.face, 2, entities[i]); ++c)
      if (boundary.is_fixed(c))
        local.fix(part.first_unknown + n * i + c,
                  (node_hangs<dim>(cell.hanging, 2, entities[i]) ? of_parent : own)(i, c));
}

/// FEInterfaceValues takes DoFs with one index for one unknown. In a periodic cell that is one or
/// two cells wide, it finds some away from the face, where the two pieces may have separate copies.
template <int dim>
void check_common_dofs(const fe::Layout<dim> &layout, const FEFace<dim> &both)
{
  const Face<dim> &face = both.face;
  const CutMesh<dim> &cuts = face.here.cuts;
  const unsigned axis = face.face / 2;
  if (!cuts.mesh.lattice()->periodic || cuts.mesh.lattice()->cells[axis] > 2)
    return;
  for (unsigned f = 0; f < layout.fields.size(); ++f)
    for (unsigned i = 0; i < layout.fields[f].entities.size(); ++i)
      for (unsigned j = 0; j < layout.fields[f].entities.size(); ++j)
        if (const unsigned n = layout.fields[f].n_components;
            both.dofs(0)[layout.scalars[f].dofs[n * i]] ==
                both.dofs(1)[layout.scalars[f].dofs[n * j]] &&
            cuts.branch(face.here.cell.index, face.here.index(), layout.fields[f].entities[i]) !=
                cuts.branch(face.there.cell.index, face.there.index(),
                            layout.fields[f].entities[j]))
          throw InputError(face.here.problem().mesh.origin,
                           "this method needs at least 3 Cells along an axis on which a material "
                           "of a periodic cell comes in separate pieces.");
}
} // namespace

template <int dim>
FEMethod<dim>::FEMethod(const Settings &settings, const dealii::FiniteElement<dim> &fe,
                        const AdditionalData &data)
    : FEMethod(std::make_unique<const fe::Layout<dim>>(settings, fe), data)
{
}

template <int dim>
FEMethod<dim>::FEMethod(std::unique_ptr<const fe::Layout<dim>> &&layout, const AdditionalData &data)
    : Method<dim>(space_of(*layout, data)), data(data), layout(std::move(layout))
{
}

template <int dim>
FEMethod<dim>::~FEMethod() = default;

template <int dim>
const dealii::FiniteElement<dim> &FEMethod<dim>::get_fe() const
{
  return *layout->fe;
}

template <int dim>
std::shared_ptr<const typename HasElementFields<dim>::Numbers>
FEMethod<dim>::number(const CutMesh<dim> &cuts) const
{
  mirrors.erase(std::remove_if(mirrors.begin(), mirrors.end(), [](auto &m) { return m.expired(); }),
                mirrors.end());
  auto mirror = std::make_shared<const fe::Mirror<dim>>(*this, *layout, cuts);
  mirrors.insert(mirrors.begin(), mirror);
  return mirror;
}

template <int dim>
const fe::Mirror<dim> &FEMethod<dim>::mirror_of(const Part<dim> &part) const
{
  for (const std::weak_ptr<const fe::Mirror<dim>> &each : mirrors)
    if (const auto mirror = each.lock(); mirror && &mirror->cuts == &part.cuts)
      return *mirror;
  throw std::logic_error("An FEMethod was called on a mesh that has no Discretization of it.");
}

template <int dim>
const Matrix &FEMethod<dim>::hanging_matrix(const unsigned field, const Hanging hanging) const
{
  return layout->hanging_matrix(field, hanging);
}

template <int dim>
Matrix FEMethod<dim>::shape_values(const unsigned field, const Points<dim> &points) const
{
  return layout->shape_values(field, points);
}

template <int dim>
void FEMethod<dim>::list_unknowns(const Part<dim> &part, std::vector<Slot> &slots) const
{
  const bool has_all = !layout->has_enrichment() || is_enriched(part);
  for (unsigned f = 0; f < layout->fields.size(); ++f)
    if (const Field &field = layout->fields[f]; has_all || field.role != Field::Role::enrichment)
      for (unsigned i = 0; i < field.entities.size(); ++i)
        slots.push_back({f, i, data.per_material ? part.piece.material : 0});
}

template <int dim>
FEPiece<dim> FEMethod<dim>::piece(const Part<dim> &part, const Rule<dim> &rule) const
{
  return {mirror_of(part), part, rule};
}

template <int dim>
dealii::Vector<double> FEMethod<dim>::dof_values(const std::vector<double> &unknowns) const
{
  dealii::Vector<double> values(layout->components.size());
  const std::vector<unsigned> &dofs = layout->dofs(unknowns.size());
  for (unsigned i = 0; i < dofs.size(); ++i)
    values(dofs[i]) = unknowns[i];
  return values;
}

template <int dim>
Basis FEMethod<dim>::basis(const Part<dim> &part, const Points<dim> &points) const
{
  return mirror_of(part).shapes(part, points).solution;
}

template <int dim>
std::vector<State<dim>> FEMethod<dim>::evaluate(const Part<dim> &part,
                                                const std::vector<double> &unknowns,
                                                const Points<dim> &points) const
{
  if (points.empty())
    return {};
  std::vector<State<dim>> states = Method<dim>::evaluate(part, unknowns, points);
  if (layout->has_pressure())
    fe::apply_pressure(part, points, mirror_of(part).shapes(part, points).pressure, unknowns,
                       states);
  return states;
}

template <int dim>
void FEMethod<dim>::integrate_part(const Part<dim> &part, LocalSystem &local) const
{
  const fe::Mirror<dim> &mirror = mirror_of(part);
  if (!part.piece.rule.empty())
  {
    const FECell<dim> cell(mirror, part);
    FELocalSystem terms(cell.dofs.size(), local.wants_matrix());
    assemble_cell(cell, terms);
    add_terms<dim>(terms, {&cell}, local);
  }
  fe::hold_film(mirror, part, local);
}

template <int dim>
void FEMethod<dim>::integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const
{
  // An enrichment may reach the face of an uncut cell, and would be left free there.
  const bool fixes = data.fixes_boundary_dofs && boundary.has_fixed() &&
                     !layout->is_enriched(boundary.part) && !layout->interpolation().empty() &&
                     boundary.has_own_nodes();
  if (fixes)
    fix_dofs(*layout, boundary, local);
  const bool holds = boundary.has_fixed() && !fixes;
  if (boundary.rule.empty() ||
      !(holds || boundary.condition.convection.given() || !boundary.load(boundary.rule).empty()))
    return;
  const FEBoundary<dim> piece(mirror_of(boundary.part), boundary, fixes);
  FELocalSystem terms(piece.dofs.size(), local.wants_matrix());
  assemble_boundary(piece, terms);
  add_terms<dim>(terms, {&piece}, local);
  fe::hold_against_rounding(piece.mirror, piece.part, piece.dofs, terms, local);
}

template <int dim>
void FEMethod<dim>::integrate_interface(const Interface<dim> &interface, LocalSystem &local) const
{
  if (interface.rule.empty())
    return;
  const FEInterface<dim> both(mirror_of(interface.inside), interface);
  FELocalSystem terms(2 * both.inside.dofs.size(), local.wants_matrix());
  assemble_interface(both, terms);
  add_terms<dim>(terms, {&both.inside, &both.outside}, local);
  for (const FEPiece<dim> *piece : {&both.inside, &both.outside})
    fe::hold_against_rounding(piece->mirror, piece->part, piece->dofs, terms, local);
}

template <int dim>
void FEMethod<dim>::integrate_face(const Face<dim> &face, LocalSystem &local) const
{
  const fe::Mirror<dim> &mirror = mirror_of(face.here);
  const FEFace<dim> both(mirror, face);
  check_common_dofs(*layout, both);
  FELocalSystem terms(both.fe_interface_values().n_current_interface_dofs(), local.wants_matrix());
  assemble_face(both, terms);
  Transfer transfer(terms);
  transfer.add(*layout, face.here, both.dofs(0));
  transfer.add(*layout, face.there, both.dofs(1));
  transfer.to(local);
  for (unsigned side = 0; side < 2 && layout->is_discontinuous; ++side)
    fe::hold_against_rounding(mirror, side == 0 ? face.here : face.there, both.dofs(side), terms,
                              local);
}

template class FEMethod<2>;
template class FEMethod<3>;
} // namespace kerf
