#pragma once

#include "medium.h"

/// Between values at the nodes and the strains and stresses of the cells.
namespace kerf::grid
{
/// A uniform strain plus a combination of fields at the nodes.
struct Solution
{
  struct Term
  {
    double factor;
    const NodeField *field;
  };

  State uniform{}; ///< Its last entry is the factor on the eigenstrains, if the medium has any.
  std::vector<Term> terms;
};

/// Of the uniform part of a solution, which does not turn.
inline Coordinates uniform_gradient(const State &strain, const Strains &strains,
                                    const unsigned component)
{
  Coordinates gradient{};
  for (unsigned axis = 0; axis < strains.dim; ++axis)
    gradient[axis] = strain[strains.index(component, axis)] /
                     (strains.n_components == 1 || axis == component ? 1 : 2);
  return gradient;
}

/// Goes through the rows of cells of a Solution.
class StrainRows
{
public:
  StrainRows(const Medium &medium, const Solution &solution);

  /// To row @p j of layer @p k. The next row of a layer is the quickest.
  void move_to(int j, int k);

  /// Of cell @p i.
  State strain(const int i) const
  {
    State result = solution.uniform;
    for (unsigned s = 0; s < n_active; ++s)
      result[s] += strains[s * stride + i];
    return result;
  }

  /// Active strain @p s of all cells of the row, with the uniform part left out.
  const double *strain_row(const unsigned s) const { return &strains[s * stride]; }

  /// At a @p place between 0 and 1 in cell @p i: a component of the solution, and its gradient.
  std::pair<double, Coordinates> value(int i, const Coordinates &place, unsigned component) const;

private:
  void read(int j, int k, std::vector<double> &values) const;

  const Medium &medium;
  const Solution &solution;
  unsigned n_active;
  std::size_t stride;
  std::array<int, 2> row{-2, -2};
  std::array<std::vector<double>, 4>
      nodes; ///< The rows round the cells; the second bit is the layer.
  std::vector<double> strains;
};

/// The forces at the nodes that a uniform stress @p applied exerts on the box's sides, less those
/// that hold each cell at the uniform @p strain.
LayerSource forces_of(const Medium &medium, const State &strain, const State &applied);

/// The mean strain and stress over the box.
struct Means
{
  State strain{};
  State stress{};
};

/// Collective.
Means means_of(const Medium &medium, const Solution &solution);
} // namespace kerf::grid
