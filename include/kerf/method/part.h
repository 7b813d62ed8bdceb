#pragma once

#include <kerf/cut/cut_mesh.h>

#include <functional>

/// What a method integrates over, with the problem's data there. Points are in the unit coordinates
/// of the cell. Data are valid only where their material really is.
namespace kerf
{
template <int dim>
struct AnisotropicModuli;
template <int dim>
class MaterialLaws;
template <int dim>
struct Part;
template <int dim>
class Stiffness;

/// An isotropic material's law at a point.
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
  /// In 2D, and set by the core: the stress zz plus the pressure, and the stresses yz and xz.
  std::array<double, dim == 2 ? 3 : 0> out_of_plane{};
};

/// One of the loads for which a matrix is solved. A method sees it in the data of its parts.
template <int dim>
struct Loading
{
  /// Whether the problem's own sources, eigenstrains, temperature, jumps and boundary data act.
  bool has_data = true;
  Tensor<2, dim> mean_gradient = {}; ///< See Part::mean_gradient.
  double axial_strain = 0;           ///< Along z, in a generalized plane.
  double warming = 0;                ///< Uniform, on top of any temperature.
  Tensor<2, dim> side_stress = {};   ///< Its traction acts on the sides of the box.
  /// Taken from the prescribed values, and added to the solution: see Space::takes_offset.
  Tensor<1, dim> offset = {};
  /// At points of an owned cell, where it has been computed.
  std::function<std::vector<double>(const Part<dim> &, const Points<dim> &)> temperature = {};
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
  const MaterialLaws<dim> *laws = nullptr; ///< Without them, all is isotropic and nothing expands.
  const Loading<dim> *loading = nullptr;   ///< Without it, the problem's own data act.

  const Problem &problem() const;
  const Material &material() const { return problem().materials[piece.material]; }
  unsigned n_components() const { return problem().n_components(); }
  const CutCell<dim> &cut() const { return cuts[cell.index]; }
  Surroundings surroundings() const { return cuts.surroundings(cell.index, piece); }
  unsigned index() const { return cut().index_of(piece); } ///< Among the cell's pieces.

  /// The same cell and unknowns with another of its pieces, for spaces that span the materials.
  Part with(const Piece<dim> &other) const
  {
    return {cuts, cell, other, mean_gradient, first_unknown, n_unknowns, laws, loading};
  }

  /// The same under another loading, unless that is null.
  Part under(const Loading<dim> *other) const
  {
    return other == nullptr ? *this : Part{cuts,          cell,       piece, other->mean_gradient,
                                           first_unknown, n_unknowns, laws,  other};
  }
  bool has_data() const { return loading == nullptr || loading->has_data; }

  /// Where the material's formulas are taken: the real points, or for a periodic copy of its region
  /// those in the region itself.
  Points<dim> data_points(const Points<dim> &points) const;

  /// These two give the nearest isotropic law if the material is anisotropic.
  std::vector<Moduli> moduli(const Points<dim> &points) const;
  Moduli mean_moduli() const; ///< For terms that reach beyond the material.

  /// For methods with Feature::anisotropy: see stiffness.h.
  bool is_anisotropic() const { return laws != nullptr && material().anisotropic_moduli.given(); }
  Stiffness<dim> stiffness(const Points<dim> &points) const;
  Stiffness<dim> mean_stiffness() const; ///< As at one point.

  /// Whether they are the same wherever the label is.
  bool has_constant_moduli() const;
  bool has_constant_loads() const; ///< The source and the eigenstrain.

  /// These three are empty where they vanish.
  Vectors<dim> source(const Points<dim> &points) const;
  /// With the thermal strain. In 2D, also with what stresses the plane as the strains out of it do.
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

  Interface under(const Loading<dim> *loading) const
  {
    return {inside.under(loading), outside.under(loading), rule};
  }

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
  unsigned section = none; ///< Numbers the side, wall or patch that it belongs to.
  bool is_partial = false; ///< If so, the condition may not hold at all nodes of the face.

  Boundary under(const Loading<dim> *loading) const
  {
    return {part.under(loading), rule, face, condition, section, is_partial};
  }

  bool is_fixed(const unsigned component) const { return condition.fixed[component]; }
  bool has_fixed() const { return is_fixed(0) || is_fixed(1) || is_fixed(2); }

  /// Whether all nodes of the face are in the material, so that they can take prescribed values.
  bool has_own_nodes() const;

  /// Less Loading::offset; 0 in components that are not fixed. On a wall, only at the points of
  /// `rule`.
  Vectors<dim> value(const Points<dim> &points) const;

  /// 0 in components that are fixed; empty if there is none.
  Vectors<dim> load(const Rule<dim> &where) const;

  /// h, and the ambient value less Loading::offset; empty if there is no convection.
  std::vector<std::array<double, 2>> convection(const Rule<dim> &where) const;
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
