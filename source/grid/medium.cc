#include "medium.h"

namespace kerf::grid
{
namespace
{
constexpr std::uint32_t varying = Composition::outside - 1;

bool has_strain_along_z(const Problem &problem)
{
  return problem.physics == Physics::elasticity && problem.dimension == 2 && !problem.plane_stress;
}

Strains strains_of(const Problem &problem, const Eigenstrains eigenstrains)
{
  const unsigned dim = problem.dimension;
  const unsigned n_active = problem.physics == Physics::diffusion ? dim : dim * (dim + 1) / 2;
  return {dim, problem.n_components(), n_active,
          n_active + has_strain_along_z(problem) + (eigenstrains != Eigenstrains::none)};
}

Law elastic_law(const voigt::Stiffness<> &stiffness,
                const std::optional<voigt::Vector<>> &eigenstrain, const Strains &strains)
{
  constexpr unsigned in_3d[] = {0, 1, 2, 3, 4, 5}, in_2d[] = {0, 1, 5, 2};
  const unsigned *index = strains.dim == 3 ? in_3d : in_2d,
                 n = strains.size - eigenstrain.has_value();
  Law law{};
  for (unsigned i = 0; i < n; ++i)
    for (unsigned j = 0; j < n; ++j)
      law[i][j] = stiffness[index[i]][index[j]];
  if (eigenstrain)
  {
    const voigt::Vector<> stress = voigt::product(stiffness, *eigenstrain);
    for (unsigned i = 0; i < n; ++i)
      law[i][n] = law[n][i] = -stress[index[i]];
    law[n][n] = voigt::dot(stress, *eigenstrain);
  }
  return law;
}
} // namespace

Medium::Medium(const Grid &grid, PhaseMap &map, const Eigenstrains eigenstrains,
               const Space::Grid &method)
    : problem(map.problem), grid(grid), layout(grid, problem.n_components()),
      eigenstrains(eigenstrains), strains(strains_of(problem, eigenstrains)),
      composition(grid, map), map(map), method(method)
{
  parallel::together([&] { assign_laws(); });
  least_modulus = parallel::min(least_modulus);
  greatest_modulus = parallel::max(greatest_modulus);
  any_void = parallel::any(any_void);
  if (greatest_modulus == 0)
    throw InputError(
        problem.mesh.origin,
        "every cell is void. Check that the materials lie in the box, or write more Cells.");
}

std::uint32_t Medium::add_law(const Law &law, const unsigned material)
{
  if (materials.size() == varying)
    throw std::bad_alloc();
  for (unsigned i = 0; i < strains.size; ++i)
    numbers.insert(numbers.end(), law[i].begin(), law[i].begin() + strains.size);
  materials.push_back(material);
  return materials.size() - 1;
}

std::vector<Law> Medium::laws_at(const Phase &phase, const std::vector<double> &points) const
{
  const MaterialLaw::Sample sample{phase.label, points.size() / grid.dim, points.data()};
  std::vector<Law> laws(sample.n_points);
  const std::optional<MaterialLaw> &material = map.laws[phase.material];
  if (material && problem.physics == Physics::diffusion)
  {
    const std::vector<voigt::Square<>> conductivities = material->conductivity(sample);
    for (std::size_t q = 0; q < laws.size(); ++q)
      for (unsigned i = 0; i < grid.dim; ++i)
        std::copy_n(conductivities[q][i].begin(), grid.dim, laws[q][i].begin());
  }
  else if (material)
  {
    std::vector<std::optional<voigt::Vector<>>> free(laws.size());
    if (eigenstrains == Eigenstrains::as_given)
    {
      const std::vector<voigt::Vector<>> given = material->stress_free_strain(sample);
      std::copy(given.begin(), given.end(), free.begin());
    }
    else if (eigenstrains == Eigenstrains::per_degree)
    {
      const std::vector<voigt::Square<>> expansions = material->expansion(sample);
      std::transform(expansions.begin(), expansions.end(), free.begin(),
                     voigt::from_strain<double>);
    }
    const std::vector<voigt::Stiffness<>> stiffnesses = material->stiffness_in_force(sample);
    for (std::size_t q = 0; q < laws.size(); ++q)
      laws[q] = elastic_law(stiffnesses[q], free[q], strains);
  }
  return laws;
}

bool Medium::is_constant(const unsigned material) const
{
  const std::optional<MaterialLaw> &law = map.laws[material];
  const Material &given = problem.materials[material];
  return !law || (law->has_constant_moduli() &&
                  (eigenstrains == Eigenstrains::none || law->has_constant_expansion()) &&
                  given.eigenstrain.is_constant() &&
                  (problem.temperature.is_constant() || given.thermal_expansion.is_zero()));
}

void Medium::assign_laws()
{
  struct Pending
  {
    std::vector<double> points;
    std::vector<std::uint32_t *> places;
  };
  std::vector<std::optional<std::uint32_t>> law_of_phase(map.phases.size());
  std::map<std::uint32_t, Pending> pending; // Of the phases whose law varies, in one row.
  const auto assign = [&](std::uint32_t &place, const auto &where)
  {
    std::optional<std::uint32_t> &known = law_of_phase[place];
    if (known && *known != varying)
    {
      place = *known;
      return;
    }
    const Coordinates point = where();
    const Phase &phase = map.phases[place];
    if (!known && is_constant(phase.material))
      place = known.emplace(add_law(
          laws_at(phase, {point.begin(), point.begin() + grid.dim}).front(), phase.material));
    else
    {
      known = varying;
      pending[place].points.insert(pending[place].points.end(), point.begin(),
                                   point.begin() + grid.dim);
      pending[place].places.push_back(&place);
    }
  };

  const std::uint32_t nothing = add_law({}, 0);
  for (int k = composition.layers.first; k < composition.layers.end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
    {
      std::uint32_t *row = composition.row(j, k);
      const double z = grid.cell_index(2, k) + 0.5;
      for (int i = 0; i < grid.cells[0]; ++i)
        if (row[i] == Composition::outside)
          row[i] = nothing;
        else if (!Composition::is_mixed(row[i]))
          assign(row[i], [&] { return grid.point(i + 0.5, j + 0.5, z); });
        else
          for (const Share &share : composition.shares_of(row[i]))
            assign(composition.shares[&share - composition.shares.data()].law,
                   [&]
                   {
                     return grid.point(i + 0.5 + share.centroid[0], j + 0.5 + share.centroid[1],
                                       z + share.centroid[grid.dim - 1]);
                   });
      for (const auto &[phase, work] : std::exchange(pending, {}))
      {
        const std::vector<Law> laws = laws_at(map.phases[phase], work.points);
        for (std::size_t q = 0; q < laws.size(); ++q)
          *work.places[q] = q > 0 && laws[q] == laws[q - 1]
                                ? *work.places[q - 1]
                                : add_law(laws[q], map.phases[phase].material);
      }
    }
  for (Composition::Mixture &mixture : composition.mixtures)
    mixture.law = composition.shares[mixture.first_share].law;

  for (std::uint32_t number = nothing + 1; number < n_laws(); ++number)
    if (is_void(number))
      any_void = true;
    else
    {
      const auto [mu, lambda] = strains.nearest_isotropic(law(number));
      if (!std::isfinite(mu + lambda))
        throw InputError(problem.materials[materials[number]].moduli.origin(),
                         "a method on a grid takes no incompressible material. Write a Poisson "
                         "ratio below 0.5.");
      least_modulus = std::min(least_modulus, mu);
      greatest_modulus = std::max(greatest_modulus, mu);
    }
}

Law Medium::law(const std::uint32_t number) const
{
  Law law{};
  for (unsigned i = 0; i < strains.size; ++i)
    std::copy_n(numbers_of(number) + std::size_t{i} * strains.size, strains.size, law[i].begin());
  return law;
}

State Medium::stress(const std::uint32_t law, const State &strain) const
{
  State stress{};
  const double *row = numbers_of(law);
  if (constexpr unsigned usual = 6; strains.size == usual) // Worth unrolling.
  {
#pragma GCC unroll 6
    for (unsigned j = 0; j < usual; ++j)
#pragma GCC unroll 6
      for (unsigned i = 0; i < usual; ++i)
        stress[i] += row[usual * j + i] * strain[j];
    return stress;
  }
  for (unsigned j = 0; j < strains.size; ++j, row += strains.size)
    for (unsigned i = 0; i < strains.size && strain[j] != 0; ++i)
      stress[i] += row[i] * strain[j];
  return stress;
}

const Share &Medium::share_at(const std::uint32_t cell, const Coordinates &point,
                              const Coordinates &place) const
{
  const auto rank = [&](const Share &share)
  {
    double value = 0, distance = 0;
    if (const auto &level_set = map.level_sets[share.material])
      level_set->values(1, point.data(), &value);
    for (unsigned axis = 0; axis < grid.dim; ++axis)
      distance += std::pow(place[axis] - 0.5 - share.centroid[axis], 2);
    return value < 0 ? std::pair(0, 1. * share.material) : std::pair(value > 0 ? 2 : 1, distance);
  };
  const Composition::Shares shares = composition.shares_of(cell);
  return *std::min_element(shares.begin(), shares.end(),
                           [&](const Share &a, const Share &b) { return rank(a) < rank(b); });
}

double Medium::solid_fraction(const std::uint32_t cell) const
{
  if (!Composition::is_mixed(cell))
    return is_void(cell) ? 0 : 1;
  double fraction = 0;
  for (const Share &share : composition.shares_of(cell))
    fraction += is_void(share.law) ? 0 : share.fraction;
  return fraction;
}

std::vector<double> Medium::volumes_of_laws(const bool by_shares) const
{
  std::vector<double> volumes(n_laws());
  const Range layers = grid.owned_cells();
  for (std::size_t c = 0; c < layers.size() * grid.cells_per_layer(); ++c)
    if (const std::uint32_t cell = composition.row(0, layers.first)[c];
        by_shares && Composition::is_mixed(cell))
      for (const Share &share : composition.shares_of(cell))
        volumes[share.law] += share.fraction;
    else
      volumes[composition.law_of(cell)] += 1;
  for (double &volume : volumes)
    volume /= grid.n_cells();
  return volumes;
}

Law Medium::mean_law(const std::vector<double> &volumes) const
{
  std::vector<double> sums(std::size_t{strains.size} * strains.size);
  for (std::uint32_t number = 0; number < volumes.size(); ++number)
    for (unsigned v = 0; v < sums.size() && volumes[number] > 0; ++v)
      sums[v] += volumes[number] * numbers_of(number)[v];
  parallel::sum(sums);
  Law mean{};
  for (unsigned v = 0; v < sums.size(); ++v)
    mean[v / strains.size][v % strains.size] = sums[v];
  return mean;
}

std::unique_ptr<LinearSolver> Medium::make_solver(const bool in_double_precision) const
{
  double unit_length = HUGE_VAL;
  for (unsigned axis = 0; axis < grid.dim; ++axis)
    unit_length = std::min(unit_length, grid.side(axis));
  Coefficients coefficients(grid, strains, unit_length);
  std::vector<std::uint32_t> entries(n_laws(), varying);
  const Range layers = grid.adjacent_cells();
  for (std::size_t c = 0; c < layers.size() * grid.cells_per_layer(); ++c)
  {
    const std::uint32_t number = composition.law_of(composition.row(0, layers.first)[c]);
    if (entries[number] == varying)
    {
      Law scaled = law(number);
      for (State &row : scaled)
        for (double &entry : row)
          entry /= greatest_modulus;
      entries[number] = coefficients.add(scaled, method.hourglass_stiffness(scaled, strains));
    }
    coefficients.layer(layers.first)[c] = entries[number];
  }
  const bool is_anisotropic =
      std::any_of(problem.materials.begin(), problem.materials.end(),
                  [](const Material &material) { return material.anisotropic_moduli.given(); });
  return LinearSolver::make(std::move(coefficients), greatest_modulus, layout, is_anisotropic,
                            in_double_precision);
}
} // namespace kerf::grid
