#include <kerf/method/displacement_pressure.h>
#include <kerf/method/terms.h>

#include <numeric>

namespace kerf
{
template <int dim>
SplitLaw<dim>::SplitLaw(const Part<dim> &part, const Points<dim> &points)
    : moduli(part.moduli(points)), eigenstrain(part.eigenstrain(points))
{
  eigenstrain.resize(points.size());
  compliance.reserve(points.size());
  for (Moduli &law : moduli)
  {
    // A small share of the bulk modulus, so that the rest stays positive.
    constexpr double share = 0.01;
    const double least = share * (2 * law.mu + dim * std::min(law.lambda, 0.));
    compliance.push_back(1 / std::max(law.lambda, least));
    law.lambda = std::min(law.lambda - least, 0.);
  }
}

template <int dim>
void apply_split_law(const Part<dim> &part, const Points<dim> &points, const Matrix &shapes,
                     const std::vector<double> &unknowns, std::vector<State<dim>> &states)
{
  const SplitLaw<dim> law(part, points);
  for (unsigned q = 0; q < points.size(); ++q)
  {
    const double pressure =
        std::inner_product(unknowns.end() - shapes.n_columns(), unknowns.end(), shapes.row(q), 0.);
    const Tensor<2, dim> elastic = states[q].gradient - law.eigenstrain[q];
    states[q].stress = law.moduli[q].stress(elastic);
    for (unsigned d = 0; d < dim; ++d)
      states[q].stress[d][d] -= pressure;
    states[q].pressure = pressure - law.moduli[q].lambda * trace(elastic);
  }
}

template <int dim>
void DisplacementPressure<dim>::integrate_part(const Part<dim> &part, LocalSystem &local) const
{
  const Rule<dim> &rule = part.piece.rule;
  if (rule.empty())
    return;
  const Basis basis = this->basis(part, rule.points);
  const Matrix pressure = pressure_trace(part, pressure_values(part, rule.points), local);
  const SplitLaw<dim> law(part, rule.points);

  if (local.wants_matrix())
  {
    local.add(stiffness_matrix(basis, rule, law.moduli), part.first_unknown, part.first_unknown);
    Matrix constraint(rule.size(), local.size());
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      for (unsigned i = 0; i < local.size(); ++i)
        constraint(q, i) = -0.5 * law.compliance[q] * pressure(q, i);
      for (unsigned i = 0; i < dim * basis.size(); ++i)
        constraint(q, part.first_unknown + i) = -basis.gradients()(dim * q + i % dim, i / dim);
    }
    local.add_symmetric(rule, constraint, pressure);
  }

  const Vectors<dim> source = part.source(rule.points);
  double *load = &local.load[part.first_unknown];
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    for (unsigned i = 0; i < dim * basis.size() && !source.empty(); ++i)
      load[i] += rule.weights[q] * source[q][i % dim] * basis.values()(q, i / dim);
    if (law.eigenstrain[q].norm_square() == 0)
      continue;
    const Tensor<2, dim> stress = rule.weights[q] * law.eigenstress(q);
    for (unsigned i = 0; i < dim * basis.size(); ++i)
      for (unsigned d = 0; d < dim; ++d)
        load[i] += stress[i % dim][d] * basis.gradients()(dim * q + d, i / dim);
    for (unsigned i = 0; i < local.size(); ++i)
      local.load[i] -= rule.weights[q] * trace(law.eigenstrain[q]) * pressure(q, i);
  }
}

template <int dim>
std::vector<State<dim>> DisplacementPressure<dim>::evaluate(const Part<dim> &part,
                                                            const std::vector<double> &unknowns,
                                                            const Points<dim> &points) const
{
  std::vector<State<dim>> states = Method<dim>::evaluate(part, unknowns, points);
  apply_split_law(part, points, pressure_values(part, points), unknowns, states);
  return states;
}

template <int dim>
typename DisplacementPressure<dim>::Traces
DisplacementPressure<dim>::traces(const Part<dim> &part, const Rule<dim> &rule,
                                  const LocalSystem &local) const
{
  const Basis basis = this->basis(part, rule.points);
  const Matrix pressure = pressure_trace(part, pressure_values(part, rule.points), local);
  const SplitLaw<dim> law(part, rule.points);
  Traces result{
      value_trace(part, basis, local), traction_trace(part, basis, rule, law.moduli, local), {}};
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    result.eigentraction.push_back(law.eigenstress(q) * rule.normals[q]);
    for (unsigned c = 0; c < dim; ++c)
      for (unsigned i = 0; i < local.size(); ++i)
        result.traction(dim * q + c, i) -= pressure(q, i) * rule.normals[q][c];
  }
  return result;
}

template <int dim>
Matrix DisplacementPressure<dim>::pressure_trace(const Part<dim> &part, const Matrix &shapes,
                                                 const LocalSystem &local)
{
  Matrix result(shapes.n_rows(), local.size());
  const unsigned first = part.first_unknown + part.n_unknowns - shapes.n_columns();
  for (unsigned row = 0; row < shapes.n_rows(); ++row)
    std::copy_n(shapes.row(row), shapes.n_columns(), result.row(row) + first);
  return result;
}

template void apply_split_law(const Part<2> &, const Points<2> &, const Matrix &,
                              const std::vector<double> &, std::vector<State<2>> &);
template void apply_split_law(const Part<3> &, const Points<3> &, const Matrix &,
                              const std::vector<double> &, std::vector<State<3>> &);
template struct SplitLaw<2>;
template struct SplitLaw<3>;
template class DisplacementPressure<2>;
template class DisplacementPressure<3>;
} // namespace kerf
