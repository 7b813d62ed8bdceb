#include <kerf/base/log.h>
#include <kerf/solver/pressure_level.h>
#include <kerf/solver/scaling.h>
#include <kerf/system/bodies.h>

namespace kerf
{
namespace
{
/// From this lambda / mu on, a material is stiff against a change of volume.
constexpr double stiff_ratio = 10;

template <int dim>
double integral_of_size(const Rule<dim> &rule, const Vectors<dim> &data)
{
  double sum = 0;
  for (unsigned q = 0; q < rule.size(); ++q)
    sum += rule.weights[q] * data[q].norm();
  return sum;
}

void check_volume_change(const Problem &problem, const double change, const double size)
{
  const std::string report = "a body is incompressible and held all round, but the "
                             "displacements, jumps and eigenstrains change its volume by " +
                             log::number(std::abs(change), 3) + ". ";
  const auto material = std::find_if(problem.materials.begin(), problem.materials.end(),
                                     [](const Material &each) { return each.is_incompressible; });
  // Shares of the data's size. Below the first, the mesh's error in the data can be the cause;
  // below the second, it is not worth a word.
  constexpr double refused_share = 0.02, reported_share = 1e-4;
  if (std::abs(change) > refused_share * size)
    throw InputError(
        material->moduli.origin(),
        report + "Make them balance, leave a boundary free, or use a Poisson ratio below 0.5.");
  if (std::abs(change) > reported_share * size)
    log::warn(report + "That was spread over the body.");
}
} // namespace

template <int dim>
PressureLevel<dim>::PressureLevel(const Discretization<dim> &discretization)
    : discretization(discretization), numbering(*discretization.numbering),
      chambers(find_chambers(discretization)), n_chambers(chambers.n_openings.size()),
      n_materials(discretization.problem().materials.size()), compliance(n_chambers)
{
  std::vector<double> n_soft_points(std::size_t{n_chambers} * n_materials);
  std::vector<double> zone_by_mu(n_soft_points.size());
  Vector by_mu(numbering.size());
  Vector by_lambda(numbering.size());
  std::vector<unsigned> zones(numbering.size());
  for_each_pressure<dim>(
      discretization,
      [&](const Part<dim> &part, const auto &unknowns, const Matrix &shapes, const auto &moduli)
      {
        const unsigned zone = zone_of(unknowns.front(), part.piece.material);
        for (unsigned q = 0; q < moduli.size(); ++q)
        {
          const double over_mu = part.piece.rule.weights[q] / moduli[q].mu;
          const double over_lambda =
              part.piece.rule.weights[q] / std::max(moduli[q].lambda, moduli[q].mu);
          // An anisotropic material's lambda is only that of the nearest isotropic one.
          n_soft_points[zone] +=
              part.is_anisotropic() || moduli[q].lambda < stiff_ratio * moduli[q].mu ? 1 : 0;
          zone_by_mu[zone] += over_mu;
          compliance[zone / n_materials] += over_lambda;
          for (unsigned i = 0; i < unknowns.size(); ++i)
          {
            by_mu[unknowns[i]] += over_mu * shapes(q, i);
            by_lambda[unknowns[i]] += over_lambda * shapes(q, i);
            zones[unknowns[i]] = zone;
          }
        }
      });
  for (std::vector<double> *sums : {&n_soft_points, &zone_by_mu, &compliance})
    parallel::sum(*sums);
  numbering.collect(by_mu);
  numbering.collect(by_lambda);
  numbering.collect(zones, [](unsigned a, unsigned b) { return std::max(a, b); });

  std::vector<double> chamber_by_mu(n_chambers);
  for (unsigned c = 0; c < n_chambers; ++c)
  {
    bool is_stiff = true;
    for (unsigned zone = c * n_materials; zone < (c + 1) * n_materials; ++zone)
    {
      chamber_by_mu[c] += zone_by_mu[zone];
      is_stiff = is_stiff && n_soft_points[zone] == 0;
    }
    loose.push_back(is_stiff && chambers.n_openings[c] == 0 && chamber_by_mu[c] > 0);
  }

  const unsigned field = pressure_field(discretization);
  for (unsigned i = 0; i < numbering.n_owned_nodes(); ++i)
    if (numbering.key(i).field == field)
    {
      Pressure pressure{i, chambers.of_unknown[i], zones[i], 0, 0};
      if (n_soft_points[zones[i]] == 0 && zone_by_mu[zones[i]] > 0)
        pressure.share = by_mu[i] / zone_by_mu[zones[i]];
      if (const unsigned c = pressure.chamber; loose[c])
        pressure.weight =
            compliance[c] > 0 ? by_lambda[i] / compliance[c] : by_mu[i] / chamber_by_mu[c];
      pressures.push_back(pressure);
    }
}

template <int dim>
unsigned PressureLevel<dim>::zone_of(const unsigned unknown, const unsigned material) const
{
  return chambers.of_unknown[unknown] * n_materials + material;
}

template <int dim>
typename PressureLevel<dim>::Outflows PressureLevel<dim>::outflows(const Vector &lift) const
{
  const Method<dim> &method = discretization.method;
  Outflows sums{std::vector<double>(std::size_t{n_chambers} * n_materials),
                std::vector<double>(n_chambers)};
  const auto zone_in = [&](const Element<dim> &element, const Part<dim> &part)
  { return zone_of(pressures_of(discretization, element, part).front(), part.piece.material); };
  const auto add_boundary = [&](const Element<dim> &element, const Boundary<dim> &boundary)
  {
    if (!boundary.has_fixed() || boundary.rule.empty())
      return;
    const Part<dim> &part = boundary.part;
    const unsigned zone = zone_in(element, part);
    const bool is_whole = boundary.face != none && !part.cut().is_cut();
    constexpr unsigned n_points = 6; // Many, since lambda magnifies the error of this integral.
    const Rule<dim> rule =
        is_whole ? whole_face_rule(part.cell, boundary.face, n_points) : boundary.rule;
    const Vectors<dim> data = boundary.value(rule.points);
    sums.size[zone / n_materials] += integral_of_size(rule, data);

    LocalSystem local(element.n_unknowns(), false);
    method.integrate_boundary(boundary, local);
    if (local.fixed.empty())
      return;
    const auto nodal =
        method.evaluate(part, discretization.unknowns_of(element, part, lift), rule.points);
    for (unsigned q = 0; q < rule.size(); ++q)
      for (unsigned c = 0; c < dim; ++c)
        if (boundary.is_fixed(c))
          sums.excess[zone] +=
              rule.weights[q] * (nodal[q].value[c] - data[q][c]) * rule.normals[q][c];
  };
  const auto add_cell = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    discretization.for_each_boundary(
        cell, element, [&](const Boundary<dim> &boundary) { add_boundary(element, boundary); });
    for_each_interface(element,
                       [&](const Interface<dim> &interface)
                       {
                         sums.size[zone_in(element, interface.inside) / n_materials] +=
                             integral_of_size(interface.rule, interface.jump(interface.rule));
                       });
  };
  parallel::together([&] { discretization.for_each_cell(add_cell); });
  parallel::sum(sums.excess);
  parallel::sum(sums.size);
  return sums;
}

