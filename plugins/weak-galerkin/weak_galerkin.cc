#include <kerf/method/plugin.h>

#include "polytope.h"

#include <numeric>

namespace kerf::weak_galerkin
{
/// An affine field in each part and a rigid motion on each of its sides. The former is condensed
/// out, so the unknowns are on the sides alone. README.md has the form.
template <int dim>
class WeakGalerkin : public Method<dim>, public InterpolatesAffineFields<dim>
{
public:
  static Description describe()
  {
    return {"Weak Galerkin with rigid-motion traces on triangles and tetrahedra; locking-free.",
            {Feature::elasticity, Feature::nearly_incompressible, Feature::varying_moduli,
             Feature::eigenstrain, Feature::jumps, Feature::traction_jumps, Feature::voids,
             Feature::many_materials, Feature::mesh_file, Feature::homogenization},
            {{"Form",
              "robust",
              {"robust", "published"},
              "The published stabilizer has no modulus, so its results depend on the units."}}};
  }

  explicit WeakGalerkin(const Settings &settings)
      : Method<dim>(make_space(settings)), is_published(settings.text("Form") == "published"),
        is_mixed(this->space.fields.size() > pressures)
  {
  }

  void list_unknowns(const Part<dim> &part, std::vector<Slot> &slots) const override
  {
    if (part.cut().is_cut())
      for (const Side<dim> &side : sides_of(part))
        slots.push_back(side.slot);
    else
      for (unsigned face = 0; face <= dim; ++face)
        slots.push_back({on_faces, face, part.piece.material});
    if (is_mixed && part.piece.volume > 0)
      slots.push_back({pressures, 0, part.piece.material});
  }

  void integrate_part(const Part<dim> &part, LocalSystem &local) const override
  {
    if (part.piece.volume == 0)
      return;
    const Element element(*this, part);
    const Polytope<dim> &shape = *element.shape;
    if (const Matrix moments = source_moments(part); !moments.empty())
      add_to_load(transposed_product(shape.fit, moments), part.first_unknown, local);
    if (local.wants_matrix() || part.cut().is_cut() || element.law.eigenstrain.norm_square() > 0)
      add_stiffness(part, element, local);
  }

  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const override
  {
    const Part<dim> &part = boundary.part;
    const Points<dim> &points = boundary.rule.points;
    unsigned first = part.first_unknown;
    for (const Side<dim> &side : sides_of(part))
    {
      if (boundary.face == none ? std::count(points.begin(), points.end(), side.rule.points[0]) > 0
                                : side.face == boundary.face && !points.empty())
        add_condition({part, side.rule, boundary.face, boundary.condition}, side, first, local);
      first += n_modes<dim>;
    }
  }

  void integrate_interface(const Interface<dim> &interface, LocalSystem &local) const override
  {
    const Part<dim> &part = interface.inside;
    unsigned first = part.first_unknown;
    for (const Side<dim> &side : sides_of(part))
    {
      if (side.patch != nullptr && &side.patch->rule == &interface.rule)
        add_to_load(-side.rule.measure() * project(side, side.modes(part.cell),
                                                   column(interface.traction_jump(side.rule))),
                    first, local);
      first += n_modes<dim>;
    }
  }

  std::vector<State<dim>> evaluate(const Part<dim> &part, const std::vector<double> &unknowns,
                                   const Points<dim> &points) const override
  {
    if (part.piece.volume == 0)
      return on_bare_face(part, unknowns, points);
    const Element element(*this, part);
    const Matrix traces = element.traces(unknowns);
    std::vector<State<dim>> states =
        element.law.states(element.field(part, traces), element.shape->gradient * traces, points);
    if (element.mixed_lambda > 0)
      for (State<dim> &state : states)
      {
        state.pressure = unknowns.back();
        for (unsigned d = 0; d < dim; ++d)
          state.stress[d][d] -= state.pressure;
      }
    return states;
  }

