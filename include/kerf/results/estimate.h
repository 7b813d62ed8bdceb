#pragma once

#include <kerf/cut/missed_geometry.h>
#include <kerf/results/solution.h>

namespace kerf
{
struct CellErrors;

/// Estimates the relative error in energy of any method's solutions on one mesh, from the roughness
/// of the stress within each piece, and the tractions and jumps that are out of balance on
/// surfaces; Method::estimate() replaces these. To them come the geometry that the cut misses, gaps
/// and contacts that are finer than the mesh, and data that vary between the quadrature points.
template <int dim>
class ErrorEstimate
{
public:
  /// An estimate above this draws a warning in any run.
  static constexpr double unusable_error = 0.2;

  /// Collective.
  explicit ErrorEstimate(const CutMesh<dim> &cuts);

  /// For a method that cannot follow a film, a gap or a speck within a cell: counts those as
  /// missed. Call it before add(). Collective.
  void doubt_thin_pieces(const std::string &method);

  /// Call once for each load case. Collective.
  void add(const Solution<dim> &solution);

  /// The same from its @p errors. Unless it @p is_a_case, they come on top of the others', as a
  /// temperature's do. Returns its squared relative error. Collective.
  double add_errors(CellErrors errors, bool is_a_case = true);

  /// The root mean square over the load cases.
  double relative_error() const { return std::sqrt(total / n_cases); }

  /// For each owned cell. The squares of all ranks add up to that of relative_error().
  std::vector<double> cell_values() const;

  /// Whether the quadrature has missed a notable part of the data, or the method a thin piece.
  bool misses_data() const;

  /// Names what is missed, and the place and cause of an estimate above @p acceptable. Collective.
  std::vector<std::string> warnings(const std::string &method, double acceptable) const;

private:
  struct Boost
  {
    unsigned cell;
    Point<dim> point;
    double factor; ///< Of the squared error.
  };

  const CutMesh<dim> &cuts;
  std::vector<Boost> boosts;
  std::vector<std::string> data_warnings;
  std::vector<Miss> misses;
  std::vector<double> squares;
  double total = 0;
  unsigned n_cases = 0;
};
} // namespace kerf
