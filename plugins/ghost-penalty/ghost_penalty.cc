#include <kerf/method/plugin.h>
#include <kerf/method/states.h>
#include <kerf/method/terms.h>
#include <kerf/method/traces.h>

#include "support.h"

namespace kerf
{
/// One Q_k field per material, on every cell that the material meets. Nitsche's method couples the
/// fields, and a penalty on the jumps of derivatives keeps slivers harmless. README.md has the
/// form.
template <int dim>
class GhostPenalty : public Method<dim>
{
public:
  static Description describe()
  {
    return {
        "High-order CutFEM on squares and cubes: Nitsche coupling with a ghost penalty.",
        {Feature::elasticity, Feature::diffusion, Feature::varying_moduli, Feature::eigenstrain,
         Feature::jumps, Feature::traction_jumps, Feature::imperfect_bonds, Feature::voids,
         Feature::many_materials, Feature::homogenization, Feature::anisotropy,
         Feature::thermal_expansion, Feature::thermoelasticity, Feature::generalized_plane,
         Feature::cell_loads, Feature::other_sides, Feature::convection, Feature::image_labels,
         Feature::surface_patches},
        {{"Degree", "2", {"1", "2", "3", "4", "5", "6"}, "The polynomial degree; at most 4 in 3D."},
         {"Penalized faces",
          "auto",
          {"auto", "all", "needed"},
          "Which faces of cut cells carry the ghost penalty. needed is quicker and has smaller "
          "error norms, all has smoother stresses. auto is needed from degree 3, and all below."}}};
  }

  explicit GhostPenalty(const Settings &settings)
      : Method<dim>(make_space(settings)), degree(this->space.degree),
        spares_faces(settings.text("Penalized faces") == "needed" ||
                     (settings.text("Penalized faces") == "auto" && degree >= 3)),
        gamma(2 * (power(degree, spares_faces ? 3 : 2) + 1 / first_jump_weight))
  {
  }

  void integrate_part(const Part<dim> &part, LocalSystem &local) const override
  {
    add_bulk(*this, part, local);
    if (local.wants_matrix() && !part.piece.is_plain)
      add_hold(part, degree, hold_weight(part, part.mean_moduli()), local);
  }

  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const override
  {
    add_boundary_condition(*this, boundary, gamma, local);
    if (const Part<dim> &part = boundary.part;
        !part.piece.is_plain && (boundary.has_fixed() || boundary.condition.convection.given()))
      hold_against_rounding(
          part, penalty_bound(part, 0) * part.mean_moduli().mu * boundary.rule.measure(), local);
  }

  void integrate_interface(const Interface<dim> &interface, LocalSystem &local) const override
  {
    const Rule<dim> &rule = interface.rule;
    const Part<dim> &in = interface.inside;
    const Part<dim> &out = interface.outside;
    const Stiffness<dim> stiffness_in = in.stiffness(rule.points);
    const Stiffness<dim> stiffness_out = out.stiffness(rule.points);
    const Coupling c = coupling(interface, stiffness_in, stiffness_out);
    const Basis basis = this->basis(in, rule.points);

    // The trace of factor (F(u) + share p [u]).
    const auto flux = [&](const Tensors<dim> &factor, const double share)
    {
      Matrix trace(in.n_components() * rule.size(), local.size());
      write_any_trace(in, basis, rule, stiffness_in, product(1, factor, c.weight_in),
                      product(-share, factor, c.penalty), trace);
      write_any_trace(out, basis, rule, stiffness_out, product(1, factor, c.weight_out),
                      product(share, factor, c.penalty), trace);
      return trace;
    };
    if (local.wants_matrix())
    {
      add_symmetric_with_jump(interface, basis, flux(c.bond, 0.5), local);
      double penalty = 0;
      for (unsigned q = 0; q < rule.size(); ++q)
        penalty += rule.weights[q] * (c.bond[q] * c.penalty[q]).norm();
      hold_against_rounding(in, penalty, local);
      hold_against_rounding(out, penalty, local);
    }
    if (in.has_data() && (in.material().surface.jump.given() || in.problem().manufactured))
      local.add_load(rule, interface.jump(rule), flux(c.bond, 1));

    // What the eigenstrains take from the mean traction, and what moves it off the plain mean.
    const Vectors<dim> traction_jump = interface.traction_jump(rule);
    const Vectors<dim> eigen_in = c.weight_in * eigentraction(in, rule);
    const Vectors<dim> eigen_out = c.weight_out * eigentraction(out, rule);
    Vectors<dim> offset(rule.size());
    Vectors<dim> load_in(rule.size());
    Vectors<dim> load_out(rule.size());
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      offset[q] =
          eigen_in[q] + eigen_out[q] + 0.5 * (c.weight_out[q] - c.weight_in[q]) * traction_jump[q];
      load_in[q] = -0.5 * traction_jump[q] - c.bond[q] * offset[q];
      load_out[q] = -0.5 * traction_jump[q] + c.bond[q] * offset[q];
    }
    add_value_load(in, basis, rule, load_in, local);
    add_value_load(out, basis, rule, load_out, local);

