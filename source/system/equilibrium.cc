#include <kerf/base/point_text.h>
#include <kerf/system/equilibrium.h>

namespace kerf
{
namespace
{
/// For each body, the work of its loads in each of its motions, then the sum of their sizes.
template <int dim>
Matrix resultants(const Bodies<dim> &bodies)
{
  const Discretization<dim> &discretization = bodies.discretization;
  const unsigned n = bodies.n_motions();
  std::vector<double> sums(std::size_t{bodies.size()} * (n + 1));
  const auto add =
      [&](const Part<dim> &part, const Rule<dim> &rule, const Vectors<dim> &forces, double share)
  {
    const unsigned body = bodies.of(part);
    double *sum = &sums[std::size_t{body} * (n + 1)];
    for (unsigned q = 0; q < forces.size(); ++q)
    {
      const Tensor<1, dim> force = share * rule.weights[q] * forces[q];
      const Motion work = bodies[body].along(part.cell.to_real(rule.points[q]), force);
      std::transform(sum, sum + n, work.begin(), sum, std::plus<>());
      sum[n] += force.norm();
    }
  };
  const auto add_cell = [&](const Cell<dim> &cell, const Element<dim> &element)
  {
    for (const Part<dim> &part : element.parts)
      add(part, part.piece.rule, part.source(part.piece.rule.points), 1);
    discretization.for_each_boundary(cell, element,
                                     [&](const Boundary<dim> &side)
                                     { add(side.part, side.rule, side.load(side.rule), 1); });
    for_each_interface(element,
                       [&](const Interface<dim> &interface)
                       {
                         const Vectors<dim> jump = interface.traction_jump(interface.rule);
                         add(interface.inside, interface.rule, jump, -0.5);
                         add(interface.outside, interface.rule, jump, -0.5);
                       });
  };
  if (!discretization.problem().homogenization)
    parallel::together([&] { discretization.for_each_cell(add_cell); });
  parallel::sum(sums);
  Matrix result(bodies.size(), n + 1);
  std::copy(sums.begin(), sums.end(), result.row(0));
  return result;
}

/// A free motion as a user would name it.
struct NamedMotion
{
  Motion motion{};
  bool is_rotation = false;
  std::string name;
};

template <int dim>
std::string direction_of(const double *components)
{
  Tensor<1, dim> direction;
  std::copy_n(components, dim, &direction[0]);
  direction /= direction.norm();
  // A message shows three decimals, and names an axis if the direction is about that near to it.
  constexpr double per_unit = 1000, least_cosine = 1 - 1e-6;
  for (unsigned d = 0; d < dim; ++d)
  {
    if (std::abs(direction[d]) > least_cosine)
      return {static_cast<char>('x' + d)};
    direction[d] = std::round(per_unit * direction[d]) / per_unit + 0.;
  }
  return text_of(direction);
}

/// Combines the rows of @p free into translations and rotations, along the axes where possible.
template <int dim>
std::vector<NamedMotion> named_motions(Matrix free)
{
  const unsigned n = free.n_columns();
  std::vector<NamedMotion> result;
  std::vector<std::pair<unsigned, bool>> pivots; // A row, and whether it is a rotation.
  std::vector<bool> is_taken(free.n_rows());
  // The rows start as unit vectors. A smaller entry is the error of a cut, and names no motion.
  constexpr double least_pivot = 1e-2;
  for (unsigned column = n; column-- > 0;) // Rotations first, to clear them from the other rows.
  {
    unsigned pivot = none;
    double largest = least_pivot;
    for (unsigned i = 0; i < free.n_rows(); ++i)
      if (!is_taken[i] && std::abs(free(i, column)) > largest)
        largest = std::abs(free(pivot = i, column));
    if (pivot == none)
      continue;
    is_taken[pivot] = true;
    pivots.emplace(pivots.begin(), pivot, column >= dim);
    const double scale = 1 / free(pivot, column);
    std::transform(free.row(pivot), free.row(pivot) + n, free.row(pivot),
                   [&](double entry) { return scale * entry; });
    for (unsigned i = 0; i < free.n_rows(); ++i)
      if (const double factor = free(i, column); i != pivot)
        for (unsigned j = 0; j < n; ++j)
          free(i, j) -= factor * free(pivot, j);
  }

  for (const auto &[row, is_rotation] : pivots)
  {
    NamedMotion &named = result.emplace_back(NamedMotion{{}, is_rotation, {}});
    double *motion = named.motion.data();
    std::copy_n(free.row(row), n, motion);
    const double *own = is_rotation ? motion + dim : motion;
    const double size = std::hypot(own[0], own[1], dim == 3 || is_rotation ? own[2] : 0);
    for (double &entry : named.motion)
      entry /= size;
    named.name = !is_rotation ? "translation along " + direction_of<dim>(own)
                              : "rotation about " + (dim == 2 ? "z" : direction_of<dim>(own));
  }
  return result;
}

template <int dim>
class Report
{
public:
  Report(const Bodies<dim> &bodies, const double all_loads)
      : bodies(bodies), all_loads(all_loads), problem(bodies.discretization.problem()),
        is_diffusion(problem.physics == Physics::diffusion)
  {
    const Mesh<dim> &mesh = bodies.discretization.cuts.mesh;
    has_flat_cuts = parallel::any(mesh.n_cells() > 0 && mesh.cell(0).is_simplex);
  }