template <int dim>
std::vector<double> PressureLevel<dim>::balance(const Vector &lift, Vector &b) const
{
  const Outflows flows = outflows(lift);
  std::vector<long double> sums(n_chambers);
  std::vector<double> sizes(n_chambers);
  for (const Pressure &p : pressures)
  {
    b[p.unknown] -= flows.excess[p.zone] * p.share;
    const double change = discretization.unity(p.unknown) * b[p.unknown];
    sums[p.chamber] += change;
    sizes[p.chamber] += std::abs(change);
  }
  std::vector<double> changes(sums.begin(), sums.end());
  parallel::sum(changes);
  parallel::sum(sizes);
  for (const Pressure &p : pressures)
    b[p.unknown] -= changes[p.chamber] * p.weight;

  std::vector<double> levels(n_chambers);
  for (unsigned c = 0; c < n_chambers; ++c)
  {
    const double size = sizes[c] + flows.size[c];
    constexpr double rounding = 1e-14; // Of the sum. A large lambda would make a pressure of it.
    const bool is_rounding = std::abs(changes[c]) < rounding * size;
    if (loose[c] && compliance[c] == 0)
      check_volume_change(discretization.problem(), changes[c], size);
    else if (loose[c] && !is_rounding)
      levels[c] = -changes[c] / compliance[c];
  }
  return levels;
}

