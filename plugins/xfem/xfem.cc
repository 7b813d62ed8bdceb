#include <kerf/base/log.h>
#include <kerf/method/plugin.h>
#include <kerf/method/terms.h>

#include "ridge.h"

namespace kerf
{
/// u = sum N_i u_i + ridge sum N_i a_i, with the Q1 functions N_i. The space is continuous and has
/// the kink, so the weak form is the plain one.
template <int dim>
class Xfem : public Method<dim>
{
public:
  static Description describe()
  {
    return {"Continuous Q1 on squares and cubes, enriched by a ridge at a bonded interface.",
            {Feature::elasticity, Feature::diffusion, Feature::varying_moduli, Feature::eigenstrain,
             Feature::traction_jumps, Feature::homogenization},
            {},
            max_contrast};
  }

  explicit Xfem(const Settings &settings) : Method<dim>(make_space(settings.problem)) {}

  void list_unknowns(const Part<dim> &part, std::vector<Slot> &slots) const override
  {
    Method<dim>::list_unknowns(part, slots);
    if (!Ridge<dim>(part).exists())
      slots.resize(part.cell.n_nodes(1));
  }

  Basis basis(const Part<dim> &part, const Points<dim> &points) const override
  {
    Basis q1 = lagrange_basis(part.cell, 1, points);
    const Ridge<dim> ridge(part);
    if (!ridge.exists())
      return q1;
    const Basis factor = ridge.at(points, q1);
    Matrix values = q1.values();
    Matrix gradients = q1.gradients();
    for (unsigned q = 0; q < points.size(); ++q)
      for (unsigned i = 0; i < q1.size(); ++i)
      {
        for (unsigned row = dim * q; row < dim * (q + 1); ++row)
          gradients(row, i) =
              gradients(row, i) * factor.values()(q, 0) + values(q, i) * factor.gradients()(row, 0);
        values(q, i) *= factor.values()(q, 0);
      }
    return {side_by_side(q1.values(), values), side_by_side(q1.gradients(), gradients)};
  }

  void integrate_part(const Part<dim> &part, LocalSystem &local) const override
  {
    add_bulk(*this, part, local);
  }

  /// The ridge's gradient is large in a shallow part, so the penalty goes by the part's depth.
  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const override
  {
    double depth = 0;
    for (const Point<dim> &point : boundary.part.piece.rule.points)
      depth = std::max(depth, std::abs(point[boundary.face / 2] - boundary.face % 2));
    add_boundary_condition(*this, boundary, depth > 0 ? gamma / depth : gamma, local);
  }

  void integrate_interface(const Interface<dim> &interface, LocalSystem &local) const override
  {
    const Rule<dim> &rule = interface.rule;
    const Part<dim> &part = interface.inside;
    if (part.problem().manufactured)
      refuse_derived_jump(interface);
    local.add_load(rule, interface.traction_jump(rule),
                   -1 * value_trace(part, basis(part, rule.points), local));
  }

private:
  /// A much stiffer side cannot stay rigid in its cut cells while the kink varies along the
  /// surface.
  static constexpr double max_contrast = 100;

  /// Twice the constant of the trace inequality for cubics on a triangle.
  static constexpr double gamma = 40;

  static Space make_space(const Problem &problem)
  {
    Space space;
    const unsigned n = problem.n_components();
    space.fields = {{Field::Location::nodes, n},
                    {Field::Location::nodes, n, 1, Field::Role::enrichment}};
    space.per_material = false;
    space.cut = CutSettings::for_degree(dim, 2); // The ridge times Q1 is in Q2.
    space.cut.n_points = 3;
    space.takes_offset = true;
    return space;
  }

  /// No entry announces a jump that follows from the exact solutions.
  static void refuse_derived_jump(const Interface<dim> &interface)
  {
    const Part<dim> &part = interface.inside;
    const Points<dim> &points = interface.rule.points;
    const Vectors<dim> jump = interface.jump(interface.rule);
    const std::vector<State<dim>> in = part.exact(points);
    const std::vector<State<dim>> out = interface.outside.exact(points);
    const std::vector<double> distances = Ridge<dim>(part).distances(points);
    for (unsigned q = 0; q < points.size(); ++q)
    {
      const double slack = 4 * distances[q] + 1e-6 * part.cell.diameter();
      if (jump[q].norm() >
          slack * (in[q].gradient.norm() + out[q].gradient.norm()) + 1e-9 * in[q].value.norm())
        throw InputError(
            part.material().exact.origin(),
            "xfem does not support " + name_of(Feature::jumps) +
                ", but the exact solutions differ by " + log::number(jump[q].norm()) +
                " on the interface. Make them agree there, or see kerf --list-methods.");
    }
  }
};
} // namespace kerf

KERF_REGISTER_METHOD(kerf::Xfem, "xfem");