  /// @p work and @p size are a row of resultants(), with the shares of the bodies that follow @p b.
  void add(const unsigned b, const Matrix &free, const double *work, const double size)
  {
    // Flat facets miss a curved surface at second order; curved cuts do so at corners only.
    constexpr double share_if_curved = 0.1;
    // A fine mesh still takes data of a few digits, and a coarse one does not excuse everything.
    constexpr double least_tolerance = 1e-4, most_tolerance = 0.05;
    constexpr double reported_share = 1e-6; // A smaller imbalance is removed without a word.
    // The cut can chip a crumb off a body. Its own weight is no mistake of the user's.
    if (size <= reported_share * all_loads && size > 0 && bodies[b].n_parts <= 1U << dim)
      return;
    const double tolerance =
        std::clamp((has_flat_cuts ? 1 : share_if_curved) * std::pow(bodies[b].n_parts, -2. / dim),
                   least_tolerance, most_tolerance);
    std::string names;
    for (const NamedMotion &named : named_motions<dim>(free))
    {
      const double net = std::inner_product(work, work + free.n_columns(), named.motion.data(), 0.);
      if (std::abs(net) > tolerance * size)
        refuse(b, named, net);
      if (std::abs(net) > reported_share * size)
        imbalance = std::max(imbalance, std::abs(net) / size);
      if (!problem.homogenization || b + 1 < bodies.size() ||
          (named.is_rotation && problem.is_periodic()))
        names += (names.empty() ? "" : ", ") + named.name;
    }
    if (!names.empty())
      findings.push_back(finding(b, names));
  }

  void warn() const
  {
    constexpr std::size_t most_listed = 3;
    const bool has_exact = problem.materials[bodies[bodies.size() - 1].material].exact.given();
    const bool is_heat = is_diffusion && problem.reference_temperature != 0;
    const std::string mean = is_diffusion ? "its mean value" : "its mean motion";
    for (std::size_t i = 0; i < std::min(findings.size(), most_listed); ++i)
      log::warn(findings[findings.size() - 1 - i] +
                (problem.homogenization ? "."
                                        : ". Its loads balance, so it is solved with " + mean +
                                              (has_exact ? " taken from the exact solution."
                                               : is_heat ? " at the Reference temperature."
                                                         : " removed.")));
    if (findings.size() > most_listed)
      log::warn(std::to_string(findings.size() - most_listed) + " more pieces are loose.");
    if (imbalance > 0)
      log::warn("the loads are out of balance by " + log::number(imbalance, 1) +
                " of their size. That is taken for an error of quadrature, and removed.");
  }

private:
  std::string finding(const unsigned b, const std::string &motions) const
  {
    const Body<dim> &body = bodies[b];
    Point<dim> center = body.center;
    constexpr double rounded_zero = 1e-9; // Of the radius. A message shows it as 0.
    for (unsigned d = 0; d < dim; ++d)
      center[d] = std::abs(center[d]) < rounded_zero * body.radius ? 0 : center[d];
    const std::string subject = bodies.size() == 1 ? "the body"
                                                   : "the loose piece of material \"" +
                                                         problem.materials[body.material].name +
                                                         "\" round " + text_of(center);
    return is_diffusion ? "no prescribed value fixes the constant in " + subject
                        : "nothing holds " + subject + " against " + motions;
  }

  [[noreturn]] void refuse(const unsigned b, const NamedMotion &named, const double net) const
  {
    const std::string what = is_diffusion ? "inflow" : named.is_rotation ? "moment" : "force";
    throw InputError(
        problem.origin,
        finding(b, named.name) + ", and its loads do not balance: the net " + what + " is " +
            log::number(named.is_rotation ? net * bodies[b].radius : net) + ". Prescribe a " +
            (is_diffusion ? "Value" : "Displacement") + " on a boundary that it reaches" +
            (bodies.size() > 1 ? ", join it to the rest" : "") + ", or balance the loads.");
  }

  const Bodies<dim> &bodies;
  double all_loads; ///< The sum of their sizes, over all bodies.
  const Problem &problem;
  bool is_diffusion;
  bool has_flat_cuts = false;
  double imbalance = 0;
  std::vector<std::string> findings;
};
} // namespace

template <int dim>
void check_equilibrium(const Bodies<dim> &bodies, const std::vector<Freedom> &freedoms)
{
  const unsigned n = bodies.n_motions();
  Matrix loads = resultants(bodies);
  double all_loads = 0;
  for (unsigned b = 0; b < bodies.size(); ++b)
    all_loads += loads(b, n);
  Report<dim> report(bodies, all_loads);
  parallel::together(
      [&]
      {
        for (unsigned b = 0; b < bodies.size(); ++b)
        {
          report.add(b, freedoms[b].free, loads.row(b), loads(b, n));
          for (const auto &[leader, follows] : freedoms[b].follows)
          {
            for (unsigned i = 0; i < n; ++i)
              for (unsigned j = 0; j < n; ++j)
                loads(leader, j) += loads(b, i) * follows(i, j);
            loads(leader, n) += loads(b, n) * std::min(1., follows.max_norm());
          }
        }
      });
  report.warn();
}

template void check_equilibrium(const Bodies<2> &, const std::vector<Freedom> &);
template void check_equilibrium(const Bodies<3> &, const std::vector<Freedom> &);
} // namespace kerf
