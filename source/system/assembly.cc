#include <kerf/system/assembly.h>
#include <kerf/system/bodies.h>
#include <kerf/system/face_choice.h>

#include "matrix_builder.h"
#include "structure.h"

#include <map>

namespace kerf
{
namespace
{
template <int dim>
class Assembler
{
public:
  Assembler(const Discretization<dim> &discretization, const bool wants_matrix)
      : discretization(discretization), method(discretization.method), cuts(discretization.cuts),
        numbering(*discretization.numbering), block(numbering.block_size()),
        face_choice(discretization), forces(numbering.size()), in_band(numbering.n_nodes())
  {
    if (wants_matrix)
      share = std::make_unique<MatrixBuilder<dim>>(discretization);
  }

  LinearSystem run()
  {
    parallel::together(
        [&]
        {
          discretization.for_each_cell([&](const Cell<dim> &cell, const Element<dim> &element)
                                       { add_cell(cell, element); });
          if (share || method.space.faces_see_cut)
            for (const InnerFace &face : discretization.faces)
              add_face(face);
        });
    numbering.collect(forces);
    std::fill(forces.begin() + static_cast<std::ptrdiff_t>(numbering.owned_size()), forces.end(),
              0.);
    numbering.agree(in_band, std::bit_or<>());

    LinearSystem system{
        {discretization.numbering, share ? share->finish() : nullptr, {}, std::move(in_band)},
        {std::move(forces), {}}};
    if (system.matrix.share && discretization.fields.front().degree == 1)
      system.matrix.pieces = discretization.node_sets();

    Vector sums(numbering.size());
    std::vector<unsigned> counts(numbering.size());
    for (const auto &[unknown, value] : fixed)
    {
      sums[unknown] += value;
      ++counts[unknown];
    }
    numbering.agree(sums);
    numbering.agree(counts);
    for (std::size_t unknown = 0; unknown < counts.size(); ++unknown)
      if (counts[unknown] > 0)
      {
        system.matrix.fixed.push_back(unknown);
        system.load.fixed_values.push_back(sums[unknown] / counts[unknown]);
      }
    return system;
  }

private:
  /// What makes two elements alike.
  using Kind = std::array<std::int64_t, 10>;

  struct Shared
  {
    unsigned handle = none;
    std::vector<double> load;
  };

  void add_cell(const Cell<dim> &cell, const Element<dim> &element)
  {
    if (element.parts.empty())
      return;
    const Part<dim> &first = element.parts.front();
    const Material &material = first.material();
    const auto is_enriched = [&](const unsigned node)
    { return discretization.fields[numbering.key(node).field].role == Field::Role::enrichment; };
    const bool is_cut = first.cut().is_cut() ||
                        (discretization.fields.size() > 1 &&
                         std::any_of(element.nodes.begin(), element.nodes.end(), is_enriched));
    LocalSystem local(element.n_unknowns(), share != nullptr);
    discretization.for_each_boundary(cell, element,
                                     [&](const Boundary<dim> &boundary)
                                     { method.integrate_boundary(boundary, local); });
    // Nitsche's terms on a whole face are no harder to smooth than a discontinuous method's others.
    if (is_cut || (!local.matrix.empty() && !is_discontinuous<dim>(discretization.fields.front())))
      for (const unsigned node : element.nodes)
        in_band[node] = 1;

    if (!is_cut && cell.shape_class != none && material.moduli.is_constant())
      add_shared({cell.shape_class, cell.hanging.code(), first.piece.label, -1}, element,
                 material.source.is_constant() && material.eigenstrain.is_constant(),
                 [&](LocalSystem &system) { method.integrate_part(first, system); });
    else
      for (const Part<dim> &part : element.parts)
        method.integrate_part(part, local);

    for_each_interface(element, [&](const Interface<dim> &interface)
                       { method.integrate_interface(interface, local); });
    add(element, local);
  }

