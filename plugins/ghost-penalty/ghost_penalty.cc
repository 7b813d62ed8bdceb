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
         Feature::many_materials, Feature::homogenization},
        {{"Degree", "2", {"1", "2", "3"}, "The polynomial degree."},
         {"Penalized faces",
          "auto",
          {"auto", "all", "needed"},
          "Which faces of cut cells carry the ghost penalty. needed is quicker and has smaller "
          "error norms, all has smoother stresses. auto is needed at degree 3, and all below."}}};
  }

  explicit GhostPenalty(const Settings &settings)
      : Method<dim>(make_space(settings)), degree(this->space.degree),
        spares_faces(settings.text("Penalized faces") == "needed" ||
                     (settings.text("Penalized faces") == "auto" && degree == 3)),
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
    if (const Part<dim> &part = boundary.part; boundary.has_fixed() && !part.piece.is_plain)
      hold_against_rounding(
          part, penalty_bound(part, 0) * part.mean_moduli().mu * boundary.rule.measure(), local);
  }

  void integrate_interface(const Interface<dim> &interface, LocalSystem &local) const override
  {
    const Rule<dim> &rule = interface.rule;
    const Part<dim> &in = interface.inside;
    const Part<dim> &out = interface.outside;
    const std::vector<Moduli> moduli_in = in.moduli(rule.points);
    const std::vector<Moduli> moduli_out = out.moduli(rule.points);
    const Coupling c = coupling(interface, moduli_in, moduli_out);

    const Basis basis = this->basis(in, rule.points);

    // The trace of factor (F(u) + share p [u]).
    const auto flux = [&](const Tensors<dim> &factor, const double share)
    {
      Matrix trace(in.n_components() * rule.size(), local.size());
      write_trace(in, basis, rule, moduli_in, product(1, factor, c.weight_in),
                  product(-share, factor, c.penalty), trace);
      write_trace(out, basis, rule, moduli_out, product(1, factor, c.weight_out),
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
    if (in.material().surface.jump.given() || in.problem().manufactured)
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
        std::max(face.here.mean_moduli().longitudinal(), face.there.mean_moduli().longitudinal());

    // The weight of order j is a tenth of the one before, times h^(2j - 1) / j!^2.
    double weight = first_jump_weight * face.support() * modulus * h;
    for (unsigned order = 1; order <= degree; ++order, weight *= 0.1 * h * h / (order * order))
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

  /// At each point of an interface, with a normal and a tangential value.
  struct Coupling
  {
    Tensors<dim> weight_in;
    Tensors<dim> weight_out;
    Tensors<dim> penalty;
    Tensors<dim> bond;       ///< K / (K + penalty) for a spring K; 1 if bonded.
    Tensors<dim> compliance; ///< 1 / (K + penalty).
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
    space.fields = {{Field::Location::nodes, settings.problem.n_components(), space.degree}};
    space.integrated_faces = Space::Faces::next_to_cut;
    space.cut = CutSettings::for_degree(dim, space.degree);
    space.takes_offset = true;
    return space;
  }

  Coupling coupling(const Interface<dim> &interface, const std::vector<Moduli> &moduli_in,
                    const std::vector<Moduli> &moduli_out) const
  {
    const Rule<dim> &rule = interface.rule;
    const auto springs = interface.stiffness(rule);
    const double bound_in = penalty_bound(interface.inside, 0);
    const double bound_out = penalty_bound(interface.outside, 0);
    Coupling result;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      // The penalty that each side would need if it bore all of the traction.
      const double plain = gamma / interface.inside.cell.extent(rule.normals[q]);
      const auto needs = [&](const Moduli &moduli, const double bound)
      {
        return std::array{std::max(plain, bound) * moduli.longitudinal(),
                          std::max(plain, bound) * moduli.mu};
      };
      const std::array<double, 2> in = needs(moduli_in[q], bound_in);
      const std::array<double, 2> out = needs(moduli_out[q], bound_out);
      const auto weight_in = [&](unsigned i) { return out[i] / (in[i] + out[i]); };
      const auto weight_out = [&](unsigned i) { return in[i] / (in[i] + out[i]); };
      const auto penalty = [&](unsigned i) { return in[i] * weight_in(i); };
      const auto append = [&](Tensors<dim> &tensors, const auto &value)
      {
        tensors.push_back(
            by_direction(interface.inside.n_components(), rule.normals[q], value(0), value(1)));
      };
      append(result.weight_in, weight_in);
      append(result.weight_out, weight_out);
      append(result.penalty, penalty);
      append(result.bond, [&](unsigned i) { return 1 / (1 + penalty(i) / springs[q][i]); });
      append(result.compliance, [&](unsigned i) { return 1 / (springs[q][i] + penalty(i)); });
    }
    return result;
  }

  /// In a film or a speck, the rounding of a penalty whose integral is @p penalty would outweigh
  /// the material's own hold.
  void hold_against_rounding(const Part<dim> &part, const double penalty, LocalSystem &local) const
  {
    constexpr double share = 1e-10; // Leaves a million times the rounding.
    if (const Cell<dim> &cell = part.cell; !part.piece.is_plain && penalty > 0)
      add_hold(part, degree, share * penalty * std::pow(cell.diameter(), 2) / cell.measure(),
               local);
  }

  unsigned degree;
  bool spares_faces;
  double gamma;
};
} // namespace kerf

KERF_REGISTER_METHOD(kerf::GhostPenalty, "ghost-penalty");