template <int dim>
std::vector<double> PressureLevel<dim>::levels_of(const Vector &x) const
{
  std::vector<double> levels(n_chambers);
  for (const Pressure &p : pressures)
    levels[p.chamber] += p.weight * x[p.unknown];
  parallel::sum(levels);
  return levels;
}

template <int dim>
void PressureLevel<dim>::set(const std::vector<double> &levels, Vector &x) const
{
  if (!is_loose())
    return;
  const std::vector<double> present = levels_of(x);
  for (const Pressure &p : pressures)
    x[p.unknown] += discretization.unity(p.unknown) *
                    ((levels.empty() ? 0 : levels[p.chamber]) - present[p.chamber]);
}

template <int dim>
void PressureLevel<dim>::solve_directly(const SystemMatrix &matrix, const Vector &b, Vector &x)
{
  if (!direct)
  {
    // The heaviest pressure is neither in a sliver nor in a material that hardly feels it.
    const auto weight_of = [&](const Pressure &p)
    { return p.weight * discretization.unity(p.unknown); };
    std::vector<double> heaviest(n_chambers);
    for (const Pressure &p : pressures)
      heaviest[p.chamber] = std::max(heaviest[p.chamber], weight_of(p));
    parallel::max(heaviest);
    std::vector<double> pins(n_chambers, -1);
    for (const Pressure &p : pressures)
      if (loose[p.chamber] && weight_of(p) == heaviest[p.chamber])
        pins[p.chamber] = static_cast<double>(numbering.global_index(p.unknown));
    parallel::max(pins);
    std::sort(pins.begin(), pins.end());
    pinned = {matrix.numbering,
              std::make_unique<SparseMatrix>(assembled_share(matrix)),
              matrix.fixed,
              {}};
    for (unsigned i = 0; i < numbering.n_nodes(); ++i)
      if (std::binary_search(pins.begin(), pins.end(),
                             static_cast<double>(numbering.global_index(i))))
        pinned.fixed.push_back(i);
    direct.emplace(pinned, discretization.structure.is_symmetric ? DirectSolver::Symmetry::symmetric
                                                                 : DirectSolver::Symmetry::general);
  }
  direct->solve(b, x);
  if (*std::max_element(compliance.begin(), compliance.end()) == 0)
    return;

  // A pin has held back the volume by which the mean pressure would have compressed its chamber.
  // These chambers share no unknown, so one solve gives the response of each.
  Vector volumes(b.size());
  for (const Pressure &p : pressures)
    volumes[p.unknown] = p.weight;
  Vector response;
  direct->solve(volumes, response);
  const std::vector<double> levels = levels_of(x);
  const std::vector<double> responses = levels_of(response);
  for (std::size_t i = 0; i < numbering.owned_size(); ++i)
    if (const unsigned c = chambers.of_unknown[i]; loose[c] && compliance[c] > 0)
      x[i] -= levels[c] / (responses[c] + 1 / compliance[c]) * response[i];
}

template class PressureLevel<2>;
template class PressureLevel<3>;
} // namespace kerf
