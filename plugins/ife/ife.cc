#include <kerf/base/log.h>
#include <kerf/method/plugin.h>

#include "immersed_cell.h"

namespace kerf::ife
{
/// One nonconforming linear field for both materials, whose shape functions kink at the interface.
/// README.md has the form.
template <int dim>
class ImmersedElements : public Method<dim>
{
public:
  static Description describe()
  {
    return {"Immersed Crouzeix-Raviart elements on triangles and tetrahedra; locking-free.",
            {Feature::elasticity, Feature::nearly_incompressible, Feature::varying_moduli,
             Feature::eigenstrain, Feature::jumps, Feature::traction_jumps, Feature::mesh_file,
             Feature::homogenization},
            {{"Form",
              "robust",
              {"robust", "published"},
              "The published P1 / Crouzeix-Raviart form is for 2D and mild contrasts."}}};
  }

  explicit ImmersedElements(const Settings &settings)
      : Method<dim>(make_space(settings)), form(form_of(settings))
  {
    warn_of_rounding(settings.problem);
  }

  void list_unknowns(const Part<dim> &part, std::vector<Slot> &slots) const override
  {
    for (unsigned i = 0; i <= dim; ++i)
      if (form == Form::published)
        slots.insert(slots.end(), {{0, i, 0}, {1, i, 0}});
      else // A mean that both cells shared on a cut face would lock at high contrast.
        slots.push_back({0, i, is_face_cut(part.cut(), i) ? 1 + part.cell.id : 0});
  }

  void integrate_part(const Part<dim> &part, LocalSystem &local) const override
  {
    if (part.piece.volume == 0)
      return;
    const Local cell(part, form);
    const Side &side = cell.side(part.piece.material);
    if (const Matrix moments = source_moments(part); !moments.empty())
      add_work(transposed_product(side.field, moments), part, local);
    if (local.wants_matrix() || part.cut().is_cut() || side.law.eigenstrain.norm_square() > 0)
      add_form(part.piece.volume * transposed_product(side.gradient(), side.stress()),
               part.first_unknown, local);
  }

  void integrate_interface(const Interface<dim> &interface, LocalSystem &local) const override
  {
    const Local cell(interface.inside, form);
    const Rule<dim> &rule = interface.rule;
    add_traction(rule, interface.traction_jump(rule), -1 * cell.sides[0].field, interface.inside,
                 local);
  }

  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const override
  {
    const Part<dim> &part = boundary.part;
    const Local cell(part, form);
    const auto shares = cell.sides_at(boundary.face);
    if (&boundary.rule != shares.front().second) // The first share sees to the whole face.
      return;
    const bool is_cut = shares.size() > 1;

    std::vector<Strip> strips;
    Matrix integral_of_value(dim, 1);
    double area = 0;
    for (const auto &[side, rule] : shares)
    {
      const Boundary<dim> share{side->part, *rule, boundary.face, boundary.condition};
      add_traction(*rule, share.load(*rule), side->field, part, local);
      if (!boundary.has_fixed())
        continue;
      const Matrix value = column(share.value(rule->points));
      integral_of_value.add(1, integral(*rule, value));
      area += rule->measure();

      Matrix jump = affine_values(rule->points) * side->field;
      add_at(-1 * value, 0, n, jump);
      for (unsigned row = 0; row < jump.n_rows(); ++row)
        if (!boundary.is_fixed(row % dim))
          std::fill_n(jump.row(row), n + 1, 0.);
      strips.push_back({*rule, jump, side->stress(), side->law.moduli, side->part.piece.material});
    }
    if (!boundary.has_fixed())
      return;
    if (form == Form::robust)
      add_form(face_terms(strips, {&cell}, boundary.face), part.first_unknown, local);
    if (form == Form::published || !is_cut)
      fix_unknowns(boundary, cell, 1 / area * integral_of_value, local);
  }

  void integrate_face(const Face<dim> &face, LocalSystem &local) const override
  {
    if (form == Form::published && !is_face_cut(face.here.cut(), face.face))
      return;
    const Local here(face.here, form);
    const Local there(face.there, form);
    std::vector<Strip> strips;
    const auto shares_there = there.sides_at(face.face_there);
    for (const auto &[side, rule] : here.sides_at(face.face))
    {
      const unsigned material = side->part.piece.material;
      const Side &other = shares_there.size() == 1 ? *shares_there[0].first : there.side(material);
      const Matrix jump =
          joined(here.trace(*side, face.face, rule->points),
                 -1 * there.trace(other, face.face_there, face.seen_from_there(rule->points)));
      const Moduli &softer =
          side->law.moduli.mu < other.law.moduli.mu ? side->law.moduli : other.law.moduli;
      strips.push_back(
          {*rule, jump, 0.5 * joined(side->stress(), other.stress()), softer, material});
    }
    add_form(face_terms(strips, {&here, &there}, face.face), 0, local);
  }

