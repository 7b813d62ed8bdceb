#pragma once

#include <kerf/system/discretization.h>

/// For methods with a Space::Structure::pressure.
namespace kerf
{
/// The index of the pressure among the fields, or `none` for any other kind of method.
template <int dim>
unsigned pressure_field(const Discretization<dim> &discretization);

/// The pieces into which voids, or gaps in the mesh, divide the pressure.
struct Chambers
{
  std::vector<unsigned> of_unknown; ///< Of the pressures; of all, if any material is compressible.
  std::vector<double> n_openings;   ///< In each, the surfaces that can give way.
};

/// Collective.
template <int dim>
Chambers find_chambers(const Discretization<dim> &discretization);

/// The pressures among the unknowns of @p part.
template <int dim>
std::vector<unsigned> pressures_of(const Discretization<dim> &discretization,
                                   const Element<dim> &element, const Part<dim> &part);

/// Whether any constant could be added to the pressure. Collective.
template <int dim>
bool has_free_pressure(const Discretization<dim> &discretization);

/// Takes a part, its pressure unknowns, their shape functions at the points of its rule, and the
/// moduli there.
template <int dim>
using PressureVisitor = std::function<void(const Part<dim> &, const std::vector<unsigned> &,
                                           const Matrix &, const std::vector<Moduli> &)>;

/// Visits the parts of the owned cells. Collective.
template <int dim>
void for_each_pressure(const Discretization<dim> &discretization,
                       const PressureVisitor<dim> &visit);
} // namespace kerf
