#include <kerf/fe/fe_method.h>

#include <deal.II/fe/fe_q.h>

using namespace dealii;
using namespace kerf;

/// CutFEM for -div(k grad u) = f, as in deal.II's step-85, with a field for each material.
template <int dim>
class CutLaplace : public FEMethod<dim>
{
public:
  static Description describe()
  {
    return {"Nitsche's method with a ghost penalty.",
            {Feature::diffusion, Feature::varying_moduli, Feature::voids, Feature::many_materials}};
  }

  static void declare_parameters(ParameterHandler &prm)
  {
    prm.declare_entry("Degree", "2", Patterns::Integer(1, 2), "The polynomial degree.");
  }

  CutLaplace(const Settings &settings, const ParameterHandler &prm)
      : FEMethod<dim>(settings, FE_Q<dim>(prm.get_integer("Degree")))
  {
  }

  void assemble_cell(const FECell<dim> &cell, FELocalSystem &local) const override
  {
    const FEValues<dim> &fe = cell.fe_values();
    for (const unsigned q : fe.quadrature_point_indices())
      for (const unsigned i : fe.dof_indices())
      {
        for (const unsigned j : fe.dof_indices())
          local.matrix(i, j) +=
              cell.moduli[q].mu * fe.shape_grad(i, q) * fe.shape_grad(j, q) * fe.JxW(q);
        local.rhs(i) += cell.source[q][0] * fe.shape_value(i, q) * fe.JxW(q);
      }
  }

  void assemble_boundary(const FEBoundary<dim> &side, FELocalSystem &local) const override
  {
    const NonMatching::FEImmersedSurfaceValues<dim> &fe = side.fe_values();
    for (const unsigned q : fe.quadrature_point_indices())
      for (const unsigned i : fe.dof_indices())
      {
        const double k = side.is_held[0] ? side.moduli[q].mu : 0;
        const auto v = [&](unsigned j) { return fe.shape_value(j, q); };
        const auto flux = [&](unsigned j) { return k * fe.shape_grad(j, q) * fe.normal_vector(q); };
        const double test = k * side.penalty(gamma, q) * v(i) - flux(i);
        for (const unsigned j : fe.dof_indices())
          local.matrix(i, j) += (test * v(j) - v(i) * flux(j)) * fe.JxW(q);
        local.rhs(i) += (test * side.value[q][0] + v(i) * side.load[q][0]) * fe.JxW(q);
      }
  }

  /// The inside's n DoFs come first. Harmonic weights make it robust at any contrast.
  void assemble_interface(const FEInterface<dim> &both, FELocalSystem &local) const override
  {
    const NonMatching::FEImmersedSurfaceValues<dim> &fe = both.fe_values();
    const unsigned n = fe.dofs_per_cell;
    for (const unsigned q : fe.quadrature_point_indices())
    {
      const double k = 1 / (1 / both.inside.moduli[q].mu + 1 / both.outside.moduli[q].mu);
      const auto jump = [&](unsigned i) { return (i < n ? -1 : 1) * fe.shape_value(i % n, q); };
      const auto flux = [&](unsigned i) { return fe.shape_grad(i % n, q) * fe.normal_vector(q); };
      for (unsigned i = 0; i < 2 * n; ++i)
        for (unsigned j = 0; j < 2 * n; ++j)
          local.matrix(i, j) +=
              (flux(i) * jump(j) + jump(i) * flux(j) + both.penalty(gamma, q) * jump(i) * jump(j)) *
              k * fe.JxW(q);
    }
  }

  void assemble_face(const FEFace<dim> &face, FELocalSystem &local) const override
  {
    const FEInterfaceValues<dim> &fe = face.fe_interface_values();
    const double second = face.h * face.h / 40;
    for (const unsigned q : fe.quadrature_point_indices())
    {
      const Tensor<1, dim> n = fe.get_normal_vectors()[q];
      const auto kink = [&](unsigned i) { return fe.jump_in_shape_gradients(i, q) * n; };
      const auto bend = [&](unsigned i) { return n * fe.jump_in_shape_hessians(i, q) * n; };
      for (const unsigned i : fe.dof_indices())
        for (const unsigned j : fe.dof_indices())
          local.matrix(i, j) += ghost_parameter * face.moduli.mu * face.h * fe.JxW(q) *
                                (kink(i) * kink(j) + second * bend(i) * bend(j));
    }
  }

private:
  static constexpr double ghost_parameter = 0.05;
  static constexpr double gamma = 8 + 2 / ghost_parameter; ///< Twice what a sliver needs.
};

KERF_REGISTER_FE_METHOD(CutLaplace, "cut-laplace");