  std::vector<State<dim>> evaluate(const Part<dim> &part, const std::vector<double> &unknowns,
                                   const Points<dim> &points) const override
  {
    const Local cell(part, form);
    const Side &side = cell.side(part.piece.material);
    Matrix extended(n + 1, 1);
    std::copy(unknowns.begin(), unknowns.end(), extended.row(0));
    extended(n, 0) = 1;
    const Matrix field = side.field * extended;
    std::vector<State<dim>> states =
        side.law.states(field, affine_gradient(part.cell) * field, points);
    if (part.piece.volume == 0) // Its stress is the neighbor's to tell.
      for (State<dim> &state : states)
        state = {state.value, {}, {}};
    return states;
  }

  /// The paper's L2 norm takes the midpoints of the edges of each triangle.
  void add_errors(const Part<dim> &part, const std::vector<double> &unknowns,
                  std::map<std::string, double> &squares) const override
  {
    if (dim != 2 || part.piece.volume == 0)
      return;
    Rule<dim> rule;
    for (const Simplex<dim> &triangle : simplices_of(part))
      for (unsigned v = 0; v < 3; ++v)
      {
        rule.points.push_back((triangle.vertices[v] + triangle.vertices[(v + 1) % 3]) / 2);
        rule.weights.push_back(triangle.measure(part.cell) / 3);
      }
    const auto computed = evaluate(part, unknowns, rule.points);
    const auto exact = part.exact(rule.points);
    double &square = squares["l2_mid"];
    for (unsigned q = 0; q < rule.size(); ++q)
      square += rule.weights[q] * (computed[q].value - exact[q].value).norm_square();
  }

private:
  using Local = ImmersedCell<dim>;
  using Side = typename Local::Side;
  static constexpr unsigned n = Local::n_unknowns;

  /// One material's share of a face. The matrices act on the unknowns of its cells and a 1.
  struct Strip
  {
    const Rule<dim> &rule;
    Matrix jump;
    Matrix mean_stress;
    Moduli moduli;
    unsigned material;
  };

  static Form form_of(const Settings &settings)
  {
    return settings.text("Form") == "published" ? Form::published : Form::robust;
  }

  static Space make_space(const Settings &settings)
  {
    Space space;
    space.fields = {{Field::Location::faces, dim}};
    space.per_material = false;
    space.integrated_faces = Space::Faces::all;
    space.faces_see_cut = true;
    space.cut.simplices = true;
    space.cut.exact_roots = dim == 2;
    space.cut.min_fraction = 1e-10; // So that each vertex is in one material.
    space.takes_offset = true;
    if (form_of(settings) == Form::robust)
      return space;

    const Problem &problem = settings.problem;
    bool has_jump = false;
    bool is_fitted = true;
    for (const Material &material : problem.materials)
    {
      const Formula &jump = material.surface.jump;
      const bool is_shaped = material.region.kind != Region::Kind::rest;
      has_jump |= !jump.is_zero() || (problem.manufactured && is_shaped && !jump.given());
      is_fitted &= !is_shaped;
    }
    if (dim == 3 || (has_jump && is_fitted))
      throw InputError(settings.origin(),
                       std::string("the published form of ife ") +
                           (dim == 3 ? "is for 2D only" : "has no jumps on a fitted mesh") +
                           ". Set Form = robust in Method ife.");
    space.fields = {{Field::Location::nodes, 1}, {Field::Location::faces, 1}};
    space.integrated_faces = Space::Faces::next_to_cut;
    if (!has_jump) // Then a vertex on the interface need not take sides.
      space.cut.min_fraction = 0;
    return space;
  }

  /// The rounding errors of a large lambda are forces that the softest material has to bear.
  static void warn_of_rounding(const Problem &problem)
  {
    constexpr double most_ratio = 1e11; // Leaves five digits.
    for (const Material &stiff : problem.materials)
      for (const Material &soft : problem.materials)
        if (stiff.moduli.is_constant() && soft.moduli.is_constant() &&
            stiff.moduli[1].constant() > most_ratio * soft.moduli[0].constant())
          log::warn("lambda in material \"" + stiff.name + "\" is over 1e11 times mu in \"" +
                    soft.name +
                    "\", so rounding can spoil the results of ife. Use a method with a pressure "
                    "unknown.");
  }

