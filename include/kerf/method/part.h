#pragma once

#include <kerf/cut/cut_mesh.h>

/// What a method integrates over, with the problem's data there. Points are in the unit coordinates
/// of the cell. Data are valid only where their material really is.
namespace kerf
{
/// A material's law at a point.
struct Moduli
{
  double mu = 0;     ///< Or the conductivity.
  double lambda = 0; ///< Infinite if incompressible, 0 in diffusion.
  bool is_diffusion = false;

  /// The stiffness against stretching along one direction, or the conductivity.
  double longitudinal() const { return is_diffusion ? mu : 2 * mu + lambda; }

  template <int dim>
  Tensor<2, dim> stress(const Tensor<2, dim> &gradient) const
  {
    if (is_diffusion)
      return mu * gradient;
    Tensor<2, dim> result = mu * (gradient + transpose(gradient));
    for (unsigned d = 0; d < dim; ++d)
      result[d][d] += lambda * trace(gradient);
    return result;
  }
};

/// A solution at a point. In diffusion the stress is k grad u.
template <int dim>
struct State
{
  Tensor<1, dim> value;
  Tensor<2, dim> gradient;
  Tensor<2, dim> stress;
  double pressure = 0; ///< -lambda (div u - trace of the eigenstrain).
};

/// One piece of one cell: a connected part of one material.
template <int dim>
struct Part
{
  const CutMesh<dim> &cuts;
  const Cell<dim> &cell;
  const Piece<dim> &piece;
  /// In a homogenization, the mean strain or gradient of the load case. It acts as an eigenstrain.
  const Tensor<2, dim> &mean_gradient;
  unsigned first_unknown = 0; ///< In the LocalSystem.
  unsigned n_unknowns = 0;

  const Problem &problem() const { return cuts.regions.problem; }
  const Material &material() const { return problem().materials[piece.material]; }
  unsigned n_components() const { return problem().n_components(); }
  const CutCell<dim> &cut() const { return cuts[cell.index]; }
  Surroundings surroundings() const { return cuts.surroundings(cell.index, piece); }
  unsigned index() const { return cut().index_of(piece); } ///< Among the cell's pieces.

  /// The same cell and unknowns with another of its pieces, for spaces that span the materials.
  Part with(const Piece<dim> &other) const
  {
    return {cuts, cell, other, mean_gradient, first_unknown, n_unknowns};
  }

  /// Where the material's formulas are taken: the real points, or for a periodic copy of its region
  /// those in the region itself.
  Points<dim> data_points(const Points<dim> &points) const;

  std::vector<Moduli> moduli(const Points<dim> &points) const;
  Moduli mean_moduli() const; ///< For terms that reach beyond the material.

  /// These three are empty where they vanish.
  Vectors<dim> source(const Points<dim> &points) const;
  Tensors<dim> eigenstrain(const Points<dim> &points) const;
  /// The stress of the eigenstrain, which is subtracted from that of the strain. Only its part in
  /// mu if the material is incompressible.
  Tensors<dim> eigenstress(const Points<dim> &points) const;

  std::vector<State<dim>> exact(const Points<dim> &points) const; ///< If the material has one.
};

/// Where two materials meet in a cell. Normals point outside, and [w] = w_outside - w_inside.
template <int dim>
struct Interface
{
  Part<dim> inside;
  Part<dim> outside;
  const Rule<dim> &rule;

  /// The data at the points and normals of @p where, which is usually `rule`.
  Vectors<dim> jump(const Rule<dim> &where) const;
  Vectors<dim> traction_jump(const Rule<dim> &where) const; ///< With the surface tension's.

  /// Normal and tangential, in diffusion twice the conductance. Infinite if bonded.
  std::vector<std::array<double, 2>> stiffness(const Rule<dim> &where) const;
};

/// A part's share of a boundary face, or a void's wall. Normals point out of the body.
template <int dim>
struct Boundary
{
  Part<dim> part;
  const Rule<dim> &rule; ///< Empty where a cut cell's material does not reach the face.
  unsigned face;         ///< `none` on a void's wall.
  const Condition &condition;

  bool is_fixed(const unsigned component) const { return condition.fixed[component]; }
  bool has_fixed() const { return is_fixed(0) || is_fixed(1) || is_fixed(2); }

  /// Whether all nodes of the face are in the material, so that they can take prescribed values.
  bool has_own_nodes() const;

  /// Less CutMesh::offset; 0 in components that are not fixed. On a wall, only at the points of
  /// `rule`.
  Vectors<dim> value(const Points<dim> &points) const;

  /// 0 in components that are fixed; empty if there is none.
  Vectors<dim> load(const Rule<dim> &where) const;
};

/// The face between two cells; where they differ in size, the smaller, which is `here`'s.
template <int dim>
struct Face
{
  Part<dim> here;
  Part<dim> there;
  unsigned face;         ///< As numbered by `here`.
  unsigned face_there;   ///< As numbered by `there`.
  const Rule<dim> &rule; ///< On the whole face, in `here`'s coordinates and with its normal.

  Points<dim> seen_from_there(const Points<dim> &points) const;
  /// Scales a ghost penalty down in a film or a speck, which it would lock: see Piece::support.
  double support() const { return std::max(here.piece.support, there.piece.support); }
};
} // namespace kerf
