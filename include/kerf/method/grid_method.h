#pragma once

#include <kerf/base/matrix.h>
#include <kerf/method/method.h>

/// The door for methods with one law for each cell of a uniform grid. Their element is multilinear,
/// with one quadrature point and a stiffness against the modes that this point misses.
namespace kerf::grid
{
inline constexpr unsigned max_strains = 7;

/// A symmetric matrix whose quadratic form in the Strains is twice the energy per volume.
using Law = std::array<std::array<double, max_strains>, max_strains>;

/// What a Law acts on. The active strains come first: those of the unknown field, in the order of
/// the effective tensor. The others are the same in all materials of a cell: the strain along z in
/// plane strain, and a factor on the eigenstrains.
struct Strains
{
  unsigned dim = 3;
  unsigned n_components = 3; ///< Of the unknown field.
  unsigned n_active = 6;
  unsigned size = 6;

  /// The active strain to which the derivative of @p component along @p axis adds.
  constexpr unsigned index(const unsigned component, const unsigned axis) const
  {
    return n_components == 1 || component == axis ? axis : n_active - component - axis;
  }

  /// Mu and lambda of the isotropic law that is nearest to @p law; or its conductivity and 0.
  std::pair<double, double> nearest_isotropic(const Law &law) const;
};

/// What one material, or one grain of it, takes of a cell. Lengths are in units of the cell's
/// sides.
struct Share
{
  unsigned material = 0;
  unsigned law = 0; ///< The core's number for it.
  double fraction = 0;
  std::array<float, 3> centroid{}; ///< From the cell's centre.
  std::array<float, 3> spread{};   ///< The mean squared coordinate, less that of the whole cell.
};

/// A cell with more than one Share.
class MixedCell
{
public:
  virtual ~MixedCell() = default;

  /// Zero for a void.
  virtual Law law(const Share &share) const = 0;

  /// Takes a cell's shares, and how many cells from this one it lies along each axis.
  using Visitor = std::function<void(const std::vector<Share> &, const Coordinates &offset)>;

  /// Visits each mixed cell among the 3^dim round this one, itself included.
  virtual void for_each_neighbour(const Visitor &visit) const = 0;

  /// What Space::Grid::load_sharing() gave for two solids. 0 if they are the same material, or if
  /// one of them has the greatest share of no cell.
  virtual double load_sharing(unsigned stiffer, unsigned softer) const = 0;

  Strains strains;
  Coordinates sides{};       ///< Its lengths.
  std::vector<Share> shares; ///< By falling size.
};
} // namespace kerf::grid

namespace kerf
{
/// The element and the mixing rule of a method on a grid.
class Space::Grid
{
public:
  virtual ~Grid() = default;

  /// k, such that the modes beyond the linear ones have the energy density k |grad u|^2 / 2.
  virtual double hourglass_stiffness(const grid::Law &law, const grid::Strains &strains) const = 0;

  /// If different solids share a cell, the core first solves roughly under each unit strain, with
  /// every cell given to its greatest share. This condenses what that tells of two materials: the
  /// means over each of strain_i . law . strain_j, for the loads i and j.
  virtual double load_sharing(const Matrix &stiffer, const Matrix &softer) const = 0;

  virtual grid::Law mix(const grid::MixedCell &cell) const = 0;
};

/// A method that is nothing but its Space::Grid. The core calls none of its integrands.
template <int dim>
class GridMethod : public Method<dim>
{
public:
  GridMethod(const Problem &problem, std::shared_ptr<const Space::Grid> grid)
      : Method<dim>(space_of(problem, std::move(grid)))
  {
  }

  void integrate_part(const Part<dim> &, LocalSystem &) const final { refuse_cut_cells(); }
  void integrate_boundary(const Boundary<dim> &, LocalSystem &) const final { refuse_cut_cells(); }

private:
  static Space space_of(const Problem &problem, std::shared_ptr<const Space::Grid> grid)
  {
    Space space;
    space.fields = {{Field::Location::nodes, problem.n_components()}};
    space.per_material = false;
    space.grid = std::move(grid);
    return space;
  }

  [[noreturn]] static void refuse_cut_cells()
  {
    throw std::logic_error("A method on a grid has no integrands for a cut mesh.");
  }
};
} // namespace kerf
