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
/// Smoothing node by node then needs as many times more iterations as the cell is long.
template <int dim>
bool is_stretched(const Cell<dim> &cell)
{
  constexpr double most_aspect_ratio = 3;
  double shortest = HUGE_VAL;
  double longest = 0;
  for (unsigned d = 0; d < dim; ++d)
  {
    shortest = std::min(shortest, cell.jacobian[d][d]);
    longest = std::max(longest, cell.jacobian[d][d]);
  }
  return !cell.is_simplex && longest > most_aspect_ratio * shortest;
}

template <int dim>
class Assembler
{
public:
  /// A null loading leaves the parts as they are.
  Assembler(const Discretization<dim> &discretization, const bool wants_matrix,
            const std::vector<const Loading<dim> *> &loadings = {nullptr})
      : discretization(discretization), method(discretization.method), cuts(discretization.cuts),
        numbering(*discretization.numbering), block(numbering.block_size()),
        face_choice(discretization), in_band(numbering.n_nodes())
  {
    for (const Loading<dim> *loading : loadings)
      cases.push_back({loading, Vector(numbering.size()), {}});
    if (wants_matrix)
      share = std::make_unique<MatrixBuilder<dim>>(discretization);
  }

  std::pair<SystemMatrix, std::vector<Load>> run()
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
    numbering.agree(in_band, std::bit_or<>());
    SystemMatrix matrix{
        discretization.numbering, share ? share->finish() : nullptr, {}, std::move(in_band)};
    if (matrix.share && discretization.fields.front().degree == 1)
      matrix.pieces = discretization.node_sets();

    std::vector<unsigned> counts(numbering.size());
    for (const auto &[unknown, value] : cases.front().fixed)
      ++counts[unknown];
    numbering.agree(counts);
    for (std::size_t unknown = 0; unknown < counts.size(); ++unknown)
      if (counts[unknown] > 0)
        matrix.fixed.push_back(unknown);

    std::vector<Load> loads;
    for (Case &each : cases)
    {
      numbering.collect(each.forces);
      std::fill(each.forces.begin() + static_cast<std::ptrdiff_t>(numbering.owned_size()),
                each.forces.end(), 0.);
      Load &load = loads.emplace_back(Load{std::move(each.forces), {}});
      Vector sums(numbering.size());
      for (const auto &[unknown, value] : each.fixed)
        sums[unknown] += value;
      numbering.agree(sums);
      for (const std::size_t unknown : matrix.fixed)
        load.fixed_values.push_back(sums[unknown] / counts[unknown]);
    }
    return {std::move(matrix), std::move(loads)};
  }

