#include <kerf/method/plugin.h>

#include "bdm_shapes.h"

namespace kerf
{
/// The flux q = -k grad u in BDM1 and u constant, on every cell that a material meets. The matrix
/// is [A, -B^T; -B, -J]; README.md has the forms.
template <int dim>
class XfemBdm : public Method<dim>
{
public:
  static Description describe()
  {
    return {"Extended mixed BDM1-P0 for diffusion on simplices, which balances every cell.",
            {Feature::diffusion, Feature::varying_moduli, Feature::jumps, Feature::traction_jumps,
             Feature::voids, Feature::many_materials, Feature::mesh_file},
            {{"Form",
              "robust",
              {"robust", "published"},
              "The published form, as far as it is known, is singular on slivers."}}};
  }

  explicit XfemBdm(const Settings &settings) : XfemBdm(settings.text("Form") == "published") {}

  void integrate_part(const Part<dim> &part, LocalSystem &local) const override
  {
    const Rule<dim> &rule = part.piece.rule;
    if (rule.empty())
      return;
    const Vectors<dim> source = part.source(rule.points);
    for (unsigned q = 0; q < source.size(); ++q)
      local.load[part.first_unknown + n_fluxes] -= rule.weights[q] * source[q][0];
    if (!local.wants_matrix() && !is_published)
      return;

    const BdmShapes<dim> shapes(part);
    const Matrix divergence = shapes.divergence(rule.size(), local.size());
    Rule<dim> resistive = rule;
    const std::vector<Moduli> moduli = part.moduli(rule.points);
    for (unsigned q = 0; q < rule.size(); ++q)
      resistive.weights[q] /= moduli[q].mu;
    if (local.wants_matrix())
    {
      add_square(resistive, 1, shapes.flux(rule.points, local.size()), local);
      local.add_symmetric(rule, -1 * divergence, shapes.potential(rule.size(), local.size()));
    }
    if (is_published)
    {
      add_square(resistive, length_square(part), divergence, local);
      local.add_load(resistive, source, length_square(part) * divergence);
    }
  }

  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const override
  {
    const Rule<dim> &rule = boundary.rule;
    const Part<dim> &part = boundary.part;
    if (rule.empty())
      return;
    const BdmShapes<dim> shapes(part);
    const Matrix inflow = -1 * shapes.normal_flux(rule, local.size());
    if (boundary.has_fixed())
      return local.add_load(rule, boundary.value(rule.points), inflow);

    const Vectors<dim> data = boundary.load(rule);
    if (boundary.face != none && !is_divided(part, boundary.face))
      return shapes.fix_face(boundary.face, rule, data, local);
    const Matrix potential = shapes.potential(rule.size(), local.size());
    const double penalty = length_square(part) / (conductivity(part) * part.cell.diameter());
    add_square(rule, penalty, inflow, local);
    local.add_symmetric(rule, -1 * inflow, potential);
    local.add_load(rule, data, penalty * inflow - potential);
  }

  void integrate_interface(const Interface<dim> &interface, LocalSystem &local) const override
  {
    const Rule<dim> &rule = interface.rule;
    const Part<dim> &in = interface.inside;
    const Part<dim> &out = interface.outside;
    const double k_in = conductivity(in);
    const double k_out = conductivity(out);
    const double share_in = is_published ? in.piece.volume : k_in;
    const double share_out = is_published ? out.piece.volume : k_out;
    const auto mean = [&](const Matrix &a, const Matrix &b)
    { return 1 / (share_in + share_out) * (share_in * a + share_out * b); };

    const Matrix flux_in = BdmShapes<dim>(in).normal_flux(rule, local.size());
    const Matrix flux_out = BdmShapes<dim>(out).normal_flux(rule, local.size());
    const Matrix potential_in = potential_at(in, rule.points, is_flush(in), local);
    const Matrix potential_out = potential_at(out, rule.points, is_flush(in), local);
    const Matrix flux_jump = flux_out - flux_in;
    const Matrix potential_jump = potential_out - potential_in;
    const Matrix mean_potential = mean(potential_in, potential_out);

    const double reach = length_square(in) / in.cell.diameter();
    const double flux_penalty =
        reach / (is_published ? std::min(k_in, k_out) : std::max(k_in, k_out));
    const double potential_penalty = potential_weight() * std::min(k_in, k_out) / reach;
    add_square(rule, flux_penalty, flux_jump, local);
    add_square(rule, -potential_penalty, potential_jump, local);
    local.add_symmetric(rule, -1 * flux_jump, mean_potential);
    local.add_load(rule, interface.jump(rule),
                   mean(flux_out, flux_in) - potential_penalty * potential_jump);
    local.add_load(rule, interface.traction_jump(rule), mean_potential - flux_penalty * flux_jump);
  }

  void integrate_face(const Face<dim> &face, LocalSystem &local) const override
  {
    const BdmShapes<dim> here(face.here);
    const BdmShapes<dim> there(face.there);
    const Rule<dim> &rule = face.rule;
    const unsigned n = local.size();
    const double h = (face.here.cell.diameter() + face.there.cell.diameter()) / 2;
    const double k = (conductivity(face.here) + conductivity(face.there)) / 2;
    const double area = !is_published ? rule.measure()
                        : is_divided(face.here, face.face)
                            ? face.here.piece.faces[face.face].measure()
                            : 0;
    const Points<dim> middle{face.here.cell.to_unit(face.here.cell.face_center(face.face))};
    const bool is_sloped = is_flush(face.here) && is_flush(face.there);
    local.add(
        gram_matrix(potential_at(face.here, middle, is_sloped, local) -
                        potential_at(face.there, face.seen_from_there(middle), is_sloped, local),
                    {-potential_weight() * k * h * area / length_square(face.here)}));
    if (is_published)
      return;

    add_square(rule, flux_weight * h / k,
               here.flux(rule.points, n) - there.flux(face.seen_from_there(rule.points), n), local);
    const Tensor<1, dim> &normal = rule.normals.front();
    local.add(gram_matrix(here.flux_derivative(normal, n) - there.flux_derivative(normal, n),
                          std::vector<double>(dim, flux_weight * h * h * h * area / k)));
  }

