#include <kerf/base/point_text.h>
#include <kerf/cut/projection.h>
#include <kerf/method/part.h>

#include "material_laws.h"

namespace kerf
{
namespace
{
template <int dim>
std::vector<double> evaluate(const Formula &formula, const Part<dim> &part,
                             const Points<dim> &points, const Vectors<dim> &normals = {})
{
  std::vector<double> values(points.size() * formula.n_components());
  if (!values.empty())
    formula.evaluate(dim, points.size(), numbers_of(part.data_points(points)),
                     normals.empty() ? nullptr : numbers_of(normals), values.data());
  return values;
}

/// Zeros if @p formula is not given.
template <int dim>
Vectors<dim> vectors_of(const Formula &formula, const Part<dim> &part, const Points<dim> &points,
                        const Vectors<dim> &normals = {})
{
  Vectors<dim> vectors(points.size());
  if (formula.is_zero())
    return vectors;
  const std::vector<double> values = evaluate(formula, part, points, normals);
  const unsigned n = formula.n_components();
  for (std::size_t q = 0; q < points.size(); ++q)
    for (unsigned c = 0; c < n; ++c)
      vectors[q][c] = values[q * n + c];
  return vectors;
}

template <int dim>
const double *read_rows(const double *numbers, const unsigned n_rows, Tensor<2, dim> &tensor)
{
  for (unsigned i = 0; i < n_rows; ++i)
    for (unsigned j = 0; j < dim; ++j)
      tensor[i][j] = *numbers++;
  return numbers;
}

template <int dim>
Tensor<1, dim> offset_of(const Part<dim> &part)
{
  return part.loading != nullptr ? part.loading->offset : Tensor<1, dim>();
}
} // namespace

template <int dim>
const Problem &Part<dim>::problem() const
{
  return laws != nullptr ? laws->problem : cuts.regions.problem;
}

template <int dim>
Points<dim> Part<dim>::data_points(const Points<dim> &points) const
{
  Points<dim> real = cell.to_real(points);
  cuts.regions.unwrap(piece.material, real);
  return real;
}

template <int dim>
std::vector<Moduli> Part<dim>::moduli(const Points<dim> &points) const
{
  const Formula &formula = material().moduli;
  const bool is_diffusion = problem().physics == Physics::diffusion;
  if (formula.is_constant())
    return std::vector<Moduli>(points.size(),
                               {formula[0].constant(), formula[1].constant(), is_diffusion});

  const std::vector<double> values = evaluate(formula, *this, points);
  std::vector<Moduli> result(points.size());
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    result[q] = {values[2 * q], values[2 * q + 1], is_diffusion};
    if (!(result[q].mu > 0 && 2 * result[q].mu + 3 * result[q].lambda > 0) &&
        !(problem().plane_stress && result[q].mu > 0 && result[q].mu + result[q].lambda > 0))
      throw InputError(formula.origin(),
                       "the material is unstable at " + text_of(cell.to_real(points[q])) +
                           (is_diffusion ? ". The conductivity must be positive everywhere in it."
                                         : ". Everywhere in it the modulus must be positive and "
                                           "the Poisson ratio between -1 and 0.5."));
  }
  return result;
}

template <int dim>
Moduli Part<dim>::mean_moduli() const
{
  if (material().moduli.is_constant())
    return moduli({Point<dim>()}).front();
  const std::vector<Moduli> values = moduli(points_of_mean(*this));
  Moduli mean{0, 0, values.front().is_diffusion};
  for (const Moduli &value : values)
  {
    mean.mu += value.mu / values.size();
    mean.lambda += value.lambda / values.size();
  }
  return mean;
}

template <int dim>
Stiffness<dim> Part<dim>::stiffness(const Points<dim> &points) const
{
  return is_anisotropic() ? Stiffness<dim>(laws->moduli(*this, points))
                          : Stiffness<dim>(moduli(points));
}

template <int dim>
Stiffness<dim> Part<dim>::mean_stiffness() const
{
  using Table = typename Stiffness<dim>::Table;
  return is_anisotropic() ? Stiffness<dim>(std::make_shared<Table>(1, laws->mean_moduli(*this)))
                          : Stiffness<dim>(std::vector{mean_moduli()});
}

template <int dim>
bool Part<dim>::has_constant_moduli() const
{
  return is_anisotropic() ? laws->has_constant_moduli(piece.material)
                          : material().moduli.is_constant();
}

template <int dim>
bool Part<dim>::has_constant_loads() const
{
  return (!has_data() ||
          (material().source.is_constant() && material().eigenstrain.is_constant())) &&
         (laws == nullptr || laws->has_constant_free_strain(*this));
}

template <int dim>
Vectors<dim> Part<dim>::source(const Points<dim> &points) const
{
  return material().source.is_zero() || !has_data() ? Vectors<dim>()
                                                    : vectors_of(material().source, *this, points);
}

