#include <kerf/fe/fe_method.h>
#include <kerf/fe/fe_terms.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>

namespace kerf
{
/// A Q_k displacement and a Q_(k-1) pressure for each material, on every cell that it meets.
/// Nitsche's method couples them, and both have a ghost penalty. Diffusion has no pressure.
/// README.md has the form.
template <int dim>
class TaylorHood : public FEMethod<dim>
{
public:
  static Description describe()
  {
    return {"Cut Taylor-Hood elements on squares and cubes, for rubber and Stokes flow.",
            {Feature::elasticity,
             Feature::diffusion,
             Feature::nearly_incompressible,
             Feature::incompressible,
             Feature::varying_moduli,
             Feature::eigenstrain,
             Feature::jumps,
             Feature::traction_jumps,
             Feature::imperfect_bonds,
             Feature::voids,
             Feature::many_materials,
             Feature::homogenization,
             Feature::anisotropy,
             Feature::thermal_expansion,
             Feature::thermoelasticity,
             Feature::generalized_plane,
             Feature::cell_loads,
             Feature::other_sides,
             Feature::convection,
             Feature::image_labels,
             Feature::surface_patches},
            {},
            {},
            {Feature::nearly_incompressible, Feature::incompressible}};
  }

  static void declare_parameters(dealii::ParameterHandler &prm)
  {
    prm.declare_entry("Degree", "2", dealii::Patterns::Integer(2, 3),
                      "The polynomial degree of the displacement. The pressure's is one less.");
  }

  TaylorHood(const Settings &settings, const dealii::ParameterHandler &prm)
      : FEMethod<dim>(settings, element(settings.problem, prm.get_integer("Degree")),
                      declarations()),
        degree(this->space.degree), nitsche{2 * (degree * degree + 1 / on_displacement)}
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
    const unsigned n_components = face.face.here.n_components();
    add_ghost_penalty(face, ghost_penalty_weights(on_displacement * face.longitudinal, degree), 0,
                      n_components, local);
    if (n_components == 1)
      return;
    const double mu = face.moduli.mu;
    const double support = face.face.support(); // Which mu has in it.
    add_ghost_penalty(
        face, ghost_penalty_weights(-on_pressure * std::pow(support * face.h, 2) / mu, degree - 1),
        dim, 1, local);
  }

private:
  /// The weights of the jumps of the gradients, in units of 2 mu h and of h^3 / mu. A sliver along
  /// a face needs gamma > k^2 + 1 / on_displacement, and gamma is twice that.
  static constexpr double on_displacement = 0.05;
  static constexpr double on_pressure = 0.1;

  static dealii::FESystem<dim> element(const Problem &problem, const unsigned degree)
  {
    if (problem.physics == Physics::diffusion)
      return {dealii::FE_Q<dim>(degree), 1};
    return {dealii::FE_Q<dim>(degree), dim, dealii::FE_Q<dim>(degree - 1), 1};
  }

  static typename FEMethod<dim>::AdditionalData declarations()
  {
    typename FEMethod<dim>::AdditionalData data;
    data.takes_offset = true;
    return data;
  }

  unsigned degree;
  NitscheForm nitsche;
};
} // namespace kerf

KERF_REGISTER_FE_METHOD(kerf::TaylorHood, "taylor-hood");
