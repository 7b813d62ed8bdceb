#pragma once

#include "composition.h"
#include "linear_solver.h"

namespace kerf::grid
{
/// A value for each of the Strains, or the stresses that go with them.
using State = std::array<double, max_strains>;

/// Room for Material::exact at one point.
using ExactValues = std::array<double, 3 + 2 * 9 + 1>;

inline Matrix active_part(const Law &law, const Strains &strains)
{
  Matrix part(strains.n_active, strains.n_active);
  for (unsigned i = 0; i < strains.n_active; ++i)
    std::copy_n(law[i].begin(), strains.n_active, part.row(i));
  return part;
}

/// What the last of the Strains is a factor on, if anything.
enum class Eigenstrains
{
  none,
  per_degree, ///< The thermal expansion.
  as_given    ///< `Eigenstrain`, and the expansion under `Temperature`.
};

/// A problem's materials on one grid: the law of each cell, and what it is made of.
class Medium
{
public:
  /// A mixed cell has the law of its greatest share until mix() is called. Collective.
  Medium(const Grid &grid, PhaseMap &map, Eigenstrains eigenstrains, const Space::Grid &method);
  Medium(const Medium &) = delete;

  /// Whether a cell holds two different solid materials. Collective.
  bool mixes_solids() const;

  /// Gives each mixed cell the method's law. @p load_sharing is by pairs of materials, the stiffer
  /// first. Collective.
  void mix(const Matrix &load_sharing);

  /// Collective.
  std::unique_ptr<LinearSolver> make_solver(bool in_double_precision) const;

  /// Row by row, with Strains::size numbers in each.
  const double *numbers_of(const std::uint32_t law) const
  {
    return &numbers[std::size_t{law} * strains.size * strains.size];
  }
  Law law(std::uint32_t number) const;
  State stress(std::uint32_t law, const State &strain) const;

  std::size_t n_laws() const { return materials.size(); }
  /// That of the greatest share, for the law of a mixed cell.
  unsigned material_of(const std::uint32_t law) const { return materials[law]; }
  bool is_void(const std::uint32_t law) const
  {
    return numbers_of(law)[0] == 0 && numbers_of(law)[strains.size + 1] == 0;
  }

  /// Calls visit(cell, first, end) for each run of equal cells in row @p j of layer @p k.
  template <typename Visitor>
  void for_each_run(const int j, const int k, const Visitor &visit) const
  {
    const std::uint32_t *cells = composition.row(j, k);
    for (int first = 0, end = 0; first < grid.cells[0]; first = end)
    {
      while (end < grid.cells[0] && cells[end] == cells[first])
        ++end;
      visit(cells[first], first, end);
    }
  }

  /// Calls visit(material, fraction) for each share of a cell that may be mixed or not.
  template <typename Visitor>
  void for_each_share(const std::uint32_t cell, const Visitor &visit) const
  {
    if (!Composition::is_mixed(cell))
      return visit(material_of(cell), 1.);
    for (const Share &share : composition.shares_of(cell))
      visit(share.material, share.fraction);
  }

  /// The share of a mixed cell that holds a @p point, whose @p place in the cell is between 0
  /// and 1. Among the voxels of an image, it is the one with the nearest centroid.
  const Share &share_at(std::uint32_t cell, const Coordinates &point,
                        const Coordinates &place) const;

  /// The part of a cell that is not void.
  double solid_fraction(std::uint32_t cell) const;

  /// The volume of the owned cells that each law takes, over that of the box. With @p by_shares,
  /// the laws are those of the shares in place of their mixtures.
  std::vector<double> volumes_of_laws(bool by_shares) const;

  /// The mean over the box of the laws that are weighted by @p volumes. Collective.
  Law mean_law(const std::vector<double> &volumes) const;

  /// Whether a void has a share of any cell.
  bool has_voids() const { return any_void; }

  /// The ratio of the greatest shear modulus or conductivity of a solid to the least.
  double contrast() const { return greatest_modulus / least_modulus; }

  const Problem &problem;
  const Grid grid;
  const NodeLayout layout;
  const Eigenstrains eigenstrains;
  const Strains strains;
  Composition composition;

private:
  std::vector<Law> laws_at(const Phase &phase, const std::vector<double> &points) const;
  bool is_constant(unsigned material) const;
  std::uint32_t add_law(const Law &law, unsigned material);
  void assign_laws();

  const PhaseMap &map;
  const Space::Grid &method;
  Array<double> numbers;
  std::vector<unsigned> materials;
  double least_modulus = HUGE_VAL, greatest_modulus = 0;
  bool any_void = false;
};
} // namespace kerf::grid