    if (in.material().surface.stiffness.given())
    {
      const Matrix mean = flux(Tensors<dim>(rule.size(), by_direction<dim>(dim, {}, 1, 1)), 0);
      const Matrix opening = -1 * (c.compliance * mean);
      local.add_symmetric(rule, 0.5 * opening, mean);
      local.add_load(rule, offset, opening);
    }
  }

  void integrate_face(const Face<dim> &face, LocalSystem &local) const override
  {
    const Cell<dim> &here = face.here.cell;
    const Points<dim> points_there = face.seen_from_there(face.rule.points);
    const unsigned axis = face.face / 2;
    const double h = here.jacobian[axis][axis];
    const double modulus =
        std::max(ghost_modulus(face.here, axis), ghost_modulus(face.there, axis));

    // The weight of order j falls by weight_ratio with j, times h^(2j - 1) / j!^2.
    double weight = first_jump_weight * face.support() * modulus * h;
    for (unsigned order = 1; order <= degree;
         ++order, weight *= weight_ratio * h * h / (order * order))
    {
      const Matrix jump = side_by_side(
          lagrange_derivatives(here, degree, face.rule.points, axis, order),
          -1 * lagrange_derivatives(face.there.cell, degree, points_there, axis, order));
      local.add_to_each_component(weight * gram_matrix(jump, face.rule.weights),
                                  face.here.n_components());
    }
  }

  FaceSet needed_faces(const Part<dim> &part) const override
  {
    return spares_faces ? support::faces_for(part) : FaceSet().set();
  }

  std::vector<State<dim>> evaluate(const Part<dim> &part, const std::vector<double> &unknowns,
                                   const Points<dim> &points) const override
  {
    return lagrange_states(part, degree, unknowns, points);
  }

private:
  /// A sliver along a face needs gamma > k^2 + 1 / first_jump_weight; gamma is twice that. Where
  /// faces are spared, oblique cuts set the bound, which is near k^3 + 1 / first_jump_weight.
  static constexpr double first_jump_weight = 0.05;
  /// Higher derivatives need less hold, and lock a coarse mesh sooner.
  static constexpr double weight_ratio = 0.1;

  /// At each point of an interface.
  struct Coupling
  {
    Tensors<dim> weight_in;
    Tensors<dim> weight_out;
    Tensors<dim> penalty;
    Tensors<dim> bond;       ///< K (K + penalty)^-1 for a spring K; 1 if bonded.
    Tensors<dim> compliance; ///< (K + penalty)^-1.
  };

  static Tensors<dim> product(const double factor, Tensors<dim> a, const Tensors<dim> &b)
  {
    for (unsigned q = 0; q < a.size(); ++q)
      a[q] = factor * a[q] * b[q];
    return a;
  }

