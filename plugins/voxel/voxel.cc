#include <kerf/method/grid_method.h>
#include <kerf/method/plugin.h>

#include "means.h"

namespace kerf
{
namespace
{
using namespace grid;

/// The share of the full stiffness that the modes beyond the linear ones keep. With none, thin
/// struts hinge; with all, they lock.
constexpr double hourglass_factor = 0.1;

/// Centroids that are closer than this, in cells, tell no normal.
constexpr double least_offset = 0.05;

/// How much of the way to Voigt's mean is kept across a gap, and how quickly the rest is lost as
/// the normals round a cell converge. README.md has the trials behind both.
constexpr double least_bridging = 0.05, coherence_power = 6;

/// Below this coherence the normals cancel, as on the two sides of a gap.
constexpr double coherence_of_gap = 0.05;

/// Of a moment of a cell, in single precision.
constexpr double moment_rounding = 1e-6;

double dot(const Coordinates &a, const Coordinates &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// Some of a cell's shares, taken together.
struct Group
{
  void add(const Share &share)
  {
    fraction += share.fraction;
    for (unsigned d = 0; d < 3; ++d)
    {
      centroid[d] += share.fraction / fraction * (share.centroid[d] - centroid[d]);
      spread[d] += share.fraction / fraction * (share.spread[d] - spread[d]);
    }
  }

  /// Of length 1 towards @p other, or 0.
  Coordinates direction_to(const Group &other) const
  {
    Coordinates step{};
    for (unsigned d = 0; d < 3; ++d)
      step[d] = other.centroid[d] - centroid[d];
    const double length = std::sqrt(dot(step, step));
    for (double &component : step)
      component = length < least_offset ? 0 : component / length;
    return step;
  }

  double fraction = 0;
  Coordinates centroid{}, spread{};
};

/// Merges the shares of one cell, from the stiffest down.
class Mixer
{
public:
  explicit Mixer(const MixedCell &cell) : cell(cell) {}

  void add(const Share &share, const Law &next, const bool is_void)
  {
    Group newcomer;
    newcomer.add(share);
    law = members.empty() ? next : merged(share.material, newcomer, next, is_void);
    members.push_back(&share);
    group.add(share);
  }

  Law law{};

private:
  Law merged(const unsigned material, const Group &newcomer, const Law &next,
             const bool is_void) const
  {
    const double f = group.fraction / (group.fraction + newcomer.fraction);
    const Law layered = laminate_with(newcomer, f, next);
    double tau = 0;
    for (const Share *member : members)
      tau += member->fraction / group.fraction *
             (is_void ? 1 : cell.load_sharing(member->material, material));
    if (tau == 0)
      return layered;
    const auto [coherence, is_flat] = surroundings(material, newcomer);
    if (is_flat && (!is_void || coherence < coherence_of_gap))
      return layered;
    if (tau < 0)
      return reuss(reuss(law, f, next, cell.strains), tau * tau, layered, cell.strains);
    const double bridging =
        least_bridging + (1 - least_bridging) * std::pow(coherence, coherence_power);
    return blend(blend(law, f, next), tau * tau * bridging, layered);
  }

  Law laminate_with(const Group &newcomer, const double f, const Law &next) const
  {
    const Strains &strains = cell.strains;
    if (Coordinates normal = group.direction_to(newcomer); normal != Coordinates{})
    {
      for (unsigned axis = 0; axis < strains.dim; ++axis)
        normal[axis] *= cell.sides[0] / cell.sides[axis];
      return laminate(law, f, next, normal, strains);
    }

    // One lies round the other, as with a film or a speck. Their spreads tell which.
    Law mean{};
    double total = 0;
    for (unsigned axis = 0; axis < strains.dim; ++axis)
    {
      constexpr double rounding = 1e-20; // If nothing tells the axes apart, they count alike.
      const double weight = rounding + std::pow(group.spread[axis] - newcomer.spread[axis], 2) +
                            std::pow(group.centroid[axis] - newcomer.centroid[axis], 2);
      Coordinates normal{};
      normal[axis] = 1;
      total += weight;
      mean = blend(laminate(law, f, next, normal, strains), weight / total, mean);
    }
    return mean;
  }

  /// From the cells round this one: a coherence that falls from 1 to 0 as the normals from the
  /// members to @p material converge, and whether all shares are layers along one axis.
  std::pair<double, bool> surroundings(const unsigned material, const Group &newcomer) const
  {
    const Coordinates own = group.direction_to(newcomer);
    Coordinates sum{}, activity{};
    double total = 0;
    cell.for_each_neighbour(
        [&](const std::vector<Share> &shares, const Coordinates &offset)
        {
          Group ours, theirs;
          for (const Share &share : shares)
          {
            for (unsigned d = 0; d < 3; ++d)
              activity[d] += std::abs(share.centroid[d]) + std::abs(share.spread[d]);
            if (share.material == material)
              theirs.add(share);
            else if (is_member(share.material))
              ours.add(share);
          }
          // The far side of a thin wall faces away, but leaves no gap.
          Coordinates normal = ours.direction_to(theirs);
          if (dot(normal, own) < -moment_rounding &&
              dot(normal, offset) > dot(own, offset) + moment_rounding)
            normal = own;
          for (unsigned d = 0; d < 3; ++d)
            sum[d] += ours.fraction * theirs.fraction * normal[d];
          total += ours.fraction * theirs.fraction;
        });
    std::sort(activity.begin(), activity.end());
    const bool is_wall = dot(group.spread, {1, 1, 1}) < -moment_rounding; // If it has no normal.
    return {own == Coordinates{} ? is_wall : std::sqrt(dot(sum, sum)) / total,
            activity[1] < moment_rounding * activity[2]};
  }

  bool is_member(const unsigned material) const
  {
    return std::any_of(members.begin(), members.end(),
                       [&](const Share *member) { return member->material == material; });
  }

  const MixedCell &cell;
  std::vector<const Share *> members;
  Group group;
};

class CompositeVoxels : public Space::Grid
{
public:
  double hourglass_stiffness(const Law &law, const Strains &strains) const override
  {
    return hourglass_factor * strains.nearest_isotropic(law).first;
  }

  /// The eigenvalue of (A - B) v = tau (A + B) v that is nearest to 0, or 0 if their signs differ.
  double load_sharing(const Matrix &stiffer, const Matrix &softer) const override
  {
    Matrix modes = stiffer + softer;
    const std::vector<double> energies = diagonalize(modes);
    // Of the greatest. Less is what a rough solve leaves of none.
    constexpr double least_energy = 1e-6;
    const unsigned n_idle =
        std::upper_bound(energies.begin(), energies.end(), least_energy * energies.back()) -
        energies.begin();
    Matrix basis(energies.size() - n_idle, energies.size());
    if (basis.empty())
      return 0;
    for (unsigned k = n_idle; k < energies.size(); ++k)
      for (unsigned i = 0; i < energies.size(); ++i)
        basis(k - n_idle, i) = modes(k, i) / std::sqrt(energies[k]);
    Matrix difference = basis * (stiffer - softer) * basis.transposed();
    const std::vector<double> taus = diagonalize(difference);
    return std::clamp(0., taus.front(), taus.back());
  }

  Law mix(const MixedCell &cell) const override
  {
    std::vector<std::tuple<double, const Share *, Law>> shares;
    for (const Share &share : cell.shares)
    {
      const Law law = cell.law(share);
      shares.emplace_back(-cell.strains.nearest_isotropic(law).first, &share, law);
    }
    // Grains of one crystal differ in this modulus by rounding alone, and keep their order.
    constexpr double rounding = 1e-9;
    for (auto share = shares.begin(); share != shares.end(); ++share)
      std::rotate(std::upper_bound(shares.begin(), share, *share,
                                   [](const auto &a, const auto &b)
                                   { return std::get<0>(a) < std::get<0>(b) * (1 + rounding); }),
                  share, share + 1);
    Mixer mixer(cell);
    for (const auto &[negative_modulus, share, law] : shares)
      mixer.add(*share, law, negative_modulus == 0);
    return mixer.law;
  }
};

template <int dim>
class Voxel : public GridMethod<dim>
{
public:
  explicit Voxel(const Settings &settings)
      : GridMethod<dim>(settings.problem, std::make_shared<CompositeVoxels>())
  {
  }

  static Description describe()
  {
    return {"Trilinear elements with one law for each cell of a uniform grid, for geometry as fine "
            "as the grid.",
            {Feature::elasticity, Feature::diffusion, Feature::nearly_incompressible,
             Feature::varying_moduli, Feature::eigenstrain, Feature::voids, Feature::many_materials,
             Feature::homogenization, Feature::anisotropy, Feature::thermal_expansion,
             Feature::cell_loads, Feature::other_sides, Feature::image_labels},
            {},
            1e6};
  }
};
} // namespace
} // namespace kerf

KERF_REGISTER_METHOD(kerf::Voxel, "voxel");
