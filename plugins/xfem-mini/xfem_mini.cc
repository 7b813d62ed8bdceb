#include <kerf/method/mixed_nitsche.h>
#include <kerf/method/terms.h>

namespace kerf
{
/// The Mini element for each material: linear displacements with a bubble in each cell, and
/// continuous linear pressures. README.md has the form.
template <int dim>
class XfemMini : public MixedNitsche<dim>
{
public:
  static Description describe()
  {
    return MixedNitsche<dim>::description(
        "Nitsche XFEM with the Mini element on simplices, up to incompressible.");
  }

  explicit XfemMini(const Settings &settings) : MixedNitsche<dim>(settings, make_space()) {}

  void list_unknowns(const Part<dim> &part, std::vector<Slot> &slots) const override
  {
    Method<dim>::list_unknowns(part, slots);
    if (!has_bubble(part))
      slots.erase(slots.end() - n_vertices - 1);
  }

  Basis basis(const Part<dim> &part, const Points<dim> &points) const override
  {
    Basis linear = lagrange_basis(part.cell, 1, points);
    if (!has_bubble(part))
      return linear;
    Matrix value(points.size(), 1);
    Matrix gradient(dim * points.size(), 1);
    for (unsigned q = 0; q < points.size(); ++q)
    {
      value(q, 0) = 1;
      for (unsigned v = 0; v < n_vertices; ++v)
      {
        const double factor = linear.values()(q, v);
        for (unsigned row = dim * q; row < dim * (q + 1); ++row)
          gradient(row, 0) = gradient(row, 0) * factor + value(q, 0) * linear.gradients()(row, v);
        value(q, 0) *= factor;
      }
    }
    return {side_by_side(linear.values(), value), side_by_side(linear.gradients(), gradient)};
  }

  Matrix pressure_values(const Part<dim> &part, const Points<dim> &points) const override
  {
    return lagrange_basis(part.cell, 1, points).values();
  }

  void integrate_face(const Face<dim> &face, LocalSystem &local) const override
  {
    this->stabilize_pressure(face, this->normal_derivatives(face, face.here),
                             this->normal_derivatives(face, face.there), 3, local);
    if (this->is_robust)
      this->penalize_gradient_jump(face, local);
    else
      penalize_on_patch(face, local);
  }

  /// The paper's tables leave the bubbles out.
  void add_errors(const Part<dim> &part, const std::vector<double> &unknowns,
                  std::map<std::string, double> &squares) const override
  {
    std::vector<double> linear = unknowns;
    std::fill(linear.begin() + std::ptrdiff_t{dim} * n_vertices, linear.end(), 0.);
    const Rule<dim> &rule = part.piece.rule;
    if (rule.empty())
      return;
    const auto computed = Method<dim>::evaluate(part, linear, rule.points);
    const auto exact = part.exact(rule.points);
    double &l2 = squares["u_l2_linear"];
    double &h1 = squares["u_h1_linear"];
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      l2 += rule.weights[q] * (computed[q].value - exact[q].value).norm_square();
      h1 += rule.weights[q] * (computed[q].gradient - exact[q].gradient).norm_square();
    }
  }

private:
  static constexpr unsigned n_vertices = dim + 1;

  static Space make_space()
  {
    Space space;
    space.fields = {{Field::Location::nodes, dim},
                    {Field::Location::cells, dim, 0, Field::Role::other},
                    {Field::Location::nodes, 1, 1, Field::Role::multiplier}};
    space.integrated_faces = Space::Faces::next_to_cut;
    space.cut.n_points = dim + 1; // For the square of the bubble's gradient.
    space.takes_offset = true;
    return space;
  }

  /// In a cut cell a bubble would need a far larger Nitsche penalty.
  bool has_bubble(const Part<dim> &part) const { return !this->is_robust || !part.cut().is_cut(); }

  /// The published ghost penalty: mu / h^2 times the squared distance of u from the linear
  /// functions on both cells together.
  void penalize_on_patch(const Face<dim> &face, LocalSystem &local) const
  {
    const Rule<dim> here = whole_cell_rule(face.here.cell, dim + 2);
    const Rule<dim> there = whole_cell_rule(face.there.cell, dim + 2);
    Rule<dim> patch{face.seen_from_there(here.points), here.weights, {}};
    patch.points.insert(patch.points.end(), there.points.begin(), there.points.end());
    patch.weights.insert(patch.weights.end(), there.weights.begin(), there.weights.end());
    const Matrix linear = lagrange_basis(face.there.cell, 1, patch.points).values();
    Matrix weighted = linear.transposed();
    for (unsigned v = 0; v < n_vertices; ++v)
      for (unsigned q = 0; q < patch.size(); ++q)
        weighted(v, q) *= patch.weights[q];
    const Matrix fit = (weighted * linear).inverse() * weighted;

    const auto misfit = [&](const Part<dim> &part, const Rule<dim> &own, const unsigned first_point)
    {
      const Matrix values = basis(part, own.points).values();
      Matrix padded(patch.size(), values.n_columns());
      std::copy_n(values.row(0), own.size() * values.n_columns(), padded.row(first_point));
      return value_trace(part, {padded - linear * (fit * padded), {}}, local);
    };
    const Matrix distance = misfit(face.here, here, 0) + misfit(face.there, there, here.size());
    const double weight = this->shear_modulus_of(face) / std::pow(this->size_of(face), 2);
    local.add_symmetric(patch, 0.5 * weight * distance, distance);
  }
};
} // namespace kerf

KERF_REGISTER_METHOD(kerf::XfemMini, "xfem-mini");
