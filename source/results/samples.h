#pragma once

#include <kerf/method/stiffness.h>
#include <kerf/results/solution.h>

#include <deque>

namespace kerf
{
/// Takes stresses to numbers that are linear in them, and whose squares add up to twice the energy
/// density.
template <int dim>
class EnergyScaling
{
public:
  static unsigned n_numbers(const Problem &problem)
  {
    return problem.physics == Physics::diffusion ? dim : dim * (dim + 1) / 2;
  }

  /// To point @p q. It is quick if the law there is the last one.
  void move_to(const Stiffness<dim> &stiffness, unsigned q);

  void write(const Tensor<2, dim> &stress, double *numbers, unsigned stride) const;
  double square(const Tensor<2, dim> &stress) const;

private:
  Moduli isotropic;
  double shear = 0;
  double bulk = 0;
  const AnisotropicModuli<dim> *anisotropic = nullptr;
  typename AnisotropicModuli<dim>::Entries root{};
};

/// Several solutions of one discretization in one cell. All that is measured of them comes from
/// here, so that none is evaluated twice at the same points.
template <int dim>
class CellSamples
{
public:
  using States = std::vector<std::vector<State<dim>>>; ///< By solution, then by point.

  /// Calls @p visit for each owned cell. Collective.
  static void for_each_cell(const std::vector<Solution<dim>> &solutions,
                            const std::function<void(CellSamples &)> &visit);

  unsigned size() const { return solutions.size(); }

  /// Each @p part is one of the element's.
  const std::vector<double> &unknowns(const Part<dim> &part, unsigned solution) const;
  const States &at(const Part<dim> &part, const Points<dim> &points);

  /// Row q is for point q, and column size() c + i is number c of EnergyScaling in solution i.
  const Matrix &scaled_stresses(const Part<dim> &part, const Points<dim> &points);

  /// The integrals over the part of stress i : compliance : stress j.
  const Matrix &products(const Part<dim> &part);

  /// The part of products(i, i) that the stress in the plane does not show.
  double out_of_plane_product(const Part<dim> &part, unsigned i);

  const std::vector<Solution<dim>> &solutions;
  const Cell<dim> &cell;
  const Element<dim> &element;

private:
  struct Sample
  {
    unsigned piece;
    Points<dim> points;
    States states = {};
    Matrix out_of_plane = {}; ///< Laid out as `scaled`; empty if there is no such energy.
    Matrix scaled = {};
    Matrix products = {};
  };

  CellSamples(const std::vector<Solution<dim>> &solutions, const Cell<dim> &cell,
              const Element<dim> &element);
  Sample &sample(const Part<dim> &part, const Points<dim> &points);

  std::vector<std::vector<double>> values; ///< The unknowns of each piece, in each solution.
  std::deque<Sample> samples;
};

/// Solution::at() from a part's @p unknowns. Returns what MaterialLaws::complete() does.
template <int dim>
std::vector<std::array<double, 3>>
evaluate_solution(const Solution<dim> &solution, const Part<dim> &unloaded,
                  const std::vector<double> &unknowns, const Points<dim> &points,
                  std::vector<State<dim>> &states);

/// A stress as a Record holds it: in a generalized plane, with all of its components.
template <int dim>
std::vector<std::vector<double>> recorded_stress(const Problem &problem, const State<dim> &state);
} // namespace kerf
