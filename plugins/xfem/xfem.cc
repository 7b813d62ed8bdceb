#include <kerf/base/log.h>
#include <kerf/fe/fe_method.h>
#include <kerf/fe/fe_terms.h>

#include "ridge.h"

#include <deal.II/fe/fe_enriched.h>

namespace kerf
{
/// u = sum N_i u_i + ridge sum N_i a_i, with the Q1 functions N_i. The space is continuous and has
/// the kink, so the weak form is the plain one.
template <int dim>
class Xfem : public FEMethod<dim>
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

  Xfem(const Settings &settings, const dealii::ParameterHandler & /*prm*/)
      : Xfem(settings, std::make_shared<RidgeFunction<dim>>())
  {
  }

  bool is_enriched(const Part<dim> &part) const override { return Ridge<dim>(part).exists; }

  void prepare_enrichment(const Part<dim> &part, const Points<dim> &points) const override
  {
    ridge->reinit(part, points);
  }

  void assemble_cell(const FECell<dim> &cell, FELocalSystem &local) const override
  {
    add_bulk_terms(cell, local);
    if (local.wants_matrix)
      smooth_amplitude(cell, local);
  }

  /// The ridge's gradient is large in a shallow part, so the penalty goes by the part's depth.
  void assemble_boundary(const FEBoundary<dim> &side, FELocalSystem &local) const override
  {
    const unsigned face = side.boundary.face;
    double depth = 0;
    for (const Point<dim> &point : side.part.piece.rule.points)
      depth = std::max(depth, std::abs(point[face / 2] - face % 2));
    NitscheForm{depth > 0 ? gamma / depth : gamma}.add(side, local);
  }

  void assemble_interface(const FEInterface<dim> &both, FELocalSystem &local) const override
  {
    const Interface<dim> &interface = both.interface;
    if (interface.inside.problem().manufactured)
      refuse_derived_jump(interface);
    const Vectors<dim> jump = interface.traction_jump(interface.rule);
    if (std::any_of(jump.begin(), jump.end(), [](auto &each) { return each.norm_square() > 0; }))
      local.add_load(interface.rule, jump, -1 * value_trace(both.inside, local));
  }

private:
  /// A much stiffer side cannot stay rigid in its cut cells while the kink varies along the
  /// surface.
  static constexpr double max_contrast = 100;

  /// Twice the constant of the trace inequality for cubics on a triangle.
  static constexpr double gamma = 40;

  /// Large enough to hold the amplitude, and too small to show in the errors.
  static constexpr double smoothing = 1e-4;

  Xfem(const Settings &settings, const std::shared_ptr<RidgeFunction<dim>> &ridge)
      : FEMethod<dim>(settings, element(*ridge, settings.problem.n_components()), declarations()),
        ridge(ridge)
  {
  }

  static dealii::FESystem<dim> element(const RidgeFunction<dim> &ridge, const unsigned n_components)
  {
    const dealii::FE_Q<dim> q1(1);
    return {dealii::FE_Enriched<dim>(q1, q1, &ridge), n_components};
  }

  static typename FEMethod<dim>::AdditionalData declarations()
  {
    typename FEMethod<dim>::AdditionalData data;
    data.per_material = false;
    data.takes_offset = true;
    data.cut = CutSettings::for_degree(dim, 2); // The ridge times Q1 is in Q2.
    data.cut->n_points = 3;
    return data;
  }

  /// A small piece says little about how the a_i differ, and would let them follow the errors of
  /// the quadrature. Each difference along an edge gets a small share of the energy of a_i = 1.
  void smooth_amplitude(const FECell<dim> &cell, FELocalSystem &local) const
  {
    constexpr unsigned n_vertices = 1U << dim;
    for (unsigned c = 0; c < cell.part.n_components(); ++c)
    {
      // At each vertex FE_Enriched has the plain function, and then the enriched one.
      std::array<unsigned, n_vertices> dofs{};
      for (unsigned i = 0; i < local.size(); ++i)
        if (const auto [base, function] = this->get_fe().system_to_base_index(i);
            base.second == c && function % 2 == 1)
          dofs[function / 2] = i;
      double energy = 0;
      for (const unsigned i : dofs)
        for (const unsigned j : dofs)
          energy += local.matrix(i, j);
      for (unsigned v = 0; v < n_vertices; ++v)
        for (unsigned d = 0; d < dim; ++d)
        {
          local.matrix(dofs[v], dofs[v]) += smoothing * energy;
          local.matrix(dofs[v], dofs[v ^ 1U << d]) -= smoothing * energy;
        }
    }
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
    // Solutions that agree on the surface differ beside it by their gradients times the distance,
    // which is only estimated, and by the rounding of their values.
    constexpr double margin = 4, least_distance = 1e-6, rounding = 1e-9;
    for (unsigned q = 0; q < points.size(); ++q)
    {
      const double slack = margin * distances[q] + least_distance * part.cell.diameter();
      if (jump[q].norm() >
          slack * (in[q].gradient.norm() + out[q].gradient.norm()) + rounding * in[q].value.norm())
        throw InputError(
            part.material().exact.origin(),
            "xfem does not support " + name_of(Feature::jumps) +
                ", but the exact solutions differ by " + log::number(jump[q].norm()) +
                " on the interface. Make them agree there, or see kerf --list-methods.");
    }
  }

  std::shared_ptr<RidgeFunction<dim>> ridge;
};
} // namespace kerf

KERF_REGISTER_FE_METHOD(kerf::Xfem, "xfem");