  void add_errors(const Part<dim> &part, const std::vector<double> &unknowns,
                  std::map<std::string, double> &squares) const override
  {
    if (part.piece.volume == 0)
      return;
    const Element element(*this, part);
    const Polytope<dim> &shape = *element.shape;
    const Matrix traces = element.traces(unknowns);
    Matrix trace_error = -1 * traces;
    for (unsigned s = 0; s < shape.sides.size(); ++s)
      add_at(project(shape.sides[s], shape.modes[s], exact_values(part, shape.sides[s].rule)),
             s * n_modes<dim>, 0, trace_error);

    // The projection on affine fields treats the components apart, so one scalar basis serves.
    const Rule<dim> &rule = part.piece.rule;
    Matrix basis = this->basis(part, rule.points).values();
    const Matrix to_field = orthonormalize(basis, rule.weights);
    const Matrix error =
        exact_values(part, rule) - affine_values(rule.points) * element.field(part, traces);
    Matrix weighted_error(rule.size(), dim);
    for (unsigned i = 0; i < error.n_rows(); ++i)
      weighted_error(i / dim, i % dim) = rule.weights[i / dim] * error(i, 0);
    const Matrix coordinates = transposed_product(basis, weighted_error);
    squares["l2_projected"] +=
        std::inner_product(coordinates.row(0), coordinates.row(dim + 1), coordinates.row(0), 0.);

    const Matrix field_error = column((to_field * coordinates).row(0), dim * (dim + 1));
    const Matrix gradient = shape.gradient * trace_error;
    squares["weak_energy"] +=
        part.piece.volume *
            transposed_product(gradient, MeanLaw<dim>(part).stiffness() * gradient)(0, 0) +
        element.stabilizer *
            gram_matrix(shape.projection * field_error - trace_error, shape.areas)(0, 0);
  }

  Matrix interpolation(const Part<dim> &part) const override
  {
    Matrix result(part.n_unknowns, dim * (dim + 1));
    if (part.piece.volume > 0)
      add_at(shape_of(part)->projection, 0, 0, result);
    return result;
  }

private:
  /// Of the stabilizer, in units of mu, so that the results do not depend on the units.
  static constexpr double robust_weight = 8;

  /// A part with a volume, and its data.
  struct Element
  {
    Element(const WeakGalerkin &method, const Part<dim> &part)
        : shape(method.shape_of(part)), law(part),
          stabilizer((method.is_published ? 1 : robust_weight * law.moduli.mu) / shape->diameter),
          lift(shape->areas.size(), 1)
    {
      if (method.is_mixed && law.moduli.lambda > law.moduli.mu)
        mixed_lambda = std::exchange(law.moduli.lambda, 0);
      for (unsigned s = 0; s < shape->sides.size(); ++s)
        if (const Side<dim> &side = shape->sides[s]; side.is_lifted)
        {
          const double sign = side.patch->outside == part.piece.material ? 1 : -1;
          Rule<dim> rule = side.rule;
          for (Tensor<1, dim> &normal : rule.normals)
            normal *= -sign;
          const Matrix jump = column(interface_of(part, *side.patch).jump(rule));
          add_at(sign * project(side, shape->modes[s], jump), s * n_modes<dim>, 0, lift);
        }
    }

    Matrix traces(const std::vector<double> &unknowns) const
    {
      return column(unknowns.data(), lift.n_rows()) + lift;
    }

    /// The affine field that was condensed out.
    Matrix field(const Part<dim> &part, const Matrix &traces) const
    {
      Matrix result = shape->fit * traces;
      if (const Matrix moments = source_moments(part); !moments.empty())
        result.add(1 / stabilizer, shape->compliance * moments);
      return result;
    }

    std::shared_ptr<const Polytope<dim>> shape;
    MeanLaw<dim> law;
    double mixed_lambda = 0; ///< Taken out of the law, where the pressure is an unknown.
    double stabilizer;
    Matrix lift; ///< From the unknowns to the part's own traces.
  };

  static Space make_space(const Settings &settings)
  {
    Space space;
    space.fields = {{Field::Location::faces, n_modes<dim>}, {Field::Location::cells, n_modes<dim>}};
    for (const Demand &demand : demands_of(settings.problem))
      if (demand.feature == Feature::nearly_incompressible && space.fields.size() == pressures)
        space.fields.push_back({Field::Location::cells, 1, 1, Field::Role::multiplier});
    space.cut.simplices = true;
    space.cut.snap_fraction = 1e-4; // Thinner slivers would spoil the matrix's condition.
    if (dim == 2 && settings.text("Form") == "published")
      space.cut.n_points = space.cut.n_cut_points = 4;
    space.takes_offset = true;
    return space;
  }

