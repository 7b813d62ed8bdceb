#pragma once

#include <kerf/system/discretization.h>

namespace kerf
{
/// One component of the problem's data on a part, or on its share of a boundary.
template <int dim>
struct Datum
{
  const Formula &formula;
  Expression expression;
  const Part<dim> &part;
  const Rule<dim> &rule;
  unsigned face = none;     ///< Of the cell, if the rule is on one.
  bool is_of_space = false; ///< If not, it goes along with a periodic copy of its material.

  Points<dim> real(const Points<dim> &unit) const
  {
    return is_of_space ? part.cell.to_real(unit) : part.data_points(unit);
  }
};

/// What it does to the solution if a part of a datum is missed.
struct DatumCost
{
  double energy = 0;       ///< For a unit of the integral of its square.
  double volume = 0;       ///< Whose energy is in doubt, for a unit of its integral.
  bool is_modulus = false; ///< If so, its inverse counts too.
};

template <int dim>
using DatumVisit = std::function<void(const Datum<dim> &, const std::function<DatumCost()> &)>;

/// The formulas that for_each_datum() may visit.
std::vector<const Formula *> varying_data(const Problem &problem,
                                          const std::vector<const Condition *> &conditions);

/// Visits all that varies in the owned cells. Collective.
template <int dim>
void for_each_datum(const Discretization<dim> &discretization, const Loading<dim> *loading,
                    const DatumVisit<dim> &visit);
} // namespace kerf
