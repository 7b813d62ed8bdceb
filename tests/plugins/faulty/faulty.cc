#include <kerf/method/displacement_pressure.h>
#include <kerf/method/plugin.h>
#include <kerf/method/terms.h>

using namespace kerf;

/// Q2 / Q1 elements that ignore the interface, with a choice of faults for the audit to find.
template <int dim>
class Faulty : public DisplacementPressure<dim>
{
public:
  static Description describe()
  {
    return {"Q2 / Q1 with a fault.",
            {Feature::elasticity, Feature::nearly_incompressible, Feature::incompressible},
            {{"Fault", "none", {"none", "reactions", "pressure"}, "What is wrong."}}};
  }

  explicit Faulty(const Settings &settings)
      : DisplacementPressure<dim>(make_space(settings)),
        loses_load(settings.text("Fault") == "reactions")
  {
  }

  Matrix pressure_values(const Part<dim> &part, const Points<dim> &points) const override
  {
    return lagrange_basis(part.cell, 1, points).values();
  }

  void integrate_part(const Part<dim> &part, LocalSystem &local) const override
  {
    DisplacementPressure<dim>::integrate_part(part, local);
    if (loses_load && part.cut().is_cut())
      std::fill(local.load.begin(), local.load.end(), 0.);
  }

  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const override
  {
    add_boundary_condition(*this, boundary, 80, local);
  }

private:
  static Space make_space(const Settings &settings)
  {
    Space space;
    space.degree = 2;
    space.fields = {{Field::Location::nodes, dim, 2},
                    {Field::Location::nodes, 1, 1, Field::Role::multiplier}};
    space.per_material = false;
    space.cut = CutSettings::for_degree(dim, 2);
    if (settings.text("Fault") == "pressure") // Nothing then sees to its level.
      space.structure.pressure = none;
    return space;
  }

  bool loses_load;
};

KERF_REGISTER_METHOD(Faulty, "faulty");
