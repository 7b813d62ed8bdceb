#include <kerf/method/mixed_nitsche.h>
#include <kerf/method/terms.h>

namespace kerf
{
namespace
{
/// Nitsche's penalty in each form, which must outweigh the traction for the form to be stable.
constexpr double robust_penalty = 20;
constexpr double published_penalty = 10;

/// The share of its cell that a speck or film counts for at least, to keep the matrix regular.
constexpr double least_share = 1e-10;

Space on_cut_simplices(Space space)
{
  space.cut.simplices = true;
  // A huge lambda magnifies any error in the integral of the jump.
  space.cut.n_cut_points = 4;
  return space;
}

/// The diameter of a simplex of a square or cube; less for one that is flatter than those.
template <int dim>
double penalty_length(const Cell<dim> &cell)
{
  Tensor<1, dim> first;
  double steepest = 0;
  for (unsigned v = 0; v < dim; ++v)
  {
    first -= cell.inverse_jacobian[v];
    steepest = std::max(steepest, cell.inverse_jacobian[v].norm());
  }
  return std::min(cell.diameter(), std::sqrt(2. * dim) / std::max(steepest, first.norm()));
}

template <int dim>
double share_of(const Part<dim> &part)
{
  return part.piece.volume / part.cell.measure();
}

/// Whether the ghost penalty ties the part to a cell that its material fills.
template <int dim>
bool is_resolved(const Part<dim> &part)
{
  return !part.cut().is_cut() || part.surroundings().has_whole_cell;
}

/// Whether there is so little of the material round about that rounding may hide its stiffness.
template <int dim>
bool is_speck(const Part<dim> &part)
{
  constexpr double most_share = 1e-3;
  return !is_resolved(part) && part.surroundings().volume < most_share * part.cell.measure();
}

/// Whether all of the face is in the part's material and none of its vertices on an interface, so
/// that the user's formula is the material's own at each of them.
template <int dim>
bool owns_vertices(const Boundary<dim> &boundary)
{
  const Part<dim> &part = boundary.part;
  const auto reaches_face = [&](const Piece<dim> &piece)
  { return !piece.faces[boundary.face].empty(); };
  if (boundary.face == none || boundary.rule.empty() ||
      std::count_if(part.cut().pieces.begin(), part.cut().pieces.end(), reaches_face) > 1)
    return false;

  std::vector<unsigned> cells = part.cuts.mesh.touching(part.cell.index);
  cells.push_back(part.cell.index);
  constexpr double rounding = 1e-9; // Of a corner that the cut has put on a vertex.
  const double tolerance = rounding * part.cell.diameter();
  for (const unsigned c : cells)
    for (const Patch<dim> &patch : part.cuts[c].patches)
      for (const Simplex<dim> &facet : patch.facets)
        for (const Point<dim> &corner : part.cuts.mesh.cell(c).to_real(
                 Points<dim>(facet.vertices.begin(), facet.vertices.end() - 1)))
          for (unsigned v = 0; v <= dim; ++v)
            if (v != boundary.face && corner.distance(part.cell.vertices[v]) < tolerance)
              return false;
  return true;
}
} // namespace

template <int dim>
Description MixedNitsche<dim>::description(const std::string &summary)
{
  return {summary,
          {Feature::elasticity, Feature::nearly_incompressible, Feature::incompressible,
           Feature::varying_moduli, Feature::eigenstrain, Feature::jumps, Feature::traction_jumps,
           Feature::voids, Feature::many_materials, Feature::mesh_file, Feature::homogenization},
          {{"Form",
            "robust",
            {"robust", "published"},
            "The paper's own form is for its tables: it fails on slivers and at high contrast."}}};
}

template <int dim>
MixedNitsche<dim>::MixedNitsche(const Settings &settings, Space space)
    : DisplacementPressure<dim>(on_cut_simplices(std::move(space))),
      is_robust(settings.text("Form") == "robust")
{
}

template <int dim>
void MixedNitsche<dim>::integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const
{
  const Part<dim> &part = boundary.part;
  const Rule<dim> &rule = boundary.rule;
  if (const Vectors<dim> load = boundary.load(rule); !load.empty())
    local.add_load(rule, load, value_trace(part, this->basis(part, rule.points), local));
  if (!boundary.has_fixed())
    return;
  // Across a film, nodal values would strain the material by their error over its thickness.
  if (is_robust ? is_resolved(part) && owns_vertices(boundary) : boundary.face != none)
    fix_nodes(boundary, 1, local);
  else if (!rule.empty())
    impose_weakly(boundary, local);
}

template <int dim>
void MixedNitsche<dim>::impose_weakly(const Boundary<dim> &boundary, LocalSystem &local) const
{
  const Part<dim> &part = boundary.part;
  const Rule<dim> &rule = boundary.rule;
  const double mu = part.mean_moduli().mu;

  // One side bears all of the traction, which needs twice the penalty of an interface.
  double penalty = 2 * robust_penalty * mu / penalty_length(part.cell);
  if (!is_resolved(part))
  {
    const double volume = part.piece.volume + least_share * part.cell.measure();
    // Without a whole cell to lean on, the piece's own energy must bound its traction.
    constexpr double trace_factor = 8;
    penalty = std::max(penalty, trace_factor * mu * part.piece.surface / volume);
  }
  if (is_speck(part))
  {
    const Rule<dim> whole = whole_cell_rule(part.cell, 1);
    local.add(stiffness_matrix(this->basis(part, whole.points), whole, {{least_share * mu}}),
              part.first_unknown, part.first_unknown);
  }

  Tensors<dim> fixed(rule.size());
  for (Tensor<2, dim> &projection : fixed)
    for (unsigned c = 0; c < dim; ++c)
      projection[c][c] = boundary.is_fixed(c) ? 1 : 0;
  const auto own = this->traces(part, rule, local);
  const Matrix held = fixed * own.value;
  local.add_symmetric(rule, 0.5 * penalty * held - own.traction, held);
  local.add_load(rule, boundary.value(rule.points), penalty * held - own.traction);
  local.add_load(rule, own.eigentraction, -1 * held);
}

template <int dim>
typename MixedNitsche<dim>::Coupling
MixedNitsche<dim>::coupling(const Interface<dim> &interface) const
{
  const Part<dim> &in = interface.inside;
  const Part<dim> &out = interface.outside;
  const double mu_in = in.mean_moduli().mu;
  const double mu_out = out.mean_moduli().mu;
  const bool is_even = is_robust && is_resolved(in) && is_resolved(out);
  const double share_in = is_even ? 0.5 : share_of(in) + least_share * least_share;
  const double share_out = is_even ? 0.5 : share_of(out) + least_share * least_share;
  if (!is_robust)
    return {share_in / (share_in + share_out), share_out / (share_in + share_out),
            published_penalty * std::max(mu_in, mu_out) / in.cell.diameter()};
  const double compliance = share_in / mu_in + share_out / mu_out;
  return {share_in / (mu_in * compliance), share_out / (mu_out * compliance),
          robust_penalty / (compliance * penalty_length(in.cell))};
}

template <int dim>
void MixedNitsche<dim>::integrate_interface(const Interface<dim> &interface,
                                            LocalSystem &local) const
{
  if (is_robust && is_speck(interface.inside))
    hold_speck(interface.inside, interface.outside, local);
  if (is_robust && is_speck(interface.outside))
    hold_speck(interface.outside, interface.inside, local);

  const Rule<dim> &rule = interface.rule;
  if (rule.empty())
    return;
  const Coupling c = coupling(interface);
  const auto in = this->traces(interface.inside, rule, local);
  const auto out = this->traces(interface.outside, rule, local);
  const Matrix jump = out.value - in.value;
  const Matrix traction = c.weight_in * in.traction + c.weight_out * out.traction;

  local.add_symmetric(rule, traction + 0.5 * c.penalty * jump, jump);
  local.add_load(rule, interface.jump(rule), traction + c.penalty * jump);
  local.add_load(rule, interface.traction_jump(rule),
                 -c.weight_out * in.value - c.weight_in * out.value);
  local.add_load(rule, in.eigentraction, c.weight_in * jump);
  local.add_load(rule, out.eigentraction, c.weight_out * jump);
}

/// What is too small to determine its own fields follows the other material's.
template <int dim>
void MixedNitsche<dim>::hold_speck(const Part<dim> &speck, const Part<dim> &other,
                                   LocalSystem &local) const
{
  const Rule<dim> whole = whole_cell_rule(speck.cell, 2);
  const Basis basis = this->basis(speck, whole.points);
  const Matrix shapes = this->pressure_values(speck, whole.points);
  const Matrix slip = value_trace(speck, basis, local) - value_trace(other, basis, local);
  const Matrix step =
      this->pressure_trace(speck, shapes, local) - this->pressure_trace(other, shapes, local);
  const double mu = speck.mean_moduli().mu;
  local.add_symmetric(whole, least_share * mu / std::pow(speck.cell.diameter(), 2) * slip, slip);
  local.add_symmetric(whole, -least_share / mu * step, step);
}

template <int dim>
void MixedNitsche<dim>::penalize_gradient_jump(const Face<dim> &face, LocalSystem &local) const
{
  const auto slope = [&](const Part<dim> &part) {
    return value_trace(part, {normal_derivatives(face, part), {}}, local);
  };
  const Matrix jump = slope(face.here) - slope(face.there);
  constexpr double delta = 0.2; // It must hold a sliver, but stiffens the cut cells.
  const double weight = delta * shear_modulus_of(face) * size_of(face);
  local.add_symmetric(face.rule, 0.5 * weight * jump, jump);
}

template <int dim>
void MixedNitsche<dim>::stabilize_pressure(const Face<dim> &face, const Matrix &here,
                                           const Matrix &there, const unsigned power,
                                           LocalSystem &local) const
{
  const Matrix jump =
      this->pressure_trace(face.here, here, local) - this->pressure_trace(face.there, there, local);
  // It must hold the pressure's oscillations, but lets the volume change by as much.
  const double gamma = is_robust ? 0.1 : 1;
  const double weight = gamma * std::pow(size_of(face), power) / shear_modulus_of(face);
  local.add_symmetric(face.rule, -0.5 * weight * jump, jump);
}

template <int dim>
Matrix MixedNitsche<dim>::normal_derivatives(const Face<dim> &face, const Part<dim> &part)
{
  const Tensor<1, dim> slopes = part.cell.inverse_jacobian * face.rule.normals.front();
  Matrix result(face.rule.size(), dim + 1);
  for (unsigned q = 0; q < result.n_rows(); ++q)
    for (unsigned v = 0; v < dim; ++v)
    {
      result(q, 0) -= slopes[v];
      result(q, v + 1) = slopes[v];
    }
  return result;
}

template <int dim>
double MixedNitsche<dim>::size_of(const Face<dim> &face)
{
  return std::max(face.here.cell.diameter(), face.there.cell.diameter());
}

template <int dim>
double MixedNitsche<dim>::shear_modulus_of(const Face<dim> &face)
{
  return std::max(face.here.mean_moduli().mu, face.there.mean_moduli().mu);
}

template class MixedNitsche<2>;
template class MixedNitsche<3>;
} // namespace kerf
