#include <kerf/method/mixed_nitsche.h>

namespace kerf
{
/// Linear displacements and cellwise constant pressures for each material, with a penalty on the
/// pressure's jumps over all faces. README.md has the form.
template <int dim>
class NitscheP1P0 : public MixedNitsche<dim>
{
public:
  static Description describe()
  {
    return MixedNitsche<dim>::description(
        "Nitsche XFEM with P1 and stabilised P0 on simplices, up to incompressible.");
  }

  explicit NitscheP1P0(const Settings &settings) : MixedNitsche<dim>(settings, make_space()) {}

  Matrix pressure_values(const Part<dim> &, const Points<dim> &points) const override
  {
    Matrix ones(points.size(), 1);
    std::fill_n(ones.row(0), points.size(), 1.);
    return ones;
  }

  void integrate_face(const Face<dim> &face, LocalSystem &local) const override
  {
    const Matrix ones = pressure_values(face.here, face.rule.points);
    this->stabilize_pressure(face, ones, ones, 1, local);
    if (this->is_robust && (face.here.cut().is_cut() || face.there.cut().is_cut()))
      this->penalize_gradient_jump(face, local);
  }

private:
  static Space make_space()
  {
    Space space;
    space.fields = {{Field::Location::nodes, dim},
                    {Field::Location::cells, 1, 0, Field::Role::multiplier}};
    space.integrated_faces = Space::Faces::all;
    space.faces_see_cut = true;
    space.takes_offset = true;
    return space;
  }
};
} // namespace kerf

KERF_REGISTER_METHOD(kerf::NitscheP1P0, "nitsche-p1p0");