  void add_face(const InnerFace &face)
  {
    const Cell<dim> here = cuts.mesh.cell(face.cell);
    const Cell<dim> there = cuts.mesh.cell(face.neighbor.cell);
    const CutCell<dim> &cut = cuts[here.index];
    const CutCell<dim> &cut_there = cuts[there.index];
    const Space &space = method.space;
    for (const auto &[piece, piece_there, area] :
         space.per_material ? cuts.joints(face.cell, face.face, face.neighbor)
                            : std::vector<Joint>{{0, 0, 0}})
    {
      if (!(face_choice.is_needed(here.index, piece, face.face) ||
            face_choice.is_needed(there.index, piece_there, face.neighbor.face)))
        continue;
      Element<dim> element;
      discretization.add_part(here, piece, element);
      discretization.add_part(there, piece_there, element);
      if (element.parts.size() < 2)
        continue;
      const Part<dim> &a = element.parts[0];
      const Part<dim> &b = element.parts[1];
      const auto integrate = [&](LocalSystem &local)
      {
        const Rule<dim> rule = whole_face_rule(here, face.face, space.cut.n_points);
        method.integrate_face({a, b, face.face, face.neighbor.face, rule}, local);
      };

      if (here.shape_class != none && a.material().moduli.is_constant() &&
          b.material().moduli.is_constant() &&
          !(space.faces_see_cut && (cut.is_cut() || cut_there.is_cut())))
      {
        Kind kind{here.shape_class,  here.hanging.code(),  a.piece.label, face.face,
                  there.shape_class, there.hanging.code(), b.piece.label};
        for (unsigned d = 0; d < dim; ++d)
          kind[7 + d] = there.sites[0][d] - here.sites[0][d];
        kind[3] += 8 * (a.n_unknowns + (std::int64_t{b.n_unknowns} << 16U));
        kind[0] -=
            std::ilogb(std::max(a.piece.support, b.piece.support)) * (std::int64_t{1} << 32U);
        add_shared(kind, element, !space.faces_see_cut || a.material().eigenstrain.is_constant(),
                   integrate);
      }
      else
      {
        LocalSystem local(element.n_unknowns(), share != nullptr);
        integrate(local);
        add(element, local);
      }
    }
  }

  template <typename Integrate>
  void add_shared(const Kind &kind, const Element<dim> &element, const bool same_load,
                  const Integrate &integrate)
  {
    const auto [entry, is_new] = kinds.try_emplace(kind);
    Shared &shared = entry->second;
    if (is_new || !same_load)
    {
      LocalSystem local(element.n_unknowns(), is_new && share != nullptr);
      integrate(local);
      if (!local.matrix.empty())
        shared.handle = share->share(element, std::move(local.matrix));
      shared.load = std::move(local.load);
    }
    if (shared.handle != none)
      share->add(shared.handle, element);
    add_forces(discretization, element, shared.load, forces);
  }

  void add(const Element<dim> &element, LocalSystem &local)
  {
    if (!local.matrix.empty())
      share->add(element, std::move(local.matrix));
    add_forces(discretization, element, local.load, forces);
    for (const auto &[unknown, value] : local.fixed)
      fixed.emplace_back(std::size_t{element.nodes.at(unknown / block)} * block + unknown % block,
                         value);
  }

  const Discretization<dim> &discretization;
  const Method<dim> &method;
  const CutMesh<dim> &cuts;
  const Numbering &numbering;
  unsigned block;
  FaceChoice face_choice;
  std::unique_ptr<MatrixBuilder<dim>> share;
  Vector forces;
  Flags in_band;
  std::vector<std::pair<std::size_t, double>> fixed;
  std::map<Kind, Shared> kinds;
};
} // namespace

template <int dim>
LinearSystem assemble(const Discretization<dim> &discretization)
{
  return Assembler<dim>(discretization, true).run();
}

template <int dim>
Load assemble_load(const Discretization<dim> &discretization)
{
  return Assembler<dim>(discretization, false).run().load;
}

template <int dim>
void add_forces(const Discretization<dim> &discretization, const Element<dim> &element,
                const std::vector<double> &local, Vector &forces)
{
  if (std::all_of(local.begin(), local.end(), [](double force) { return force == 0; }))
    return;
  const unsigned block = discretization.numbering->block_size();
  Matrix by_node(element.nodes.size(), block);
  std::copy(local.begin(), local.end(), by_node.row(0));
  if (const Matrix hanging = discretization.hanging_matrix(element); !hanging.empty())
    by_node = transposed_product(hanging, by_node);
  for (unsigned i = 0; i < by_node.n_rows(); ++i)
    for (unsigned c = 0; c < block; ++c)
      forces[std::size_t{element.nodes[i]} * block + c] += by_node(i, c);
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template LinearSystem assemble(const Discretization<dim> &);                                     \
  template Load assemble_load(const Discretization<dim> &);                                        \
  template void add_forces(const Discretization<dim> &, const Element<dim> &,                      \
                           const std::vector<double> &, Vector &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
