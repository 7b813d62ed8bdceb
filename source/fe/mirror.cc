#include "mirror.h"

#include <kerf/mesh/nodes.h>

namespace kerf::fe
{
template <int dim>
Mirror<dim>::Mirror(const FEMethod<dim> &method, const Layout<dim> &layout,
                    const CutMesh<dim> &cuts)
    : method(method), layout(layout), cuts(cuts),
      triangulation(dynamic_cast<const Forest<dim> &>(cuts.mesh)), dof_handler(triangulation),
      indices(layout.fe->n_dofs_per_cell())
{
  const double most_dofs = static_cast<double>(cuts.n_global_cells()) * indices.size() /
                           (layout.is_discontinuous ? 1 : 2); // Most DoFs are shared.
  if (most_dofs > static_cast<double>(std::numeric_limits<dealii::types::global_dof_index>::max()))
    throw RunError("This deal.II counts DoFs in 32 bits, too few for the mesh. Build it with "
                   "DEAL_II_WITH_64BIT_INDICES, or use fewer cells.");
  dof_handler.distribute_dofs(*layout.fe);
  find_stand_ins();
}

template <int dim>
typename Mirror<dim>::CellIterator Mirror<dim>::cell(const Cell<dim> &box) const
{
  const auto [level, index] = triangulation.find(box.index);
  return {&triangulation, level, index, &dof_handler};
}

template <int dim>
bool Mirror<dim>::is_on_periodic_side(const Site &site) const
{
  const Lattice &lattice = *cuts.mesh.lattice();
  for (unsigned d = 0; d < dim && lattice.periodic; ++d)
    if (site[d] == 0 || site[d] == lattice.length(d))
      return true;
  return false;
}

template <int dim>
bool Mirror<dim>::has_stand_ins(const Cell<dim> &box) const
{
  return (!layout.is_discontinuous || layout.has_pressure()) &&
         (box.hanging.any() || is_on_periodic_side(box.sites.front()) ||
          is_on_periodic_side(box.sites.back()));
}

template <int dim>
template <typename Visit>
void Mirror<dim>::for_each_place(const Cell<dim> &box, const Visit &visit) const
{
  for (unsigned f = 0; f < layout.fields.size(); ++f)
    for (unsigned i = 0; i < layout.fields[f].entities.size(); ++i)
    {
      const unsigned entity = layout.fields[f].entities[i];
      const Site site = cuts.mesh.lattice()->wrapped(node_site(box, 2, entity));
      visit(f, i, Key{site, layout.scalars[f].ranks[i], f, 0},
            node_hangs<dim>(box.hanging, 2, entity));
    }
}

/// A function that hangs stands for the coarse neighbour's DoF at the parent's place, and periodic
/// images for the least of their DoFs. That cell may be beyond this rank's ghosts.
template <int dim>
void Mirror<dim>::find_stand_ins()
{
  const Mesh<dim> &mesh = cuts.mesh;
  bool any_hangs = false;
  for (unsigned c = 0; c < mesh.n_cells(); ++c)
    if (const Cell<dim> box = mesh.cell(c); has_stand_ins(box))
    {
      any_hangs = any_hangs || box.hanging.any();
      for_each_place(box,
                     [&](unsigned, unsigned, const Key &key, const bool hangs)
                     {
                       if (hangs || is_on_periodic_side(key.site))
                         places.insert(key);
                     });
    }

  std::vector<unsigned> node_of;
  const Numbering numbering(places.keys(), 1, node_of);
  constexpr std::uint64_t unknown = ~std::uint64_t{0};
  std::vector<std::uint64_t> least(places.size(), unknown);
  std::vector<std::vector<std::uint64_t>> numbers;
  for (unsigned c = 0; c < mesh.n_cells() && places.size() > 0; ++c)
    if (const Cell<dim> box = mesh.cell(c); any_hangs || has_stand_ins(box))
    {
      get_own(box, numbers);
      for_each_place(box,
                     [&](const unsigned f, const unsigned i, const Key &key, const bool hangs)
                     {
                       if (const unsigned place = hangs ? none : places.find(key); place != none)
                         least[node_of[place]] = std::min(least[node_of[place]], numbers[f][i]);
                     });
    }
  numbering.agree(least, [](std::uint64_t a, std::uint64_t b) { return std::min(a, b); });
  for (const unsigned node : node_of)
  {
    Assert(least[node] != unknown, dealii::ExcMessage("A function hangs on no DoF."));
    stand_ins.push_back(least[node]);
  }
}

template <int dim>
void Mirror<dim>::get_own(const Cell<dim> &box,
                          std::vector<std::vector<std::uint64_t>> &numbers) const
{
  cell(box)->get_dof_indices(indices);
  numbers.resize(layout.fields.size());
  for (unsigned f = 0; f < numbers.size(); ++f)
  {
    numbers[f].resize(layout.fields[f].entities.size());
    for (std::size_t i = 0; i < numbers[f].size(); ++i)
      numbers[f][i] = indices[layout.scalars[f].dofs[i * layout.fields[f].n_components]];
  }
}

template <int dim>
void Mirror<dim>::get(const Cell<dim> &box, std::vector<std::vector<std::uint64_t>> &numbers) const
{
  get_own(box, numbers);
  if (has_stand_ins(box))
    for_each_place(box,
                   [&](const unsigned f, const unsigned i, const Key &key, bool)
                   {
                     if (const unsigned place = places.find(key); place != none)
                       numbers[f][i] = stand_ins[place];
                   });
}

template <int dim>
std::shared_ptr<const dealii::FEValuesBase<dim>> Mirror<dim>::values(const Part<dim> &part,
                                                                     const Rule<dim> &rule) const
{
  const dealii::UpdateFlags flags = dealii::update_values | dealii::update_gradients |
                                    dealii::update_quadrature_points | dealii::update_JxW_values |
                                    method.data.update_flags;
  const Cell<dim> &box = part.cell;
  if (layout.has_enrichment())
    method.prepare_enrichment(part, rule.points);
  // deal.II wants the weights and the normals of the unit cell.
  std::vector<double> weights = rule.weights;
  const double measure = box.measure();
  for (double &weight : weights)
    weight /= measure;

  if (rule.normals.empty())
  {
    const bool is_whole =
        &rule == &part.piece.rule && !part.cut().is_cut() && on_whole_cells.use_count() <= 1;
    std::shared_ptr<dealii::FEValues<dim>> own;
    std::shared_ptr<dealii::FEValues<dim>> &result = is_whole ? on_whole_cells : own;
    if (!result)
      result = std::make_shared<dealii::FEValues<dim>>(
          mapping, *layout.fe, dealii::Quadrature<dim>(rule.points, weights), flags);
    result->reinit(cell(box));
    return result;
  }

  Vectors<dim> normals(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    normals[q] = box.jacobian * rule.normals[q];
    weights[q] *= normals[q].norm();
    normals[q] /= normals[q].norm();
  }
  const auto result = std::make_shared<dealii::NonMatching::FEImmersedSurfaceValues<dim>>(
      mapping, *layout.fe,
      dealii::NonMatching::ImmersedSurfaceQuadrature<dim>(rule.points, weights, normals),
      flags | dealii::update_normal_vectors);
  result->reinit(cell(box));
  return result;
}

template <int dim>
const dealii::FEInterfaceValues<dim> &Mirror<dim>::values(const Face<dim> &face) const
{
  if (!on_faces)
  {
    const unsigned degree = layout.fe->degree;
    on_faces = std::make_unique<dealii::FEInterfaceValues<dim>>(
        mapping, *layout.fe, dealii::QGauss<dim - 1>(degree + 1),
        dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
            dealii::update_JxW_values | dealii::update_normal_vectors | dealii::update_hessians |
            (degree >= 3 ? dealii::update_3rd_derivatives : dealii::update_default));
  }
  const CellIterator here = cell(face.here.cell);
  const CellIterator there = cell(face.there.cell);
  constexpr unsigned whole = dealii::numbers::invalid_unsigned_int;
  const unsigned subface =
      here->level() == there->level() ? whole
      : here->has_periodic_neighbor(face.face)
          ? here->periodic_neighbor_of_coarser_periodic_neighbor(face.face).second
          : here->neighbor_of_coarser_neighbor(face.face).second;
  on_faces->reinit(here, face.face, whole, there, face.face_there, subface);
  return *on_faces;
}

template <int dim>
Basis basis_of(const dealii::FEValuesBase<dim> &values, const std::vector<unsigned> &indices)
{
  const unsigned n_points = values.n_quadrature_points;
  Matrix shapes(n_points, indices.size());
  Matrix gradients(dim * n_points, indices.size());
  for (unsigned i = 0; i < indices.size(); ++i)
    for (unsigned q = 0; q < n_points; ++q)
    {
      shapes(q, i) = values.shape_value(indices[i], q);
      const Tensor<1, dim> &gradient = values.shape_grad(indices[i], q);
      for (unsigned d = 0; d < dim; ++d)
        gradients(dim * q + d, i) = gradient[d];
    }
  return {std::move(shapes), std::move(gradients)};
}

template <int dim>
typename Mirror<dim>::Shapes Mirror<dim>::tabulate(const Part<dim> &part,
                                                   const Points<dim> &points) const
{
  const dealii::Quadrature<dim> quadrature(points);
  const auto on = [&](const dealii::FiniteElement<dim> &fe, const std::vector<unsigned> &functions)
  {
    dealii::FEValues<dim> values(mapping, fe, quadrature,
                                 dealii::update_values | dealii::update_gradients);
    values.reinit(typename dealii::Triangulation<dim>::cell_iterator(cell(part.cell)));
    return basis_of(values, functions);
  };
  const auto &first = layout.scalars.front();
  const auto &last = layout.scalars.back();
  Matrix pressure;
  if (layout.has_pressure())
    pressure = on(*last.polynomials, last.in_polynomials).values();
  if (!layout.is_enriched(part))
    return {on(*first.polynomials, first.in_polynomials), std::move(pressure)};

  std::vector<unsigned> functions;
  for (unsigned f = 0; f + (layout.has_pressure() ? 1 : 0) < layout.fields.size(); ++f)
    functions.insert(functions.end(), layout.scalars[f].in_enriched.begin(),
                     layout.scalars[f].in_enriched.end());
  method.prepare_enrichment(part, points);
  return {on(*first.enriched, functions), std::move(pressure)};
}

template <int dim>
typename Mirror<dim>::Shapes Mirror<dim>::shapes(const Part<dim> &part,
                                                 const Points<dim> &points) const
{
  if (layout.is_enriched(part))
    return tabulate(part, points);
  // Each walk through the mesh asks all uncut cells for a few sets of points, on a few levels; and
  // each load case asks a cut cell for the same.
  constexpr unsigned n_kept = 24;
  const auto is_same = [&](const Tabulation &each)
  {
    return each.shape_class == part.cell.shape_class && each.points.size() == points.size() &&
           std::memcmp(each.points.data(), points.data(), points.size() * sizeof(points[0])) == 0;
  };
  if (const auto found = std::find_if(recent.begin(), recent.end(), is_same); found != recent.end())
    recent.splice(recent.begin(), recent, found);
  else
    recent.push_front({part.cell.shape_class, points, tabulate(part, points)});
  if (recent.size() > n_kept)
    recent.pop_back();
  return recent.front().shapes;
}

template Basis basis_of(const dealii::FEValuesBase<2> &, const std::vector<unsigned> &);
template Basis basis_of(const dealii::FEValuesBase<3> &, const std::vector<unsigned> &);
template class Mirror<2>;
template class Mirror<3>;
} // namespace kerf::fe