  std::vector<State<dim>> evaluate(const Part<dim> &part, const std::vector<double> &unknowns,
                                   const Points<dim> &points) const override
  {
    const BdmShapes<dim> shapes(part);
    const std::vector<Moduli> moduli = part.moduli(points);
    std::vector<State<dim>> states(points.size());
    for (unsigned q = 0; q < points.size(); ++q)
    {
      states[q].value[0] = unknowns[n_fluxes];
      states[q].stress[0] = -shapes.flux_at(points[q], unknowns);
      states[q].gradient[0] = states[q].stress[0] / moduli[q].mu;
    }
    return states;
  }

  void add_errors(const Part<dim> &part, const std::vector<double> &unknowns,
                  std::map<std::string, double> &squares) const override
  {
    if (!is_published)
      return;
    const Rule<dim> &rule = part.piece.rule;
    const std::vector<State<dim>> computed = evaluate(part, unknowns, rule.points);
    const std::vector<State<dim>> exact = part.exact(rule.points);
    const std::vector<Moduli> moduli = part.moduli(rule.points);
    const Vectors<dim> source = part.source(rule.points);
    const double divergence = BdmShapes<dim>(part).divergence_of(unknowns);
    double &sum = squares["mixed"];
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const double excess = divergence - (source.empty() ? 0 : source[q][0]);
      const double of_flux = (computed[q].stress - exact[q].stress).norm_square() + excess * excess;
      const double of_potential = (computed[q].value - exact[q].value).norm_square();
      sum += rule.weights[q] * (of_flux / moduli[q].mu + of_potential * moduli[q].mu);
    }
  }

private:
  static constexpr unsigned n_fluxes = BdmShapes<dim>::n_fluxes;
  static constexpr double flux_weight = 0.01; ///< Of the ghost penalty on the flux.

  explicit XfemBdm(const bool is_published)
      : Method<dim>(make_space(is_published)), is_published(is_published)
  {
  }

  static Space make_space(const bool is_published)
  {
    Space space;
    space.fields = {{Field::Location::faces, dim, 1, Field::Role::flux},
                    {Field::Location::cells, 1, 0, Field::Role::multiplier}};
    space.integrated_faces = Space::Faces::next_to_cut;
    space.faces_see_cut = is_published;
    space.degree = 0;
    space.stress_order = 2;
    space.cut.simplices = true;
    space.cut.exact_roots = true;
    space.cut.n_points = space.cut.n_cut_points = dim == 2 ? 4 : 3;
    space.takes_offset = true;
    return space;
  }

  /// Of the penalties on the potential's jumps, over the interface and over faces.
  double potential_weight() const { return is_published ? 1 : 0.1; }

  static double conductivity(const Part<dim> &part) { return part.mean_moduli().mu; }

  /// The square of half the domain's longest side, which frees the weights of units.
  static double length_square(const Part<dim> &part)
  {
    const Box box = part.cuts.mesh.bounding_box();
    double side = 0;
    for (unsigned d = 0; d < dim; ++d)
      side = std::max(side, box.upper[d] - box.lower[d]);
    return side * side / 4;
  }

  /// Whether one material fills the part's cell, as where the interface lies on faces.
  bool is_flush(const Part<dim> &part) const
  {
    const std::vector<Piece<dim>> &pieces = part.cut().pieces;
    return !is_published && std::count_if(pieces.begin(), pieces.end(),
                                          [](auto &piece) { return piece.volume > 0; }) == 1;
  }

  /// The part's constant or, if it @p is_sloped, that with the slope which its flux gives. The
  /// penalties then leave a uniform flux alone.
  static Matrix potential_at(const Part<dim> &part, const Points<dim> &points, const bool is_sloped,
                             const LocalSystem &local)
  {
    const BdmShapes<dim> shapes(part);
    Matrix trace = shapes.potential(points.size(), local.size());
    if (!is_sloped)
      return trace;
    Matrix arms(points.size(), dim);
    for (unsigned q = 0; q < points.size(); ++q)
      for (unsigned d = 0; d < dim; ++d)
        arms(q, d) = (part.cell.jacobian * (points[q] - part.cell.unit_center()))[d];
    trace.add(-1 / conductivity(part), arms * shapes.flux({part.cell.unit_center()}, local.size()));
    return trace;
  }

  /// Whether another material has some of the face.
  static bool is_divided(const Part<dim> &part, const unsigned face)
  {
    const std::vector<Piece<dim>> &pieces = part.cut().pieces;
    return std::any_of(pieces.begin(), pieces.end(),
                       [&](const Piece<dim> &piece)
                       { return &piece != &part.piece && !piece.faces[face].empty(); });
  }

  static void add_square(const Rule<dim> &rule, const double factor, const Matrix &trace,
                         LocalSystem &local)
  {
    local.add_symmetric(rule, factor / 2 * trace, trace);
  }

  bool is_published;
};
} // namespace kerf

KERF_REGISTER_METHOD(kerf::XfemBdm, "xfem-bdm");