  /// Two cells' matrices side by side, with one last column for both.
  static Matrix joined(const Matrix &here, const Matrix &there)
  {
    Matrix result(here.n_rows(), 2 * n + 1);
    add_at(block_of(here, 0, here.n_rows(), 0, n), 0, 0, result);
    add_at(block_of(here, 0, here.n_rows(), n, 1), 0, 2 * n, result);
    add_at(there, 0, n, result);
    return result;
  }

  /// The last column of @p terms is known, and goes to the load; the last row tests nothing.
  static void add_form(const Matrix &terms, const unsigned first, LocalSystem &local)
  {
    const unsigned size = terms.n_rows() - 1;
    const Matrix matrix = block_of(terms, 0, size, 0, size);
    local.add(0.5 * (matrix + matrix.transposed()), first, first);
    add_to_load(-1 * block_of(terms, 0, size, size, 1), first, local);
  }

  static void add_work(const Matrix &work, const Part<dim> &part, LocalSystem &local)
  {
    add_to_load(block_of(work, 0, n, 0, 1), part.first_unknown, local);
  }

  static void add_traction(const Rule<dim> &rule, Vectors<dim> traction, const Matrix &field,
                           const Part<dim> &part, LocalSystem &local)
  {
    if (traction.empty())
      return;
    for (unsigned q = 0; q < rule.size(); ++q)
      traction[q] *= rule.weights[q];
    add_work(transposed_product(affine_values(rule.points) * field, column(traction)), part, local);
  }

  static double face_diameter(const Cell<dim> &cell, const unsigned face)
  {
    double diameter = 0;
    for (unsigned a = 0; a <= dim; ++a)
      for (unsigned b = 0; b < a; ++b)
        if (a != face && b != face)
          diameter = std::max(diameter, cell.vertices[a].distance(cell.vertices[b]));
    return diameter;
  }

  /// On @p face of the first of one or two @p cells.
  Matrix face_terms(const std::vector<Strip> &strips, const std::vector<const Local *> &cells,
                    const unsigned face) const
  {
    const Cell<dim> &geometry = cells[0]->sides[0].part.cell;
    const Tensor<1, dim> normal = geometry.normal(face);
    const unsigned size = strips[0].jump.n_columns();
    const bool is_cut = strips.size() > 1;
    Matrix terms(size, size);
    for (const Strip &strip : strips)
    {
      const double modulus = strip.moduli.mu + (form == Form::published ? strip.moduli.lambda : 0);
      terms.add(modulus / face_diameter(geometry, face),
                gram_matrix(strip.jump, trace_weights(strip.rule)));
      if (!is_cut) // The jump has no mean.
        continue;
      const Matrix work =
          transposed_product(integral(strip.rule, strip.jump), times(normal) * strip.mean_stress);
      terms.add(-1, work + work.transposed());
    }
    if (!is_cut || form == Form::published)
      return terms;

    // Just the penalty that each stress of the cells needs: twice their most cut faces.
    const double weight = (dim == 2 ? 4. : 8.) / (cells.size() * cells.size());
    for (const Local *cell : cells)
      if (cell->sides.size() == 2)
        for (const auto &mode : cell->stress_modes())
        {
          Matrix work(1, size);
          for (const Strip &strip : strips)
          {
            const auto &stress = mode.stresses[&cell->side(strip.material) - cell->sides.data()];
            work.add(1,
                     transposed_product(column(stress * normal), integral(strip.rule, strip.jump)));
          }
          terms.add(1, gram_matrix(work, {weight / mode.energy}));
        }
    return terms;
  }

  void fix_unknowns(const Boundary<dim> &boundary, const Local &cell, const Matrix &mean,
                    LocalSystem &local) const
  {
    const unsigned first = boundary.part.first_unknown;
    for (unsigned c = form == Form::published ? 1 : 0; c < dim; ++c)
      if (boundary.is_fixed(c))
        local.fix(first + dim * boundary.face + c, mean(c, 0));
    for (unsigned v = 0; v <= dim && form == Form::published; ++v)
      if (v != boundary.face && boundary.is_fixed(0))
      {
        const Part<dim> &part = cell.side_of_vertex(v).part;
        const Boundary<dim> own{part, boundary.rule, boundary.face, boundary.condition};
        local.fix(first + dim * v, own.value({part.cell.unit_vertex(v)})[0][0]);
      }
  }

  Form form;
};
} // namespace kerf::ife

KERF_REGISTER_METHOD(kerf::ife::ImmersedElements, "ife");
