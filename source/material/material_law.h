#pragma once

#include <kerf/input/problem.h>

#include "orientations.h"

namespace kerf
{
class FibreDirections;

/// The tensors of a material that is not void, turned into x, y, z. They are those of the 3D
/// material, in 2D too. Throws an InputError where an expression gives no valid law. Does not
/// communicate.
class MaterialLaw
{
public:
  /// Where the tensors are wanted.
  struct Sample
  {
    std::int64_t grain = 0; ///< The image's label; it counts only with an `Orientations file`.
    std::size_t n_points = 0;
    const double *points = nullptr; ///< Problem::dimension numbers each.
  };

  /// Of material @p index. Reads the files that its axes need. @p problem must outlive this.
  MaterialLaw(const Problem &problem, unsigned index);

  bool is_isotropic() const { return !material.anisotropic_moduli.given(); }

  /// Whether the stiffness or conductivity is the same throughout a grain.
  bool has_constant_moduli() const;
  bool has_constant_expansion() const;

  /// Whether the tensors depend on Sample::grain.
  bool has_grains() const { return !orientations.empty(); }

  /// As rows.
  std::vector<voigt::Square<>> axes(const Sample &sample) const;

  /// In elasticity. Infinite if the 3D material is incompressible.
  std::vector<voigt::Stiffness<>> stiffness(const Sample &sample) const;

  /// What gives all six stresses from a strain of this problem, less any eigenstrain: stiffness(),
  /// but in plane stress reduced, with zeros for zz, yz and xz. In 2D the plane problem's own
  /// matrix is that of the rows and columns voigt::in_plane.
  std::vector<voigt::Stiffness<>> stiffness_in_force(const Sample &sample) const;

  /// In diffusion. For thermoelasticity, make the law of Problem::conduction.
  std::vector<voigt::Square<>> conductivity(const Sample &sample) const;

  /// Zero if none is given.
  std::vector<voigt::Square<>> expansion(const Sample &sample) const;

  /// `Eigenstrain` plus the expansion under Problem::temperature, if that is given.
  std::vector<voigt::Vector<>> stress_free_strain(const Sample &sample) const;

private:
  bool has_constant_axes() const;
  std::optional<voigt::Square<>> axes_at(const double *directions, const Coordinates &point) const;
  std::vector<double> values(const Formula &formula, const Sample &sample) const;
  std::vector<double> isotropic_moduli(const Sample &sample) const;
  std::vector<voigt::Square<>> along_axes(const Formula &formula, const Sample &sample) const;
  Coordinates point(const Sample &sample, std::size_t q) const;
  [[noreturn]] void refuse(const Origin &origin, const std::string &fault,
                           const Coordinates &at) const;

  const Problem &problem;
  const Material &material;
  Orientations orientations;
  std::shared_ptr<const FibreDirections> fibres;
};
} // namespace kerf