template <int dim>
Tensors<dim> Part<dim>::eigenstrain(const Points<dim> &points) const
{
  Tensors<dim> result;
  if (has_data() && !material().eigenstrain.is_zero())
  {
    const std::vector<double> values = evaluate(material().eigenstrain, *this, points);
    const unsigned n_rows = n_components();
    result.resize(points.size());
    const double *next = values.data();
    for (Tensor<2, dim> &strain : result)
      next = read_rows(next, n_rows, strain);
  }
  if (laws != nullptr)
    laws->add_eigenstrain(*this, points, result);
  if (result.empty() && mean_gradient.norm_square() > 0)
    return Tensors<dim>(points.size(), -mean_gradient);
  for (Tensor<2, dim> &strain : result)
    strain -= mean_gradient;
  return result;
}

template <int dim>
Tensors<dim> Part<dim>::eigenstress(const Points<dim> &points) const
{
  Tensors<dim> result = eigenstrain(points);
  if (result.empty())
    return result;
  std::vector<Moduli> isotropic = is_anisotropic() ? std::vector<Moduli>() : moduli(points);
  if (material().is_incompressible)
    for (Moduli &each : isotropic)
      each.lambda = 0;
  const Stiffness<dim> law =
      is_anisotropic() ? stiffness(points) : Stiffness<dim>(std::move(isotropic));
  if (has_constant_moduli() && has_constant_loads())
    std::fill(result.begin(), result.end(), law.stress(0, result[0]));
  else
    for (unsigned q = 0; q < points.size(); ++q)
      result[q] = law.stress(q, result[q]);
  return result;
}

template <int dim>
std::vector<State<dim>> Part<dim>::exact(const Points<dim> &points) const
{
  const std::vector<double> values = evaluate(material().exact, *this, points);
  const unsigned n = n_components();
  std::vector<State<dim>> states(points.size());
  const double *next = values.data();
  for (State<dim> &state : states)
  {
    for (unsigned c = 0; c < n; ++c)
      state.value[c] = *next++;
    next = read_rows(read_rows(next, n, state.gradient), n, state.stress);
    state.pressure = *next++;
  }
  return states;
}

template <int dim>
Vectors<dim> Interface<dim>::jump(const Rule<dim> &where) const
{
  if (!inside.has_data())
    return Vectors<dim>(where.size());
  const InterfaceLaw &law = inside.material().surface;
  Vectors<dim> result = vectors_of(law.jump, inside, where.points, where.normals);
  // Behind a spring the exact solutions' own jump is what the spring is to produce.
  if (!law.jump.given() && inside.problem().manufactured)
  {
    const auto in = inside.exact(where.points);
    const auto out = outside.exact(where.points);
    const auto springs = stiffness(where);
    for (unsigned q = 0; q < where.size(); ++q)
    {
      result[q] = out[q].value - in[q].value;
      const Tensor<1, dim> &n = where.normals[q];
      const Tensor<1, dim> traction = 0.5 * (in[q].stress + out[q].stress) * n;
      const Tensor<1, dim> along = inside.n_components() == 1 ? traction : (traction * n) * n;
      if (springs[q][0] > 0)
        result[q] -= along / springs[q][0];
      if (springs[q][1] > 0)
        result[q] -= (traction - along) / springs[q][1];
    }
  }
  return result;
}

template <int dim>
Vectors<dim> Interface<dim>::traction_jump(const Rule<dim> &where) const
{
  if (!inside.has_data())
    return Vectors<dim>(where.size());
  const InterfaceLaw &law = inside.material().surface;
  const Cell<dim> &cell = inside.cell;
  Vectors<dim> result = vectors_of(law.traction_jump, inside, where.points, where.normals);
  if (!law.traction_jump.given() && inside.problem().manufactured)
  {
    const auto in = inside.exact(where.points);
    const auto out = outside.exact(where.points);
    for (unsigned q = 0; q < where.size(); ++q)
      result[q] = (out[q].stress - in[q].stress) * where.normals[q];
  }
  else if (!law.surface_tension.is_zero())
  {
    const auto tension = evaluate(law.surface_tension, inside, where.points, where.normals);
    std::vector<double> curvatures(where.size());
    const Regions &regions = inside.cuts.regions;
    const Points<dim> points = onto_surface(regions, inside.piece.material, cell, where);
    regions.level_set(inside.piece.material)
        .curvatures(where.size(), numbers_of(points), curvatures.data());
    for (unsigned q = 0; q < where.size(); ++q)
      result[q] += tension[q] * curvatures[q] * where.normals[q];
  }
  return result;
}