  static Matrix exact_values(const Part<dim> &part, const Rule<dim> &rule)
  {
    Vectors<dim> values;
    for (const State<dim> &state : part.exact(rule.points))
      values.push_back(state.value);
    return column(values);
  }

  std::shared_ptr<const Polytope<dim>> shape_of(const Part<dim> &part) const
  {
    const Cell<dim> &cell = part.cell;
    if (cell.shape_class == none || part.cut().is_cut())
      return std::make_shared<Polytope<dim>>(part);
    auto &[jacobian, shape] = uncut_shapes[cell.shape_class];
    constexpr double rounding = 1e-6; // Beyond it the entry is new, or an older mesh's.
    if ((jacobian - cell.jacobian).norm() > rounding * cell.jacobian.norm())
    {
      jacobian = cell.jacobian;
      shape = std::make_shared<Polytope<dim>>(part);
    }
    return shape;
  }

  /// The matrix, and the loads of the eigenstrain and the lift.
  void add_stiffness(const Part<dim> &part, const Element &element, LocalSystem &local) const
  {
    const Polytope<dim> &shape = *element.shape;
    const double volume = part.piece.volume;
    const unsigned n = shape.areas.size();
    const Matrix forces = volume * transposed_product(shape.gradient, element.law.stiffness());
    Matrix matrix(part.n_unknowns, part.n_unknowns);
    Matrix load(part.n_unknowns, 1);
    add_at(forces * shape.gradient + element.stabilizer * shape.misfit, 0, 0, matrix);
    add_at(forces * column(element.law.eigenstrain), 0, 0, load);
    if (element.mixed_lambda > 0)
    {
      for (unsigned i = 0; i < n; ++i)
        for (unsigned d = 0; d < dim; ++d)
          matrix(i, n) = matrix(n, i) -= volume * shape.gradient((dim + 1) * d, i);
      matrix(n, n) = -volume / element.mixed_lambda;
      load(n, 0) = -volume * trace(element.law.eigenstrain);
    }
    else if (is_mixed) // This pressure is idle and stays 0.
      matrix(n, n) = -volume / element.law.moduli.mu;
    local.add(matrix, part.first_unknown, part.first_unknown);
    add_to_load(load - block_of(matrix, 0, part.n_unknowns, 0, n) * element.lift,
                part.first_unknown, local);
  }

  /// A mode is prescribed if it moves nothing that is free.
  static void add_condition(const Boundary<dim> &boundary, const Side<dim> &side,
                            const unsigned first, LocalSystem &local)
  {
    const Matrix modes = side.modes(boundary.part.cell);
    if (const Vectors<dim> load = boundary.load(side.rule); !load.empty())
      add_to_load(side.rule.measure() * project(side, modes, column(load)), first, local);
    if (!boundary.has_fixed())
      return;
    const Matrix values = project(side, modes, column(boundary.value(side.rule.points)));
    constexpr double rounded_zero = 1e-6; // The modes are of the size of 1.
    for (unsigned mode = 0; mode < n_modes<dim>; ++mode)
    {
      bool is_held = true;
      for (unsigned row = 0; row < modes.n_rows(); ++row)
        is_held &= boundary.is_fixed(row % dim) || std::abs(modes(row, mode)) < rounded_zero;
      if (is_held)
        local.fix(first + mode, values(mode, 0));
    }
  }

  /// Beside an interface on a face, the neighbor's trace is all that a part without volume knows.
  static std::vector<State<dim>> on_bare_face(const Part<dim> &part,
                                              const std::vector<double> &unknowns,
                                              const Points<dim> &points)
  {
    std::vector<State<dim>> states(points.size());
    const unsigned n_sides = part.n_unknowns / n_modes<dim>;
    for (State<dim> &state : states)
      for (unsigned i = 0; i < n_sides * dim; ++i)
        state.value[i % dim] += unknowns[i / dim * n_modes<dim> + i % dim] / n_sides;
    return states;
  }

  bool is_published;
  bool is_mixed;
  mutable std::map<unsigned, std::pair<Tensor<2, dim>, std::shared_ptr<const Polytope<dim>>>>
      uncut_shapes;
};
} // namespace kerf::weak_galerkin

KERF_REGISTER_METHOD(kerf::weak_galerkin::WeakGalerkin, "weak-galerkin");
