#include <kerf/base/point_text.h>
#include <kerf/results/estimate.h>
#include <kerf/results/recovery.h>
#include <kerf/system/bodies.h>

#include "cut/narrows.h"
#include "wild_data.h"

#include <numeric>

namespace kerf
{
namespace
{
/// A fit follows a part of the error: an eighth of it where the solution is smooth, and over half
/// at a singular corner. This keeps the estimate above the error in the first case and near it in
/// the second.
constexpr double safety_factor = 1.5;

/// A tent of volume V and width w on a surface disturbs the field by this times V^2 / w^dim times
/// the energy density. It is the tent's squared norm in H^(1/2), taken in 2D.
constexpr double tent_energy = 16 * M_LN2 / M_PI;

unsigned n_stress_components(const Problem &problem)
{
  const unsigned dim = problem.dimension;
  return problem.physics == Physics::diffusion ? dim : dim * (dim + 1) / 2;
}

/// Writes numbers that are linear in @p stress, and whose squares add up to its energy_product().
template <int dim>
class EnergyScaling
{
public:
  void write(const Moduli &moduli, const Tensor<2, dim> &stress, double *numbers)
  {
    if (moduli.mu != last.mu || moduli.lambda != last.lambda)
    {
      last = moduli;
      shear = 1 / std::sqrt(moduli.is_diffusion ? moduli.mu : 2 * moduli.mu);
      bulk = 1 / std::sqrt(2 * moduli.mu + dim * moduli.lambda);
    }
    const double mean = trace(stress) / dim;
    for (unsigned i = 0; i < dim; ++i)
      if (moduli.is_diffusion)
        *numbers++ = shear * stress[0][i];
      else
      {
        *numbers++ = shear * (stress[i][i] - mean) + bulk * mean;
        for (unsigned j = 0; j < i; ++j)
          *numbers++ = shear * M_SQRT1_2 * (stress[i][j] + stress[j][i]);
      }
  }

private:
  Moduli last;
  double shear = 0;
  double bulk = 0;
};

/// The energy of the stress that would balance the tractions on a surface. It reaches as deep as
/// the method's first missing polynomial does, or as the material if that is thinner.
template <int dim>
class Imbalance
{
public:
  Imbalance(const Rule<dim> &rule, Vectors<dim> load)
      : rule(rule), residual(std::move(load)), stiffness(rule.size()), gaps(rule.size()),
        compliance(rule.size())
  {
    residual.resize(rule.size());
  }

  /// @p sign is 1 if the normals point out of @p part.
  void add_side(const Solution<dim> &solution, const Element<dim> &element, const Part<dim> &part,
                const double sign)
  {
    const std::vector<State<dim>> states = solution.at(element, part, rule.points);
    const std::vector<Moduli> moduli = part.moduli(rule.points);
    const double thickness = part.piece.volume / rule.measure();
    const double n_lobes = 2. * solution.discretization.method.space.degree + 1;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const double depth = std::min(part.cell.extent(rule.normals[q]) / n_lobes, thickness);
      residual[q] -= sign * states[q].stress * rule.normals[q];
      stiffness[q][0] += moduli[q].longitudinal() / depth;
      stiffness[q][1] += moduli[q].mu / depth;
      gaps[q] -= sign * states[q].value;
      compliance[q] += std::max(depth, 1e-12 * part.cell.diameter()) / moduli[q].mu;
    }
  }

  /// Halved, as the recovery sees the same error unless the material is thin.
  double energy(const std::array<bool, 3> &fixed, const unsigned n_components) const
  {
    double sum = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      Tensor<1, dim> r;
      for (unsigned c = 0; c < n_components; ++c)
        r[c] = fixed[c] ? 0 : residual[q][c];
      const Tensor<1, dim> along = n_components == 1 ? r : (r * rule.normals[q]) * rule.normals[q];
      sum += rule.weights[q] *
             (along.norm_square() / stiffness[q][0] + (r - along).norm_square() / stiffness[q][1]);
    }
    return std::abs(sum) / 2;
  }

  /// The energy that it would take to close a bond, once both of its sides are added.
  double energy_of_gap(const Interface<dim> &interface) const
  {
    const Vectors<dim> jumps = interface.jump(rule);
    const auto springs = interface.stiffness(rule);
    double sum = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
      if (std::isinf(springs[q][0]) && std::isinf(springs[q][1]))
        sum += rule.weights[q] * (gaps[q] + jumps[q]).norm_square() / compliance[q];
    return sum;
  }

private:
  const Rule<dim> &rule;
  Vectors<dim> residual;
  std::vector<std::array<double, 2>> stiffness; ///< Normal and tangential, per area.
  Vectors<dim> gaps;                            ///< The inside's value less the outside's.
  std::vector<double> compliance;               ///< Of both sides in series.
};