  static Space make_space(const Settings &settings)
  {
    Space space;
    space.degree = settings.integer("Degree");
    if (dim == 3 && space.degree > 4)
      throw InputError(settings.origin(), "ghost-penalty has the degrees 1 to 4 in 3D, where one "
                                          "cut cell of a higher degree would fill megabytes.");
    space.fields = {{Field::Location::nodes, settings.problem.n_components(), space.degree}};
    space.integrated_faces = Space::Faces::next_to_cut;
    space.cut = CutSettings::for_degree(dim, space.degree);
    space.takes_offset = true;
    return space;
  }

  /// One number for all components, which keeps the matrices of the faces small.
  static double ghost_modulus(const Part<dim> &part, const unsigned axis)
  {
    if (!part.is_anisotropic())
      return part.mean_moduli().longitudinal();
    // Oblique cuts need some of the stiffness along the face; a tenth keeps gamma's margin.
    constexpr double least_share = 0.1;
    const AnisotropicModuli<dim> law = part.mean_stiffness()[0];
    return std::max(law.acoustic(Point<dim>::unit_vector(axis)).norm(),
                    least_share * law.extremes()[1]);
  }

  Coupling coupling(const Interface<dim> &interface, const Stiffness<dim> &stiffness_in,
                    const Stiffness<dim> &stiffness_out) const
  {
    const Rule<dim> &rule = interface.rule;
    const unsigned n = interface.inside.n_components();
    const Tensors<dim> in = nitsche_penalty(interface.inside, rule, stiffness_in, gamma);
    const Tensors<dim> out = nitsche_penalty(interface.outside, rule, stiffness_out, gamma);
    const Tensors<dim> identity(rule.size(), by_direction<dim>(n, {}, 1, 1));
    Coupling result{in, in, in, identity, Tensors<dim>(rule.size())};
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const Tensor<2, dim> inverse = inverse_on(n, in[q] + out[q]);
      result.weight_in[q] = out[q] * inverse;
      result.weight_out[q] = in[q] * inverse;
      result.penalty[q] = result.weight_in[q] * in[q];
    }
    if (!interface.inside.material().surface.stiffness.given())
      return result;

    const auto springs = interface.stiffness(rule);
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      // K is stiff / soft, which are finite from K = 0 to infinity.
      const double size = trace(result.penalty[q]);
      const auto [along, across] = springs[q];
      const Tensor<2, dim> stiff =
          by_direction(n, rule.normals[q], 1 / (1 + size / along), 1 / (1 + size / across));
      const Tensor<2, dim> soft =
          by_direction(n, rule.normals[q], 1 / (size + along), 1 / (size + across));
      const Tensor<2, dim> inverse = inverse_on(n, stiff + soft * result.penalty[q]);
      result.bond[q] = transpose(inverse * stiff);
      result.compliance[q] = inverse * soft;
    }
    return result;
  }

  /// In a film or a speck, the rounding of a penalty whose integral is @p penalty would outweigh
  /// the material's own hold.
  void hold_against_rounding(const Part<dim> &part, const double penalty, LocalSystem &local) const
  {
    if (part.piece.is_plain || !(penalty > 0))
      return;
    constexpr double share = 1e-10;       // Leaves a million times the rounding.
    constexpr double slope_share = 1e-14; // A hundred times, since this one costs accuracy.
    constexpr double most_surface = 1e-5; // Of a face. A film's slope is held by its sides.
    const double measure = part.cell.measure();
    const double weight = penalty * std::pow(part.cell.diameter(), 2) / measure;
    add_hold(part, degree, share * weight, local);
    if (part.piece.is_dust() &&
        part.piece.surface * part.cell.diameter() < most_surface * measure &&
        part.mean_moduli().mu * part.piece.volume / measure < slope_share * weight)
      add_slope_hold(part, degree, slope_share * weight, local);
  }

  unsigned degree;
  bool spares_faces;
  double gamma;
};
} // namespace kerf

KERF_REGISTER_METHOD(kerf::GhostPenalty, "ghost-penalty");
