#include <kerf/method/affine.h>
#include <kerf/method/terms.h>
#include <kerf/solver/vertex_space.h>

namespace kerf
{
namespace
{
template <int dim>
class LinearElements : public Method<dim>
{
public:
  explicit LinearElements(const Discretization<dim> &fine)
      : Method<dim>(make_space(fine)),
        has_pressure(std::any_of(fine.fields.begin(), fine.fields.end(),
                                 [](const Field &field)
                                 { return field.role == Field::Role::multiplier; }))
  {
  }

  void integrate_part(const Part<dim> &part, LocalSystem &local) const override
  {
    if (!local.wants_matrix() || part.piece.volume == 0)
      return;
    Moduli moduli = part.mean_moduli();
    if (has_pressure && moduli.lambda > moduli.mu)
      moduli.lambda = 0;
    const Rule<dim> center{{part.cell.unit_center()}, {part.piece.volume}, {}};
    local.add(stiffness_matrix(this->basis(part, center.points), center, {moduli}),
              part.first_unknown, part.first_unknown);
  }

  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const override
  {
    const Part<dim> &part = boundary.part;
    if (!boundary.has_fixed() || boundary.rule.empty())
      return;
    const unsigned n = part.n_components();
    for (unsigned i = 0; i < part.n_unknowns; ++i)
      if (i / n != boundary.face && boundary.is_fixed(i % n))
        local.fix(part.first_unknown + i, 0);
  }

private:
  static Space make_space(const Discretization<dim> &fine)
  {
    Space space;
    space.fields = {{Field::Location::nodes, fine.problem().n_components()}};
    space.per_material = false;
    return space;
  }

  bool has_pressure; ///< Which then carries a large lambda.
};

template <int dim>
const InterpolatesAffineFields<dim> *own_interpolation(const Method<dim> &method)
{
  return dynamic_cast<const InterpolatesAffineFields<dim> *>(&method);
}

template <int dim>
Matrix interpolation(const Method<dim> &method, const Part<dim> &part)
{
  if (const auto *own = own_interpolation(method))
    return own->interpolation(part);
  std::vector<Slot> slots;
  method.list_unknowns(part, slots);
  const unsigned n = part.n_components();
  Matrix means(part.n_unknowns, n * (dim + 1));
  for (unsigned i = 0; i < part.n_unknowns; ++i)
    for (unsigned v = 0; v <= dim; ++v)
      means(i, n * v + i % n) = v == slots[i / n].entity ? 0 : 1. / dim;
  return means;
}
} // namespace

template <int dim>
bool VertexSpace<dim>::fits(const Discretization<dim> &fine)
{
  return fine.structure.kind == Space::Structure::Kind::faces;
}

template <int dim>
VertexSpace<dim>::VertexSpace(const Discretization<dim> &fine, const SystemMatrix &fine_matrix)
    : method(std::make_unique<LinearElements<dim>>(fine)),
      discretization(fine.cuts, *method, fine.laws), system(assemble(discretization)),
      fine_numbering(*fine.numbering)
{
  build_prolongation(fine);
  follow_fixed(fine_matrix);
}

/// Holds what would move a fixed unknown, so that the pins of a loose body hold here too.
template <int dim>
void VertexSpace<dim>::follow_fixed(const SystemMatrix &fine_matrix)
{
  const Flags is_fine_fixed = fine_matrix.fixed_flags();
  Flags is_fixed = matrix().fixed_flags();
  constexpr double least_pull = 1e-6; // A vertex that hardly moves a fixed unknown stays free.
  for (const Entry &entry : prolongation)
    if (is_fine_fixed[entry.fine] != 0 && std::abs(entry.weight) > least_pull)
      is_fixed[entry.coarse] = 1;
  discretization.numbering->agree(is_fixed, std::bit_or<>());
  system.matrix.fixed.clear();
  for (std::size_t unknown = 0; unknown < is_fixed.size(); ++unknown)
    if (is_fixed[unknown] != 0)
      system.matrix.fixed.push_back(unknown);
}

template <int dim>
void VertexSpace<dim>::build_prolongation(const Discretization<dim> &fine)
{
  // Any one part gives a node's rows. Where several ranks have one, they share the weight.
  const unsigned block = fine_numbering.block_size();
  const unsigned n = discretization.numbering->block_size();
  std::vector<unsigned> n_ranks(fine_numbering.n_nodes());
  constexpr double rounded_zero = 1e-14; // The weights are of the size of 1.
  Element<dim> vertices;
  const auto add_part = [&](const Element<dim> &element, const Part<dim> &part)
  {
    const Matrix weights = interpolation(fine.method, part);
    for (unsigned first = 0; first < part.n_unknowns; first += block)
    {
      const unsigned node = element.nodes[(part.first_unknown + first) / block];
      if (std::exchange(n_ranks[node], 1) != 0)
        continue;
      for (unsigned i = 0; i < block; ++i)
        for (unsigned j = 0; j < weights.n_columns(); ++j)
          if (const double weight = weights(first + i, j); std::abs(weight) > rounded_zero)
            prolongation.push_back({node * block + i, vertices.nodes[j / n] * n + j % n, weight});
    }
  };
  parallel::together(
      [&]
      {
        fine.for_each_cell(
            [&](const Cell<dim> &cell, const Element<dim> &element)
            {
              discretization.select(cell, vertices);
              for (const Part<dim> &part : element.parts)
                if (part.piece.volume > 0)
                  add_part(element, part);
            });
      });
  fine_numbering.agree(n_ranks);
  for (Entry &entry : prolongation)
    entry.weight /= n_ranks[entry.fine / block];
  prolongation.shrink_to_fit();
}

template <int dim>
void VertexSpace<dim>::restrict_to(Vector &fine, Vector &coarse) const
{
  const Numbering &numbering = *discretization.numbering;
  fine_numbering.update_ghosts(fine);
  coarse.assign(numbering.size(), 0.);
  for (const Entry &entry : prolongation)
    coarse[entry.coarse] += entry.weight * fine[entry.fine];
  numbering.collect(coarse);
  matrix().clear_fixed(coarse);
}

template <int dim>
void VertexSpace<dim>::prolong(Vector &coarse, Vector &fine) const
{
  discretization.numbering->update_ghosts(coarse);
  fine.assign(fine_numbering.size(), 0.);
  for (const Entry &entry : prolongation)
    fine[entry.fine] += entry.weight * coarse[entry.coarse];
  fine_numbering.collect(fine);
}

template <int dim>
std::vector<Vector> VertexSpace<dim>::rigid_motions() const
{
  const Numbering &numbering = *discretization.numbering;
  const unsigned n = numbering.block_size();
  const Point<dim> origin = to_point<dim>(discretization.cuts.mesh.bounding_box().lower);
  std::vector<Vector> motions(n * (n + 1) / 2, Vector(numbering.size()));
  discretization.for_each_cell(
      [&](const Cell<dim> &cell, const Element<dim> &element)
      {
        for (unsigned v = 0; v <= dim && !element.parts.empty(); ++v)
        {
          const std::size_t first = std::size_t{element.nodes[v]} * n;
          const Tensor<1, dim> arm = cell.vertices[v] - origin;
          for (unsigned i = 0, rotation = n; i < n; ++i)
          {
            motions[i][first + i] = 1;
            for (unsigned j = 0; j < i; ++j, ++rotation)
            {
              motions[rotation][first + i] = arm[j];
              motions[rotation][first + j] = -arm[i];
            }
          }
        }
      });
  return motions;
}

template class VertexSpace<2>;
template class VertexSpace<3>;
} // namespace kerf