template <int dim>
double imbalance_in(const Solution<dim> &solution, const Cell<dim> &cell,
                    const Element<dim> &element)
{
  const unsigned n = solution.problem().n_components();
  double sum = 0;
  const auto add_interface = [&](const Interface<dim> &interface)
  {
    if (!(interface.rule.measure() > 0))
      return;
    Imbalance<dim> imbalance(interface.rule, interface.traction_jump(interface.rule));
    imbalance.add_side(solution, element, interface.inside, -1);
    imbalance.add_side(solution, element, interface.outside, 1);
    sum += imbalance.energy({}, n);
    // A film that its polynomials cannot follow shows in nothing else.
    if (!interface.inside.piece.is_plain || !interface.outside.piece.is_plain)
      sum += imbalance.energy_of_gap(interface);
  };
  for_each_interface(element, add_interface);
  const auto add_boundary = [&](const Boundary<dim> &boundary)
  {
    const std::array<bool, 3> &fixed = boundary.condition.fixed;
    if (std::count(fixed.begin(), fixed.begin() + n, false) == 0 || !(boundary.rule.measure() > 0))
      return;
    Imbalance<dim> imbalance(boundary.rule, boundary.load(boundary.rule));
    imbalance.add_side(solution, element, boundary.part, 1);
    sum += imbalance.energy(fixed, n);
  };
  solution.discretization.for_each_boundary(cell, element, std::ref(add_boundary));
  return sum;
}

/// One solution's squared norms, for each owned cell.
template <int dim>
class CellNorms
{
public:
  /// Collective.
  explicit CellNorms(const Solution<dim> &solution)
      : errors(solution.discretization.cuts.mesh.n_owned_cells()), densities(errors.size()),
        solution(solution), has_own_estimate(errors.size()),
        n_columns(n_stress_components(solution.problem()))
  {
    const Discretization<dim> &discretization = solution.discretization;
    const Space &space = discretization.method.space;
    recovery =
        (space.cut.simplices ? make_simplex_recovery<dim>
                             : make_box_recovery<dim>)(discretization.cuts, space, n_columns);
    parallel::together(
        [&]
        {
          discretization.for_each_cell([&](const Cell<dim> &cell, const Element<dim> &element)
                                       { add_cell(cell, element); });
        });
    const std::vector<double> distances = recovery->squared_distances();
    for (unsigned c = 0; c < errors.size(); ++c)
      if (!has_own_estimate[c])
        errors[c] = safety_factor * safety_factor * (errors[c] + distances[c]);
  }

  std::vector<double> errors;
  std::vector<double> densities; ///< Of the energy, in the part where that is highest.
  double energy = 0;             ///< On this rank.
  double motion = 0;             ///< Likewise: the integral of the modulus times the squared value.
  double loading = 0;            ///< Likewise: of the squared stress over the modulus.

private:
  void add_cell(const Cell<dim> &cell, const Element<dim> &element)
  {
    const Discretization<dim> &discretization = solution.discretization;
    for (const Part<dim> &part : element.parts)
    {
      const std::vector<double> unknowns =
          discretization.unknowns_of(element, part, solution.unknowns);
      if (part.piece.volume > 0)
        sample(part, unknowns);
      if (const std::optional<double> own = discretization.method.estimate(part, unknowns))
      {
        errors[cell.index] += *own;
        has_own_estimate[cell.index] = true;
      }
    }
    if (!has_own_estimate[cell.index])
      errors[cell.index] = imbalance_in(solution, cell, element);
  }

  void sample(const Part<dim> &part, const std::vector<double> &unknowns)
  {
    const Rule<dim> &rule = recovery->rule(part);
    const std::vector<State<dim>> states =
        solution.discretization.method.evaluate(part, unknowns, rule.points);
    const std::vector<Moduli> moduli = part.moduli(rule.points);
    Matrix samples(rule.size(), n_columns);
    double own_energy = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      double *row = samples.row(q);
      scaling.write(moduli[q], states[q].stress, row);
      own_energy += rule.weights[q] * std::inner_product(row, row + n_columns, row, 0.);
    }
    energy += own_energy;
    densities[part.cell.index] =
        std::max(densities[part.cell.index], own_energy / part.piece.volume);
    motion += part.piece.volume * moduli[0].mu * states[0].value.norm_square();
    loading += part.piece.volume * states[0].stress.norm_square() / moduli[0].mu;
    recovery->add(part, std::move(samples));
  }

  const Solution<dim> &solution;
  std::vector<bool> has_own_estimate;
  unsigned n_columns;
  std::unique_ptr<Recovery<dim>> recovery;
  EnergyScaling<dim> scaling;
};

/// The ratio of the greatest to the least modulus in and round a cell.
template <int dim>
double contrast_near(const CutMesh<dim> &cuts, const unsigned index)
{
  // A void counts as this much softer. What it separates is no longer joined, so only necks are
  // left.
  constexpr double contrast_of_voids = 1e4;
  std::vector<unsigned> cells = cuts.mesh.touching(index);
  cells.push_back(index);
  std::map<unsigned, double> moduli;
  const Tensor<2, dim> no_gradient;
  for (const unsigned c : cells)
    for (const Piece<dim> &piece : cuts[c].pieces)
      if (cuts.regions.problem.materials[piece.material].is_void)
        return contrast_of_voids;
      else if (moduli.count(piece.material) == 0)
        moduli[piece.material] =
            Part<dim>{cuts, cuts.mesh.cell(c), piece, no_gradient}.mean_moduli().mu;
  const auto [least, most] = std::minmax_element(
      moduli.begin(), moduli.end(), [](auto &a, auto &b) { return a.second < b.second; });
  return most->second / least->second;
}
} // namespace

