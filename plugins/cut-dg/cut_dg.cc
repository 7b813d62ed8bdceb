#include <kerf/fe/fe_method.h>
#include <kerf/fe/fe_terms.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_system.h>

namespace kerf
{
/// Interior penalty on cut cells: each piece of each cell has a polynomial of its own. The same
/// terms join it to its neighbours across faces and interfaces, and to the supports.
template <int dim>
class CutDG : public FEMethod<dim>
{
public:
  static Description describe()
  {
    return {"Unfitted discontinuous Galerkin on squares and cubes: interior penalty.",
            {Feature::elasticity, Feature::diffusion, Feature::varying_moduli, Feature::eigenstrain,
             Feature::jumps, Feature::traction_jumps, Feature::imperfect_bonds, Feature::voids,
             Feature::many_materials, Feature::homogenization, Feature::anisotropy,
             Feature::thermal_expansion, Feature::thermoelasticity, Feature::generalized_plane,
             Feature::cell_loads, Feature::other_sides, Feature::convection, Feature::image_labels,
             Feature::surface_patches}};
  }

  static void declare_parameters(dealii::ParameterHandler &prm)
  {
    prm.declare_entry("Degree", "2", dealii::Patterns::Integer(1, 3), "The polynomial degree.");
    prm.declare_entry("Symmetry", "symmetric",
                      dealii::Patterns::Selection("symmetric|nonsymmetric"),
                      "The nonsymmetric form is stable with any penalty, but at degree 2 its value "
                      "converges at order 2 only.");
  }

  CutDG(const Settings &settings, const dealii::ParameterHandler &prm)
      : FEMethod<dim>(settings,
                      dealii::FESystem<dim>(dealii::FE_DGQ<dim>(prm.get_integer("Degree")),
                                            settings.problem.n_components()),
                      declarations(prm)),
        degree(this->space.degree), nitsche{2 * (degree * degree + 1 / on_gradient),
                                            this->data.is_symmetric ? 1. : -1.}
  {
  }

  void assemble_cell(const FECell<dim> &cell, FELocalSystem &local) const override
  {
    add_bulk_terms(cell, local);
  }

  void assemble_boundary(const FEBoundary<dim> &boundary, FELocalSystem &local) const override
  {
    nitsche.add(boundary, local);
  }

  void assemble_interface(const FEInterface<dim> &interface, FELocalSystem &local) const override
  {
    nitsche.add(interface, local);
  }

  void assemble_face(const FEFace<dim> &face, FELocalSystem &local) const override
  {
    nitsche.add(face, local);
    if (!face.face.here.cut().is_cut() && !face.face.there.cut().is_cut())
      return;
    const double modulus = face.longitudinal;
    std::vector<double> weights = ghost_penalty_weights(on_gradient * modulus, degree);
    weights[0] = on_value * modulus;
    add_ghost_penalty(face, weights, 0, face.face.here.n_components(), local);
  }

private:
  /// The ghost penalty's weights. A sliver along a face needs gamma > k^2 + 1 / on_gradient, and
  /// gamma is twice that. The jump of the value adds to its gradient as gamma's does.
  static constexpr double on_gradient = 0.05;
  static constexpr double on_value = 10;

  static typename FEMethod<dim>::AdditionalData declarations(const dealii::ParameterHandler &prm)
  {
    typename FEMethod<dim>::AdditionalData data;
    data.is_symmetric = prm.get("Symmetry") == "symmetric";
    data.takes_offset = true;
    if (const unsigned degree = prm.get_integer("Degree"); !data.is_symmetric && degree % 2 == 0)
      data.value_order = degree;
    return data;
  }

  unsigned degree;
  NitscheForm nitsche;
};
} // namespace kerf

KERF_REGISTER_FE_METHOD(kerf::CutDG, "cut-dg");
