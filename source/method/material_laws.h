#pragma once

#include <kerf/method/stiffness.h>

#include "material/material_law.h"

#include <list>

namespace kerf
{
/// Where a part's mean is taken: it may have a surface alone.
template <int dim>
Points<dim> points_of_mean(const Part<dim> &part)
{
  const Rule<dim> *rule = &part.piece.rule;
  part.cut().for_each_patch_of(part.index(), [&](const Patch<dim> &patch, double)
                               { rule = rule->empty() ? &patch.rule : rule; });
  return rule->empty() ? Points<dim>{part.cell.unit_center()} : rule->points;
}

/// A problem with the laws of its materials, as a Part sees them. Does not communicate.
template <int dim>
class MaterialLaws
{
public:
  /// How the strains zz, yz and xz act in a plane problem.
  struct Section
  {
    /// Takes them to the negative of the strain xx, yy, xy that leaves the plane without stress.
    voigt::Square<> contraction{};
    voigt::Square<> stiffness{}; ///< Against them, if the plane is without stress.
  };

  /// Reads the files that the axes need. @p problem must outlive this.
  explicit MaterialLaws(const Problem &problem);

  /// The same materials in a @p variant of the problem: with other conditions or, if that is of
  /// diffusion and the problem is not, under shear along z.
  MaterialLaws(const MaterialLaws &laws, const Problem &variant);

  bool has_constant_moduli(unsigned material) const; ///< Within each grain.
  bool has_constant_free_strain(const Part<dim> &part) const;

  /// Of an anisotropic material.
  std::shared_ptr<const typename Stiffness<dim>::Table> moduli(const Part<dim> &part,
                                                               const Points<dim> &points) const;
  AnisotropicModuli<dim> mean_moduli(const Part<dim> &part) const;
  /// A bound on the ratio of the energies of one strain at two points of the part.
  double spread(const Part<dim> &part) const;

  /// With all six stresses, in any dimension.
  std::vector<voigt::Stiffness<>> whole_stiffness(const Part<dim> &part,
                                                  const Points<dim> &points) const;
  std::vector<voigt::Square<>> whole_conductivity(const Part<dim> &part,
                                                  const Points<dim> &points) const;

  /// Above the reference temperature; empty if nothing expands.
  std::vector<double> warming(const Part<dim> &part, const Points<dim> &points) const;

  /// The strain without stress, but for `Eigenstrain` within the plane and the mean gradient.
  std::vector<voigt::Vector<>> free_strain(const Part<dim> &part, const Points<dim> &points) const;

  /// Adds the thermal strain and what acts from outside the plane. @p strains may be empty, and
  /// stays so if there is neither.
  void add_eigenstrain(const Part<dim> &part, const Points<dim> &points,
                       Tensors<dim> &strains) const;

  /// Completes the @p states of a plane problem by the stresses that hold the plane. Returns, for
  /// each point, three numbers whose squares add up to twice their energy density, or nothing.
  std::vector<voigt::Row<>> complete(const Part<dim> &part, const Points<dim> &points,
                                     std::vector<State<dim>> &states) const;

  const Problem &problem;

private:
  /// The laws at some points, or one for all.
  struct Sampled
  {
    unsigned label = none;
    Points<dim> points;
    std::shared_ptr<const typename Stiffness<dim>::Table> moduli;
    std::vector<Section> sections;
    double spread = 0; ///< Once it is known.
  };

  bool is_antiplane() const { return problem.physics != source.physics; }
  bool holds_plane() const;
  MaterialLaw::Sample sample(const Part<dim> &part, const Points<dim> &real) const;
  Sampled &sampled(const Part<dim> &part, const Points<dim> &points) const;
  void tabulate(const Part<dim> &part, Sampled &sampled) const;
  std::vector<Section> sections(const Part<dim> &part, const Points<dim> &points) const;

  void check_stays_plane(const Material &material, const voigt::Vector<> &strain) const;

  const Problem &source;                                  ///< Whose materials they are.
  std::vector<std::shared_ptr<const MaterialLaw>> laws;   ///< Null for a void.
  mutable std::unordered_map<unsigned, Sampled> constant; ///< By label.
  mutable std::list<Sampled> recent; ///< Each load case asks for the same points.
};
} // namespace kerf