private:
  /// What makes two elements alike.
  using Kind = std::array<std::int64_t, 10>;

  struct Shared
  {
    unsigned handle = none;
    std::vector<std::vector<double>> loads; ///< Of each case.
  };

  struct Case
  {
    const Loading<dim> *loading;
    Vector forces;
    std::vector<std::pair<std::size_t, double>> fixed;
  };

  /// One for each case; the first takes the matrix.
  std::vector<LocalSystem> local_systems(const Element<dim> &element) const
  {
    std::vector<LocalSystem> locals;
    locals.reserve(cases.size());
    for (unsigned k = 0; k < cases.size(); ++k)
      locals.emplace_back(element.n_unknowns(), k == 0 && share != nullptr);
    return locals;
  }

  void add_cell(const Cell<dim> &cell, const Element<dim> &element)
  {
    if (element.parts.empty())
      return;
    const Part<dim> &first = element.parts.front();
    const auto is_enriched = [&](const unsigned node)
    { return discretization.fields[numbering.key(node).field].role == Field::Role::enrichment; };
    const bool is_cut = first.cut().is_cut() ||
                        (discretization.fields.size() > 1 &&
                         std::any_of(element.nodes.begin(), element.nodes.end(), is_enriched));
    // The cases follow each other closely, so that they find the last one's tables.
    std::vector<LocalSystem> locals;
    const auto integrate = [&](const auto &where, const auto integrand)
    {
      if (locals.empty())
        locals = local_systems(element);
      for (unsigned k = 0; k < cases.size(); ++k)
        (method.*integrand)(where.under(cases[k].loading), locals[k]);
    };
    discretization.for_each_boundary(cell, element,
                                     [&](const Boundary<dim> &boundary)
                                     { integrate(boundary, &Method<dim>::integrate_boundary); });
    // Nitsche's terms on a whole face are no harder to smooth than a discontinuous method's others.
    if (is_cut || is_stretched(cell) ||
        (!locals.empty() && !locals.front().matrix.empty() &&
         !is_discontinuous<dim>(discretization.fields.front())))
      for (const unsigned node : element.nodes)
        in_band[node] = 1;

    if (!is_cut && cell.shape_class != none && first.has_constant_moduli())
      add_shared({cell.shape_class, cell.hanging.code(), first.piece.label, -1}, element,
                 [&](const Loading<dim> *loading, LocalSystem &local)
                 { method.integrate_part(first.under(loading), local); });
    else
      for (const Part<dim> &part : element.parts)
        integrate(part, &Method<dim>::integrate_part);

    for_each_interface(element, [&](const Interface<dim> &interface)
                       { integrate(interface, &Method<dim>::integrate_interface); });
    add(element, locals);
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
      const auto integrate = [&](const Loading<dim> *loading, LocalSystem &local)
      {
        if (!local.wants_matrix() && !space.faces_see_cut) // Then they have no load.
          return;
        const Rule<dim> rule = whole_face_rule(here, face.face, space.cut.n_points);
        method.integrate_face(
            {a.under(loading), b.under(loading), face.face, face.neighbor.face, rule}, local);
      };

      if (here.shape_class != none && a.has_constant_moduli() && b.has_constant_moduli() &&
          !(space.faces_see_cut && (cut.is_cut() || cut_there.is_cut())))
      {
        Kind kind{here.shape_class,  here.hanging.code(),  a.piece.label, face.face,
                  there.shape_class, there.hanging.code(), b.piece.label};
        for (unsigned d = 0; d < dim; ++d)
          kind[7 + d] = there.sites[0][d] - here.sites[0][d];
        // The sizes count too, and the support, by which a method may weigh its terms.
        kind[3] += 8 * (a.n_unknowns + (std::int64_t{b.n_unknowns} << 16U));
        kind[0] -=
            std::ilogb(std::max(a.piece.support, b.piece.support)) * (std::int64_t{1} << 32U);
        add_shared(kind, element, integrate);
      }
      else
      {
        std::vector<LocalSystem> locals = local_systems(element);
        for (unsigned k = 0; k < cases.size(); ++k)
          integrate(cases[k].loading, locals[k]);
        add(element, locals);
      }
    }
  }

  template <typename Integrate>
  void add_shared(const Kind &kind, const Element<dim> &element, const Integrate &integrate)
  {
    const auto [entry, is_new] = kinds.try_emplace(kind);
    Shared &shared = entry->second;
    shared.loads.resize(cases.size());
    const bool sees_loads = element.parts.size() == 1 || method.space.faces_see_cut;
    for (unsigned k = 0; k < cases.size(); ++k)
    {
      if (is_new ||
          (sees_loads && !element.parts.front().under(cases[k].loading).has_constant_loads()))
      {
        LocalSystem local(element.n_unknowns(), is_new && k == 0 && share != nullptr);
        integrate(cases[k].loading, local);
        if (!local.matrix.empty())
          shared.handle = share->share(element, std::move(local.matrix));
        shared.loads[k] = std::move(local.load);
      }
      add_forces(discretization, element, shared.loads[k], cases[k].forces);
    }
    if (shared.handle != none)
      share->add(shared.handle, element);
  }

  void add(const Element<dim> &element, std::vector<LocalSystem> &locals)
  {
    if (!locals.empty() && !locals.front().matrix.empty())
      share->add(element, std::move(locals.front().matrix));
    for (unsigned k = 0; k < locals.size(); ++k)
    {
      add_forces(discretization, element, locals[k].load, cases[k].forces);
      for (const auto &[unknown, value] : locals[k].fixed)
        cases[k].fixed.emplace_back(
            std::size_t{element.nodes.at(unknown / block)} * block + unknown % block, value);
    }
  }

  const Discretization<dim> &discretization;
  const Method<dim> &method;
  const CutMesh<dim> &cuts;
  const Numbering &numbering;
  unsigned block;
  FaceChoice face_choice;
  std::unique_ptr<MatrixBuilder<dim>> share;
  std::vector<Case> cases;
  Flags in_band;
  std::map<Kind, Shared> kinds;
};
} // namespace

template <int dim>
LinearSystem assemble(const Discretization<dim> &discretization)
{
  auto [matrix, loads] = Assembler<dim>(discretization, true).run();
  return {std::move(matrix), std::move(loads.front())};
}

template <int dim>
std::pair<SystemMatrix, std::vector<Load>> assemble_cases(const Discretization<dim> &discretization,
                                                          const std::vector<Loading<dim>> &loadings)
{
  std::vector<const Loading<dim> *> addresses;
  addresses.reserve(loadings.size());
  for (const Loading<dim> &loading : loadings)
    addresses.push_back(&loading);
  return Assembler<dim>(discretization, true, addresses).run();
}

template <int dim>
Load assemble_load(const Discretization<dim> &discretization)
{
  return std::move(Assembler<dim>(discretization, false).run().second.front());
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
  template std::pair<SystemMatrix, std::vector<Load>> assemble_cases(                              \
      const Discretization<dim> &, const std::vector<Loading<(dim)>> &);                           \
  template Load assemble_load(const Discretization<dim> &);                                        \
  template void add_forces(const Discretization<dim> &, const Element<dim> &,                      \
                           const std::vector<double> &, Vector &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf
