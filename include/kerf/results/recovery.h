#pragma once

#include <kerf/base/matrix.h>
#include <kerf/method/part.h>
#include <kerf/method/space.h>

#include <memory>

namespace kerf
{
/// Measures how far a field is from being smooth within each material: its L2 distance from
/// polynomials that are fitted over several cells.
template <int dim>
class Recovery
{
public:
  virtual ~Recovery() = default;

  /// Where add() wants the field. Valid until the next call.
  virtual const Rule<dim> &rule(const Part<dim> &part) = 0;

  /// Row q of @p samples is the field at point q of rule(). Owned cells must come in their order.
  virtual void add(const Part<dim> &part, Matrix samples) = 0;

  /// The squared distance in each owned cell. Collective.
  virtual std::vector<double> squared_distances() = 0;
};

/// Fits Q_k, k the degree of the space, over the two boxes at each face. Unlike an average at the
/// nodes, this sees the error at even degrees, where the leading term has no jump.
template <int dim>
std::unique_ptr<Recovery<dim>> make_box_recovery(const CutMesh<dim> &cuts, const Space &space,
                                                 unsigned n_components);

/// Fits a polynomial of one degree more than the method's stress round each vertex.
template <int dim>
std::unique_ptr<Recovery<dim>> make_simplex_recovery(const CutMesh<dim> &cuts, const Space &space,
                                                     unsigned n_components);

/// The same for @p n_fields at once, which share all work on the geometry. Column n_fields c + i of
/// the samples is component c of field i, and distance n_fields c + i is that of field i in cell c.
template <int dim>
std::unique_ptr<Recovery<dim>> make_box_recoveries(const CutMesh<dim> &cuts, const Space &space,
                                                   unsigned n_components, unsigned n_fields);
template <int dim>
std::unique_ptr<Recovery<dim>> make_simplex_recoveries(const CutMesh<dim> &cuts, const Space &space,
                                                       unsigned n_components, unsigned n_fields);

/// Replaces @p moments by the coefficients of the least-squares fit. Slivers make @p gram nearly
/// singular, so all functions but the first are damped a little.
void solve_normal_equations(Matrix gram, Matrix &moments);

/// The first half of that: the squares in each column then add up to the squared norm of its fit.
void orthogonalize_moments(Matrix gram, Matrix &moments);
} // namespace kerf
