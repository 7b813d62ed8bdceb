#include <kerf/fe/fe_method.h>
#include <kerf/fe/fe_terms.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>

namespace kerf
{
/// A Q_k displacement and a Q_(k-1) pressure for each material, on every cell that it meets.
/// Nitsche's method couples them, and both have a ghost penalty. README.md has the form.
template <int dim>
class TaylorHood : public FEMethod<dim>
{
public:
  static Description describe()
  {
    return {"Cut Taylor-Hood elements on squares and cubes, for rubber and Stokes flow.",
            {Feature::elasticity, Feature::nearly_incompressible, Feature::incompressible,
             Feature::varying_moduli, Feature::eigenstrain, Feature::jumps, Feature::traction_jumps,
             Feature::imperfect_bonds, Feature::voids, Feature::many_materials,
             Feature::homogenization},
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
      : FEMethod<dim>(settings, element(prm.get_integer("Degree")), declarations()),
        degree(this->space.degree), nitsche{2 * (degree * degree + 2 / on_displacement)}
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
    const double mu = face.moduli.mu;
    const double support = face.face.support(); // Which mu has in it.
    add_ghost_penalty(face, ghost_penalty_weights(on_displacement * mu, degree), 0, dim, local);
    add_ghost_penalty(
        face, ghost_penalty_weights(-on_pressure * std::pow(support * face.h, 2) / mu, degree - 1),
        dim, 1, local);
  }

private:
  /// The weights of the jumps of the gradients, in units of mu h and of h^3 / mu. A sliver along a
  /// face needs gamma > k^2 + 2 / on_displacement, and gamma is twice that.
  static constexpr double on_displacement = 0.1;
  static constexpr double on_pressure = 0.1;

  static dealii::FESystem<dim> element(const unsigned degree)
  {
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
