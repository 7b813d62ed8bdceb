#include "problem_data.h"

#include "method/material_laws.h"

namespace kerf
{
namespace
{
double root_mean_square(const std::vector<double> &values)
{
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.) /
                   static_cast<double>(std::max<std::size_t>(values.size(), 1)));
}

template <int dim>
class DataVisitor
{
public:
  DataVisitor(const Problem &problem, const DatumVisit<dim> &visit)
      : visit(visit), problem(problem),
        warming(problem.temperature.given() ? problem.temperature[0] - problem.reference_temperature
                                            : 0)
  {
  }

  void add_loads(const Part<dim> &part) const
  {
    const Material &material = part.material();
    const Rule<dim> &rule = part.piece.rule;
    const auto of_strain = [&](const double size)
    { return DatumCost{size * size * part.mean_moduli().longitudinal()}; };
    add_all(material.source, part,
            [&] { return DatumCost{std::pow(reach(part), 2) / part.mean_moduli().mu}; });
    add_all(material.eigenstrain, part, [&] { return of_strain(1); });
    add_all(material.eigenstrain_out_of_plane, part, [&] { return of_strain(1); });
    if (material.thermal_expansion.is_zero())
      return;
    add_all(material.thermal_expansion, part,
            [&] { return of_strain(root_mean_square(part.laws->warming(part, rule.points))); });
    if (!warming.is_constant())
      visit({problem.temperature, warming, part, rule, none, true},
            [&] { return of_strain(size_of(material.thermal_expansion, 0, 3, part)); });
  }

  void add_moduli(const Part<dim> &part) const
  {
    const Material &material = part.material();
    const Formula &moduli = part.is_anisotropic() ? material.anisotropic_moduli : material.moduli;
    const auto add_modulus = [&](const unsigned c) {
      add(moduli, c, part, [&] { return DatumCost{0, 1 / size_of(moduli, c, 1, part), true}; });
    };
    if (moduli.n_components() == 21)
      for (const unsigned diagonal : {0, 6, 11, 15, 18, 20})
        add_modulus(diagonal);
    else
      for (unsigned c = 0; c < (part.is_anisotropic() ? 3 : 1); ++c)
        add_modulus(c);

    const Formula &axes = material.axes.directions;
    for (unsigned c = 0; c < axes.n_components(); ++c)
      add(axes, c, part, [&] { return DatumCost{0, 1 / size_of(axes, c - c % 3, 3, part)}; });
  }

  void add_boundary(const Boundary<dim> &side) const
  {
    const auto add_on_side = [&](const Formula &formula, const unsigned c, const auto &cost)
    {
      if (c < formula.n_components() && !formula[c].is_constant() && !side.rule.empty())
        visit({formula, formula[c], side.part, side.rule, side.face}, cost);
    };
    const auto depth_over_modulus = [&] { return reach(side.part) / side.part.mean_moduli().mu; };
    for (unsigned c = 0; c < dim; ++c)
      add_on_side(side.condition.load, c, [&] { return DatumCost{depth_over_modulus()}; });

    const auto largest_h = [&]
    {
      const auto convection = side.convection(side.rule);
      return (*std::max_element(convection.begin(), convection.end()))[0];
    };
    add_on_side(side.condition.convection, 0,
                [&] {
                  return DatumCost{0, reach(side.part) / (largest_h() + 1 / depth_over_modulus())};
                });
    add_on_side(
        side.condition.convection, 1,
        [&]
        { return DatumCost{std::pow(largest_h(), 2) / (largest_h() + 1 / depth_over_modulus())}; });
  }

private:
  /// Poincare's constant.
  static double reach(const Part<dim> &part) { return part.cell.diameter() / M_PI; }

  /// Of @p n components from the @p first, over the part.
  static double size_of(const Formula &formula, const unsigned first, const unsigned n,
                        const Part<dim> &part)
  {
    std::vector<Expression> components;
    for (unsigned c = first; c < first + n; ++c)
      components.push_back(formula[c]);
    const Points<dim> real = part.data_points(part.piece.rule.points);
    std::vector<double> values(n * real.size());
    Formula(components, formula.origin())
        .evaluate(dim, real.size(), numbers_of(real), nullptr, values.data());
    return root_mean_square(values);
  }

  template <typename Cost>
  void add(const Formula &formula, const unsigned c, const Part<dim> &part, const Cost &cost) const
  {
    if (!formula[c].is_constant())
      visit({formula, formula[c], part, part.piece.rule}, cost);
  }

  template <typename Cost>
  void add_all(const Formula &formula, const Part<dim> &part, const Cost &cost) const
  {
    for (unsigned c = 0; c < formula.n_components(); ++c)
      add(formula, c, part, cost);
  }

  const DatumVisit<dim> &visit;
  const Problem &problem;
  Expression warming;
};
} // namespace

std::vector<const Formula *> varying_data(const Problem &problem,
                                          const std::vector<const Condition *> &conditions)
{
  std::vector<const Formula *> formulas{&problem.temperature};
  for (const Material &material : problem.materials)
    formulas.insert(formulas.end(),
                    {&material.source, &material.eigenstrain, &material.eigenstrain_out_of_plane,
                     &material.thermal_expansion, &material.moduli, &material.anisotropic_moduli,
                     &material.axes.directions});
  for (const Condition *condition : conditions)
    formulas.insert(formulas.end(), {&condition->load, &condition->convection});
  formulas.erase(std::remove_if(formulas.begin(), formulas.end(),
                                [](auto *each) { return each->is_constant(); }),
                 formulas.end());
  return formulas;
}

template <int dim>
void for_each_datum(const Discretization<dim> &discretization, const Loading<dim> *loading,
                    const DatumVisit<dim> &visit)
{
  const DataVisitor<dim> visitor(discretization.problem(), visit);
  const auto visit_cell = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    for (const Part<dim> &part : element.parts)
      if (!part.piece.rule.empty())
      {
        visitor.add_loads(part.under(loading));
        visitor.add_moduli(part);
      }
    discretization.for_each_boundary(
        cell, element, [&](const Boundary<dim> &side) { visitor.add_boundary(side); });
  };
  parallel::together([&] { discretization.for_each_cell(visit_cell); });
}

template void for_each_datum(const Discretization<2> &, const Loading<2> *, const DatumVisit<2> &);
template void for_each_datum(const Discretization<3> &, const Loading<3> *, const DatumVisit<3> &);
} // namespace kerf