template <int dim>
std::vector<std::array<double, 2>> Interface<dim>::stiffness(const Rule<dim> &where) const
{
  const Formula &formula = inside.material().surface.stiffness;
  constexpr double bonded = std::numeric_limits<double>::infinity();
  std::vector<std::array<double, 2>> result(where.size(), {bonded, bonded});
  if (!formula.given())
    return result;
  if (formula.is_constant())
    return {where.size(), {formula[0].constant(), formula[1].constant()}};
  std::vector<double> values(2 * where.size()); // They may be infinite.
  formula.try_evaluate(dim, where.size(), numbers_of(inside.data_points(where.points)),
                       numbers_of(where.normals), values.data());
  for (std::size_t q = 0; q < where.size(); ++q)
  {
    result[q] = {values[2 * q], values[2 * q + 1]};
    if (!(result[q][0] >= 0 && result[q][1] >= 0))
      throw InputError(formula.origin(),
                       (result[q][0] < 0 || result[q][1] < 0 ? "it is negative at "
                                                             : "it is not a number (NaN) at ") +
                           text_of(inside.cell.to_real(where.points[q])) +
                           ". It must be 0 or more on the whole interface.");
  }
  return result;
}

template <int dim>
bool Boundary<dim>::has_own_nodes() const
{
  if (face == none || is_partial || part.cut().is_cut())
    return false;
  if (!part.cell.hanging.any())
    return true;
  // The parent's nodes stand in for hanging ones.
  const std::vector<unsigned> cells = part.cuts.mesh.touching(part.cell.index);
  return std::none_of(cells.begin(), cells.end(),
                      [&](unsigned c) { return part.cuts[c].is_cut(); });
}

template <int dim>
Vectors<dim> Boundary<dim>::value(const Points<dim> &points) const
{
  if (!part.has_data())
    return Vectors<dim>(points.size());
  const auto &is_exact = condition.value_is_exact;
  const Tensor<1, dim> offset = offset_of(part);
  Vectors<dim> result =
      vectors_of(condition.value, part, points, face == none ? rule.normals : Vectors<dim>());
  const auto exact =
      is_exact[0] || is_exact[1] || is_exact[2] ? part.exact(points) : std::vector<State<dim>>();
  for (std::size_t q = 0; q < points.size(); ++q)
    for (unsigned c = 0; c < dim; ++c)
      if (!is_fixed(c))
        result[q][c] = 0;
      else
        result[q][c] = (is_exact[c] ? exact[q].value[c] : result[q][c]) - offset[c];
  return result;
}

template <int dim>
Vectors<dim> Boundary<dim>::load(const Rule<dim> &where) const
{
  if (part.loading != nullptr && part.loading->side_stress.norm_square() > 0 && face != none)
    return Vectors<dim>(where.size(), part.loading->side_stress * part.cell.normal(face));
  const auto first = condition.fixed.begin();
  if ((condition.load.is_zero() && !condition.load_is_exact) || !part.has_data() ||
      std::count(first, first + part.n_components(), false) == 0)
    return {};
  Vectors<dim> result = vectors_of(condition.load, part, where.points, where.normals);
  const auto exact = condition.load_is_exact ? part.exact(where.points) : std::vector<State<dim>>();
  for (unsigned q = 0; q < where.size(); ++q)
  {
    if (condition.load_is_exact)
      result[q] = exact[q].stress * where.normals[q];
    for (unsigned c = 0; c < dim; ++c)
      if (is_fixed(c))
        result[q][c] = 0;
  }
  return result;
}

template <int dim>
std::vector<std::array<double, 2>> Boundary<dim>::convection(const Rule<dim> &where) const
{
  if (!condition.convection.given())
    return {};
  const std::vector<double> values =
      evaluate(condition.convection, part, where.points, where.normals);
  std::vector<std::array<double, 2>> result(where.size());
  for (std::size_t q = 0; q < where.size(); ++q)
  {
    result[q] = {values[2 * q], part.has_data() ? values[2 * q + 1] - offset_of(part)[0] : 0};
    if (result[q][0] < 0)
      throw InputError(condition.convection.origin(),
                       "h is negative at " + text_of(part.cell.to_real(where.points[q])) +
                           ". It must be 0 or more on the whole surface.");
  }
  return result;
}

template <int dim>
Points<dim> Face<dim>::seen_from_there(const Points<dim> &points) const
{
  const Tensor<1, dim> shift = here.cuts.mesh.shift(here.cell, face, there.cell, face_there);
  const Tensor<2, dim> linear = there.cell.inverse_jacobian * here.cell.jacobian;
  Point<dim> origin = there.cell.to_unit(here.cell.vertices[0] + shift);
  if (!here.cell.is_simplex) // Boxes are offset by half cells, whatever rounding says.
    for (unsigned d = 0; d < dim; ++d)
      origin[d] = std::round(2 * origin[d]) / 2;
  Points<dim> result(points.size());
  for (std::size_t q = 0; q < points.size(); ++q)
    result[q] = origin + linear * points[q];
  return result;
}

template struct Part<2>;
template struct Part<3>;
template struct Interface<2>;
template struct Interface<3>;
template struct Boundary<2>;
template struct Boundary<3>;
template struct Face<2>;
template struct Face<3>;
} // namespace kerf
