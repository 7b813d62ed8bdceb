#include "bounds.h"

#include <kerf/base/parallel.h>
#include <kerf/results/tables.h>

#include "method/material_laws.h"
#include "results/cell_algebra.h"

namespace kerf
{
namespace
{
/// The means of the stiffness and of the compliance over a cell.
template <int dim>
class MeanLaws
{
public:
  explicit MeanLaws(const Problem &problem)
      : problem(problem), is_diffusion(problem.physics == Physics::diffusion),
        n(stress_components(problem).size()), n_normal(is_diffusion ? n
                                                       : n == 6     ? 3
                                                                    : 2),
        stiffness(n, n), compliance(n, n)
  {
  }

  /// The law at @p points counts with these @p shares of the cell.
  void add(const Part<dim> &part, const Points<dim> &points, const std::vector<double> &shares)
  {
    if (!part.is_anisotropic())
      add_isotropic(part.moduli(points), shares);
    else if (is_diffusion)
      add_anisotropic(part, part.laws->whole_conductivity(part, points), shares);
    else
      add_anisotropic(part, part.laws->whole_stiffness(part, points), shares);
  }

  /// Collective.
  void report(const bool has_gaps, Record &record)
  {
    parallel::sum(means);
    const bool is_isotropic = !parallel::any(stiffness.max_norm() > 0);
    const auto [mu, lambda, of_shear, of_bulk] = std::tie(means[0], means[1], means[2], means[3]);
    if (std::isfinite(lambda))
      record.voigt_bound = rows_of(tensor(mu, lambda) + whole(stiffness));
    if (has_gaps && (of_bulk > 0 || !is_isotropic))
      record.reuss_bound = rows_of(Matrix(n, n));
    else if (!is_isotropic)
      record.reuss_bound =
          rows_of((isotropic_compliance(of_shear, of_bulk) + whole(compliance)).inverse());
    else if (of_bulk > 0)
      record.reuss_bound = rows_of(tensor(1 / of_shear, 1 / of_bulk - 2 / of_shear / n_normal));
  }

private:
  void add_isotropic(const std::vector<Moduli> &moduli, const std::vector<double> &shares)
  {
    for (unsigned q = 0; q < moduli.size(); ++q)
    {
      means[0] += shares[q] * moduli[q].mu;
      means[1] += shares[q] * moduli[q].lambda;
      means[2] += shares[q] / moduli[q].mu;
      means[3] += shares[q] / (moduli[q].lambda + 2 * moduli[q].mu / n_normal);
    }
  }

  template <typename Law>
  void add_anisotropic(const Part<dim> &part, const std::vector<Law> &laws,
                       const std::vector<double> &shares)
  {
    const auto row = [&](const unsigned i)
    { return is_diffusion || n == 6 ? i : voigt::in_plane[i]; };
    Matrix law(n, n);
    Matrix inverse;
    for (unsigned q = 0; q < laws.size(); ++q)
    {
      if (q == 0 || laws[q] != laws[q - 1])
      {
        for (unsigned i = 0; i < n * n; ++i)
          law(i / n, i % n) = laws[q][row(i / n)][row(i % n)];
        if (is_diffusion && n > dim)
          check_conducts_along_z(part.material(), law);
        inverse = law.inverse();
      }
      stiffness.add(shares[q], law);
      compliance.add(shares[q], inverse);
    }
  }

  static void check_conducts_along_z(const Material &material, const Matrix &conductivity)
  {
    constexpr double rounding = 1e-9; // What turning the axes leaves of a zero.
    if (std::hypot(conductivity(0, 2), conductivity(1, 2)) > rounding * conductivity.max_norm())
      throw InputError(material.axes.origin,
                       "Plane = generalized needs z to be an axis of every Conductivity. Set "
                       "Dimension = 3; one layer of cells will do.");
  }

  Matrix tensor(const double mu, const double lambda) const
  {
    Matrix result(n, n);
    for (unsigned i = 0; i < n; ++i)
    {
      for (unsigned j = 0; j < n_normal && i < n_normal && !is_diffusion; ++j)
        result(i, j) = lambda;
      result(i, i) += i < n_normal && !is_diffusion ? 2 * mu : mu;
    }
    return result;
  }

  Matrix isotropic_compliance(const double of_shear, const double of_bulk) const
  {
    if (is_diffusion)
      return tensor(of_shear, 0);
    Matrix result = tensor(of_shear / 4, (of_bulk / n_normal - of_shear / 2) / n_normal);
    for (unsigned i = n_normal; i < n; ++i)
      result(i, i) = of_shear;
    return result;
  }

  /// Over all ranks, and over the mirror images, which cancel what couples a shear to anything.
  Matrix whole(Matrix mean) const
  {
    std::vector<double> entries(mean.row(0), mean.row(n));
    parallel::sum(entries);
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = 0; j < n; ++j)
      {
        const bool is_even = i == j || (!is_diffusion && std::max(i, j) < n_normal);
        mean(i, j) = is_even || problem.sides != Problem::Sides::mirrored ? entries[i * n + j] : 0;
      }
    return mean;
  }

  const Problem &problem;
  bool is_diffusion;
  unsigned n;
  unsigned n_normal;
  /// Of mu, lambda, 1 / mu and 1 / (bulk modulus), where they are all that there is.
  std::vector<double> means = std::vector<double>(4);
  Matrix stiffness; ///< Elsewhere.
  Matrix compliance;
};
} // namespace

template <int dim>
void set_bounds(const CutMesh<dim> &cuts, const MaterialLaws<dim> &laws, Record &record)
{
  const Problem &problem = laws.problem;
  double volume = 0;
  // Springs add a compliance that the materials do not have, so only 0 is certain.
  bool has_gaps = false;
  for (unsigned m = 0; m < problem.materials.size(); ++m)
  {
    volume += record.materials[m].volume;
    has_gaps = has_gaps ||
               (record.materials[m].volume > 0 &&
                (problem.materials[m].is_void || problem.materials[m].surface.stiffness.given()));
  }

  MeanLaws<dim> means(problem);
  const Tensor<2, dim> no_gradient;
  struct Grain
  {
    unsigned cell;
    const Piece<dim> *piece;
    double share;
  };
  std::map<unsigned, Grain> constant; // By label.
  const auto add_piece = [&](const Cell<dim> &cell, const Piece<dim> &piece)
  {
    const Part<dim> part{cuts, cell, piece, no_gradient, 0, 0, &laws};
    if (part.material().is_void || piece.rule.empty())
      return;
    if (part.has_constant_moduli())
    {
      constant.try_emplace(piece.label, Grain{cell.index, &piece, 0}).first->second.share +=
          piece.volume / volume;
      return;
    }
    std::vector<double> shares = piece.rule.weights;
    for (double &share : shares)
      share /= volume;
    means.add(part, piece.rule.points, shares);
  };
  parallel::together(
      [&]
      {
        for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
          for (const Piece<dim> &piece : cuts[c].pieces)
            add_piece(cuts.mesh.cell(c), piece);
        for (const auto &[label, grain] : constant)
          means.add({cuts, cuts.mesh.cell(grain.cell), *grain.piece, no_gradient, 0, 0, &laws},
                    Points<dim>(1), {grain.share});
      });
  means.report(has_gaps, record);
}

template void set_bounds(const CutMesh<2> &, const MaterialLaws<2> &, Record &);
template void set_bounds(const CutMesh<3> &, const MaterialLaws<3> &, Record &);
} // namespace kerf
