#pragma once

#include <kerf/method/part.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/non_matching/fe_immersed_values.h>

/// What an FEMethod integrates over. Each gives deal.II's values on kerf's rule for it, ready for
/// use, and the problem's data at the same points. Diffusion uses the first component of a vector.
namespace kerf
{
namespace fe
{
template <int dim>
class Mirror;
}

/// One piece of one cell, at the points of a rule.
template <int dim>
class FEPiece
{
public:
  FEPiece(const fe::Mirror<dim> &mirror, const Part<dim> &part, const Rule<dim> &rule,
          unsigned first_dof = 0);

  /// Values, gradients, points, JxW and, on a surface, normals. Computed when first asked for.
  const dealii::FEValuesBase<dim> &values() const;

  /// What Nitsche's penalty over the modulus must be at point @p q of a surface: @p gamma over the
  /// cell's size, or more where the piece is a film, a cusp or a speck.
  double penalty(double gamma, unsigned q) const;

  const fe::Mirror<dim> &mirror;
  const Part<dim> &part;
  const Rule<dim> &rule;
  /// Of the parallel::distributed::Triangulation. Every piece in it has its own copy of its DoFs.
  const typename dealii::DoFHandler<dim>::active_cell_iterator cell;
  const std::vector<Moduli> moduli; ///< For an anisotropic material, see Part::stiffness().
  std::vector<unsigned> dofs;       ///< For each shape function, its index in the FELocalSystem.

private:
  template <int>
  friend class FEFace;
  template <int>
  friend class FEInterface;

  mutable std::shared_ptr<const dealii::FEValuesBase<dim>> computed;
  mutable std::optional<double> least_penalty;
};

/// The volume of a piece, cut or not.
template <int dim>
class FECell : public FEPiece<dim>
{
public:
  FECell(const fe::Mirror<dim> &mirror, const Part<dim> &part);

  const dealii::FEValues<dim> &fe_values() const;

  const Vectors<dim> source;
};

/// A piece's share of a boundary face, or a void's wall. Normals point out of the body.
template <int dim>
class FEBoundary : public FEPiece<dim>
{
public:
  FEBoundary(const fe::Mirror<dim> &mirror, const Boundary<dim> &boundary, bool dofs_are_fixed);

  const dealii::NonMatching::FEImmersedSurfaceValues<dim> &fe_values() const;

  const Boundary<dim> &boundary;
  /// The components whose prescribed values the method must impose. None where kerf has fixed the
  /// DoFs.
  const std::array<bool, 3> is_held;
  const Vectors<dim> value; ///< 0 in components that are not held.
  const Vectors<dim> load;  ///< 0 in components that are prescribed.
};

/// Where two materials meet in a cell. Normals point outside. The local system has the inside's
/// DoFs, then the outside's.
template <int dim>
class FEInterface
{
public:
  FEInterface(const fe::Mirror<dim> &mirror, const Interface<dim> &interface);

  /// Those of both sides. An enrichment's gradient is the inside's: see FEPiece::values().
  const dealii::NonMatching::FEImmersedSurfaceValues<dim> &fe_values() const;

  /// The greater of the two sides' FEPiece::penalty().
  double penalty(double gamma, unsigned q) const;

  const Interface<dim> &interface; ///< Has the jumps and the springs.
  FEPiece<dim> inside;
  FEPiece<dim> outside;
};

/// A face across which a piece goes on. Where the cells differ in size, `here` is the smaller. The
/// local system has the DoFs of fe_interface_values().
template <int dim>
class FEFace
{
public:
  FEFace(const fe::Mirror<dim> &mirror, const Face<dim> &face);

  /// On the whole face, with Hessians, and from degree 3 on with third derivatives.
  const dealii::FEInterfaceValues<dim> &fe_interface_values() const { return values; }

  /// For each shape function of `here` (0) or `there` (1), its index in the local system.
  const std::vector<unsigned> &dofs(const unsigned side) const { return indices[side]; }

  /// Both pieces on the part of the face that they have in common, with the normal of `here`. For a
  /// discontinuous element.
  std::array<FEPiece<dim>, 2> sides() const;

  const Face<dim> &face;
  const double h; ///< The size of `here` across the face.
  /// The greater of the sides' mean moduli. In a film or a speck, which a full ghost penalty would
  /// lock, they are scaled down by Face::support().
  const Moduli moduli;
  /// Likewise the stiffness against stretching across the face, of any material. With a pressure,
  /// without the share that this bears.
  const double longitudinal;

private:
  const fe::Mirror<dim> &mirror;
  const dealii::FEInterfaceValues<dim> &values;
  std::array<std::vector<unsigned>, 2> indices;
  mutable std::array<Rule<dim>, 2> rules;
};
} // namespace kerf