template <int dim>
ErrorEstimate<dim>::ErrorEstimate(const CutMesh<dim> &cuts)
    : cuts(cuts), misses(find_missed_geometry(cuts)), squares(cuts.mesh.n_owned_cells())
{
  // The other material takes over where a gap or neck is narrow enough. A checkerboard, the worst
  // case in the plane, has a singularity whose exponent goes with the root of the contrast.
  parallel::together(
      [&]
      {
        for (const auto &[cell, point, severity] : cut::find_narrows(cuts))
          boosts.push_back(
              {cell, point,
               std::min(severity, std::pow(contrast_near(cuts, cell), (dim - 1) / 2.))});
      });
}

template <int dim>
void ErrorEstimate<dim>::add(const Solution<dim> &solution)
{
  ++n_cases;
  const Mesh<dim> &mesh = solution.discretization.cuts.mesh;
  CellNorms<dim> norms(solution);

  for (const Boost &boost : boosts)
    norms.errors[boost.cell] *= boost.factor;
  if (!wild_data)
    wild_data = std::make_shared<WildData>(solution.discretization);
  for (unsigned c = 0; c < squares.size(); ++c)
    norms.errors[c] += wild_data->energies[c] + wild_data->volumes[c] * norms.densities[c];

  // However thin an unseen film is, it may block or carry all that passes through its cell. Two
  // materials report each surface that is out of place.
  for (const Miss &miss : misses)
    norms.errors[miss.cell] += safety_factor * safety_factor * norms.densities[miss.cell] *
                               (miss.is_unseen ? mesh.cell(miss.cell).measure()
                                               : miss.volume * tent_energy * miss.steepness / 2);

  // A body that moves without stress, or is stressed without strain as a drop at rest is, has only
  // rounding errors to compare.
  const Box box = mesh.bounding_box();
  const double length_square = to_point<dim>(box.lower).distance_square(to_point<dim>(box.upper));
  const double energy = parallel::sum(norms.energy);
  if (energy <= 1e-16 * parallel::sum(norms.motion / length_square + norms.loading))
    return;
  total += parallel::sum(std::accumulate(norms.errors.begin(), norms.errors.end(), 0.)) / energy;
  for (unsigned c = 0; c < squares.size(); ++c)
    squares[c] += norms.errors[c] / energy;
}

template <int dim>
std::vector<double> ErrorEstimate<dim>::cell_values() const
{
  std::vector<double> values = squares;
  for (double &value : values)
    value = std::sqrt(value / n_cases);
  return values;
}

template <int dim>
bool ErrorEstimate<dim>::misses_data() const
{
  return wild_data && !wild_data->warnings.empty();
}

template <int dim>
std::vector<std::string> ErrorEstimate<dim>::warnings(const std::string &method,
                                                      const double acceptable) const
{
  std::vector<std::string> result = wild_data ? wild_data->warnings : std::vector<std::string>();
  if (relative_error() <= acceptable)
    return result;

  // The first of the cells with nearly the largest error, which no number of ranks changes.
  const auto worst_of = [&](const std::vector<Boost> &candidates)
  {
    double most = 0;
    for (const Boost &each : candidates)
      most = std::max(most, squares[each.cell]);
    most = parallel::max(most);
    std::vector<Coordinates> first;
    for (const Boost &each : candidates)
      if (first.empty() && squares[each.cell] >= 0.99 * most)
        first.push_back(to_coordinates(each.point));
    return text_of(to_point<dim>(parallel::gather(first).front()));
  };
  double in_narrows = 0;
  for (const Boost &boost : boosts)
    in_narrows += squares[boost.cell] * (1 - 1 / boost.factor);
  const std::string estimate =
      "the estimated error of " + method + " is " + log::number(relative_error(), 2);
  if (parallel::sum(in_narrows) > total / 2)
    result.push_back(estimate +
                     ", mostly from point contacts or from gaps and necks that are narrower than "
                     "the cells, as near " +
                     worst_of(boosts) +
                     ". Refine the mesh there; at a true point contact and a high contrast no mesh "
                     "is fine enough.");
  else if (relative_error() > unusable_error)
  {
    std::vector<Boost> cells;
    for (unsigned c = 0; c < squares.size(); ++c)
      cells.push_back({c, cuts.mesh.cell(c).to_real(cuts.mesh.cell(c).unit_center()), 1});
    result.push_back(estimate + ": the mesh is too coarse for the solution, most of all near " +
                     worst_of(cells) + ". Use more Cells, a higher Degree or Strategy = adaptive.");
  }
  return result;
}

template class ErrorEstimate<2>;
template class ErrorEstimate<3>;
} // namespace kerf
