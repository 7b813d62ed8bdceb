#include <kerf/driver/homogenization.h>
#include <kerf/results/tables.h>

#include "driver/bounds.h"
#include "method/material_laws.h"

namespace kerf
{
template <int dim>
std::vector<LoadCase<dim>> load_cases(const Problem &problem)
{
  if (problem.generalized_plane)
    throw std::logic_error("A LoadCase cannot hold the strains of a generalized plane.");
  if (!problem.homogenization)
    return {LoadCase<dim>{}};
  std::vector<LoadCase<dim>> cases;
  for (const std::string &name : stress_components(problem))
  {
    Tensor<2, dim> gradient;
    gradient[name.size() == 2 ? name.front() - 'x' : 0][name.back() - 'x'] = 1;
    cases.push_back({name, name.size() == 2 ? (gradient + transpose(gradient)) / 2 : gradient});
  }
  return cases;
}

template <int dim>
void homogenize(const CutMesh<dim> &cuts, Record &record)
{
  const Problem &problem = cuts.regions.problem;
  const std::vector<LoadCase<dim>> cases = load_cases<dim>(problem);
  double volume = 0;
  for (const MaterialRecord &material : record.materials)
    volume += material.volume;

  Table &tensor = record.effective_tensor;
  tensor.assign(cases.size(), Numbers(cases.size()));
  const double sign = problem.physics == Physics::diffusion ? -1 : 1; // Records hold the flux.
  for (unsigned j = 0; j < cases.size(); ++j)
  {
    Tensor<2, dim> stress;
    for (const MaterialRecord &material : record.load_cases[j].materials)
      for (unsigned c = 0; c < material.mean_stress.size(); ++c)
        for (unsigned d = 0; d < dim; ++d)
          stress[c][d] += sign * material.volume / volume * material.mean_stress[c][d];

    // Nitsche's terms leave a skew part of the size of the error, which the mean drops.
    for (unsigned i = 0; i < cases.size(); ++i)
    {
      const double half = scalar_product(cases[i].mean_gradient, stress) / 2;
      tensor[i][j] += half;
      tensor[j][i] += half;
    }
  }
  set_bounds(cuts, MaterialLaws<dim>(problem), record);
}

template std::vector<LoadCase<2>> load_cases(const Problem &);
template std::vector<LoadCase<3>> load_cases(const Problem &);
template void homogenize(const CutMesh<2> &, Record &);
template void homogenize(const CutMesh<3> &, Record &);
} // namespace kerf
