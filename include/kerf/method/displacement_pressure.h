#pragma once

#include <kerf/method/method.h>

namespace kerf
{
/// The law of elasticity with a pressure unknown p, at some points of a part:
///
///     stress = 2 mu e + lambda_u tr(e) I - p I,    tr(e) + p / lambda_p = 0,
///
/// with e the elastic strain and lambda = lambda_u + lambda_p. lambda_u is 0 unless lambda is so
/// small, or negative, that 1 / lambda would be of no use.
template <int dim>
struct SplitLaw
{
  SplitLaw(const Part<dim> &part, const Points<dim> &points);

  Tensor<2, dim> eigenstress(const unsigned q) const { return moduli[q].stress(eigenstrain[q]); }

  std::vector<Moduli> moduli;     ///< mu and lambda_u.
  std::vector<double> compliance; ///< 1 / lambda_p.
  Tensors<dim> eigenstrain;
};

/// Sets the stress and the pressure of @p states from their gradients and from the pressure whose
/// @p shapes at the points belong to the last of the @p unknowns.
template <int dim>
void apply_split_law(const Part<dim> &part, const Points<dim> &points, const Matrix &shapes,
                     const std::vector<double> &unknowns, std::vector<State<dim>> &states);

/// Elasticity up to the incompressible limit, inside one material. A part's unknowns are the
/// displacements of basis(), followed by the pressures of pressure_values().
template <int dim>
class DisplacementPressure : public Method<dim>
{
public:
  using Method<dim>::Method;

  /// The pressure's shape functions, one row for each point.
  virtual Matrix pressure_values(const Part<dim> &part, const Points<dim> &points) const = 0;

  /// (stress(u, p), grad v) - (tr(e) + p / lambda_p, q) = (f, v).
  void integrate_part(const Part<dim> &part, LocalSystem &local) const override;

  std::vector<State<dim>> evaluate(const Part<dim> &part, const std::vector<double> &unknowns,
                                   const Points<dim> &points) const override;

protected:
  /// The traces (see LocalSystem) of u and stress(u, p) n on a surface, and what the eigenstrain
  /// takes from the latter.
  struct Traces
  {
    Matrix value;
    Matrix traction;
    Vectors<dim> eigentraction;
  };
  Traces traces(const Part<dim> &part, const Rule<dim> &rule, const LocalSystem &local) const;

  /// The trace of the pressure, or of a derivative, given that of its @p shapes.
  static Matrix pressure_trace(const Part<dim> &part, const Matrix &shapes,
                               const LocalSystem &local);
};
} // namespace kerf
