#include "exact_fields.h"

#include "voigt.h"

namespace kerf
{
namespace
{
voigt::Square<Expression> symbolic_axes(const Formula &given)
{
  if (!given.given())
    return voigt::diagonal<Expression>({1, 1, 1});
  const voigt::Row<Expression> first{given[0], given[1], given[2]};
  if (given.n_components() == 6)
    return voigt::frame(first, {given[3], given[4], given[5]});
  if (first[0].is(0) && first[1].is(0))
    return voigt::frame(first, {1, 0, 0});
  return voigt::frame(first, {-first[1], first[0], 0});
}

voigt::Square<Expression> along_axes(const Formula &values, const Material &material)
{
  const auto tensor = voigt::diagonal<Expression>({values[0], values[1], values[2]});
  return voigt::turned(tensor, symbolic_axes(material.axes.directions));
}

/// The strain less the eigenstrain and the thermal strain.
voigt::Square<Expression> elastic_strain(const Problem &problem, const Material &material,
                                         const std::vector<Expression> &gradient)
{
  const unsigned dim = problem.dimension;
  voigt::Square<Expression> strain{};
  for (unsigned i = 0; i < dim; ++i)
    for (unsigned j = 0; j < dim; ++j)
    {
      strain[i][j] =
          i == j ? gradient[i * dim + i] : 0.5 * (gradient[i * dim + j] + gradient[j * dim + i]);
      if (material.eigenstrain.given())
        strain[i][j] = strain[i][j] - material.eigenstrain[i * dim + j];
    }
  for (unsigned k = 0; k < material.eigenstrain_out_of_plane.n_components(); ++k)
    strain[2][2 - k] = strain[2 - k][2] = -material.eigenstrain_out_of_plane[k];
  if (!problem.temperature.given() || !material.thermal_expansion.given())
    return strain;
  const voigt::Square<Expression> expansion = along_axes(material.thermal_expansion, material);
  const Expression warming = problem.temperature[0] - problem.reference_temperature;
  for (unsigned i = 0; i < 3; ++i)
    for (unsigned j = 0; j < 3; ++j)
      strain[i][j] = strain[i][j] - expansion[i][j] * warming;
  return strain;
}

voigt::Stiffness<Expression> symbolic_stiffness(const Problem &problem, const Material &material)
{
  std::vector<Expression> triangle;
  for (unsigned k = 0; k < 21; ++k)
    triangle.push_back(material.anisotropic_moduli[k]);
  const auto stiffness =
      voigt::turned(voigt::from_triangle(triangle.data()), symbolic_axes(material.axes.directions));
  return problem.plane_stress ? voigt::in_plane_stress(stiffness) : stiffness;
}
} // namespace

ExactFields::ExactFields(const Problem &problem, const Material &material,
                         const std::vector<Expression> &solution, const Expression &given_pressure)
    : dim(problem.dimension), solution(solution)
{
  for (const Expression &component : solution)
    for (unsigned axis = 0; axis < dim; ++axis)
      gradient.push_back(component.derivative(axis));

  const bool is_anisotropic = material.anisotropic_moduli.given();
  if (problem.physics == Physics::diffusion)
  {
    const Expression &k = material.moduli[0];
    const auto conductivity = is_anisotropic ? along_axes(material.anisotropic_moduli, material)
                                             : voigt::diagonal<Expression>({k, k, k});
    stress.resize(dim);
    for (unsigned i = 0; i < dim; ++i)
      for (unsigned j = 0; j < dim; ++j)
        stress[i] = stress[i] + conductivity[i][j] * gradient[j];
    return;
  }

  const voigt::Square<Expression> strain = elastic_strain(problem, material, gradient);
  const Expression dilatation =
      strain[0][0] + strain[1][1] + (problem.plane_stress ? 0 : strain[2][2]);
  pressure = material.is_incompressible ? given_pressure : -material.moduli[1] * dilatation;
  voigt::Vector<Expression> anisotropic{};
  if (is_anisotropic)
    anisotropic = voigt::product(symbolic_stiffness(problem, material), voigt::from_strain(strain));
  for (unsigned i = 0; i < dim; ++i)
    for (unsigned j = 0; j < dim; ++j)
      stress.push_back(is_anisotropic
                           ? anisotropic[voigt::index(i, j)]
                           : 2 * material.moduli[0] * strain[i][j] - (i == j ? pressure : 0));
}

std::vector<Expression> ExactFields::all() const
{
  std::vector<Expression> fields = solution;
  fields.insert(fields.end(), gradient.begin(), gradient.end());
  fields.insert(fields.end(), stress.begin(), stress.end());
  fields.push_back(pressure);
  return fields;
}

std::vector<Expression> ExactFields::source() const
{
  std::vector<Expression> force(solution.size());
  for (unsigned i = 0; i < force.size(); ++i)
    for (unsigned j = 0; j < dim; ++j)
      force[i] = force[i] - stress[i * dim + j].derivative(j);
  return force;
}
} // namespace kerf
