#include <kerf/solver/algebraic_multigrid.h>
#include <kerf/solver/complete_rows.h>
#include <kerf/solver/mixed_iteration.h>
#include <kerf/solver/scaling.h>
#include <kerf/system/element_operator.h>
#include <kerf/system/mixed.h>

namespace kerf
{
namespace
{
/// Solves exactly for the selected unknowns, with the others held at zero.
class BandSolver
{
public:
  BandSolver(const SystemMatrix &whole, const SparseMatrix &entries, const Flags &selected)
  {
    std::vector<Key> keys;
    std::vector<unsigned> members;
    for (unsigned i = 0; i < selected.size(); ++i)
      if (selected[i] != 0)
      {
        keys.push_back(whole.numbering->key(i));
        members.push_back(i);
      }
    std::vector<unsigned> renumbering;
    band.numbering = std::make_shared<Numbering>(keys, 1, renumbering);
    sources.resize(keys.size());
    std::vector<unsigned> place(selected.size());
    for (unsigned i = 0; i < members.size(); ++i)
    {
      sources[renumbering[i]] = members[i];
      place[members[i]] = renumbering[i];
    }

    auto share = std::make_unique<SparseMatrix>(keys.size(), 1);
    RowBuilder builder(*share);
    for (const unsigned row : sources)
    {
      for (std::size_t k = entries.start[row]; k < entries.start[row + 1]; ++k)
        if (selected[entries.columns[k]] != 0)
          builder.add(place[entries.columns[k]], 1, entries.block(k));
      builder.end_row();
    }
    band.share = std::move(share);
    if (band.numbering->global_size() > 0)
      solver.emplace(band);
  }

  void correct(const Vector &residual, Vector &x) const
  {
    if (!solver)
      return;
    const std::size_t n_owned = band.numbering->owned_size();
    Vector b(sources.size());
    for (std::size_t i = 0; i < n_owned; ++i)
      b[i] = residual[sources[i]];
    Vector correction(sources.size());
    solver->substitute(b, correction);
    for (std::size_t i = 0; i < n_owned; ++i)
      x[sources[i]] += correction[i];
  }

private:
  SystemMatrix band;
  std::vector<unsigned> sources; ///< For each unknown, its index in the whole.
  std::optional<DirectSolver> solver;
};

/// Approximately inverts [D, C; C^T, -J], for a diagonal D, through T = C^T D^-1 C + J.
class SchurSolver
{
public:
  /// @p compliance is 1 / D, and 0 for multipliers and fixed unknowns.
  SchurSolver(const Numbering &whole, const SparseMatrix &entries, const Flags &is_multiplier,
              Vector compliance)
      : compliance(std::move(compliance)), coupling(whole.n_owned_nodes(), 1),
        own_node(whole.n_owned_nodes(), none)
  {
    gather_rows(whole, entries, is_multiplier);
    const unsigned n = schur.numbering->n_nodes();
    const Buckets<std::pair<unsigned, double>> uses(
        n,
        [&](const auto &give)
        {
          for (unsigned row = 0; row < own_node.size(); ++row)
            if (own_node[row] != none)
              give(own_node[row], {row, -1.});
            else
              for (std::size_t k = coupling.start[row]; k < coupling.start[row + 1]; ++k)
                give(coupling.columns[k], {row, this->compliance[row] * coupling.values[k]});
        });
    auto share = std::make_unique<SparseMatrix>(n, 1);
    RowBuilder builder(*share);
    for (unsigned node = 0; node < n; ++node, builder.end_row())
      for (const auto &[row, factor] : uses[node])
        for (std::size_t k = coupling.start[row]; k < coupling.start[row + 1]; ++k)
          builder.add(coupling.columns[k], factor, coupling.block(k));
    schur.share = std::move(share);
    multigrid.emplace(schur);
  }

  void correct(const Vector &residual, Vector &x) const
  {
    Vector b(schur.numbering->size());
    for (unsigned row = 0; row < own_node.size(); ++row)
      if (own_node[row] != none)
        b[own_node[row]] -= residual[row];
      else
        for (std::size_t k = coupling.start[row]; k < coupling.start[row + 1]; ++k)
          b[coupling.columns[k]] += coupling.values[k] * compliance[row] * residual[row];
    schur.numbering->collect(b);
    Vector potential;
    multigrid->apply(b, potential);
    schur.numbering->update_ghosts(potential);

    for (unsigned row = 0; row < own_node.size(); ++row)
    {
      double rest = residual[row];
      for (std::size_t k = coupling.start[row]; k < coupling.start[row + 1]; ++k)
        rest -= coupling.values[k] * potential[coupling.columns[k]];
      x[row] += own_node[row] != none ? potential[own_node[row]] : compliance[row] * rest;
    }
  }

private:
  /// Sets `coupling`, and numbers the multipliers in it, some of which may be new to the rank.
  void gather_rows(const Numbering &whole, const SparseMatrix &entries, const Flags &is_multiplier)
  {
    SparseMatrix columns(whole.n_nodes(), 1);
    RowBuilder filter(columns);
    for (unsigned row = 0; row < whole.n_nodes(); ++row, filter.end_row())
      for (std::size_t k = entries.start[row]; k < entries.start[row + 1]; ++k)
        if (is_multiplier[entries.columns[k]] != 0 && entries.values[k] != 0)
          filter.add(entries.columns[k], 1, entries.block(k));
    const CompleteRows rows(std::move(columns), whole);

    std::vector<Key> keys;
    std::vector<unsigned> places(rows.n_nodes(), none);
    const auto place_of = [&](const unsigned node)
    {
      if (places[node] == none)
      {
        places[node] = keys.size();
        keys.push_back({{static_cast<std::int64_t>(rows.global_index(node)), 0, 0}, 0, 0, 0});
      }
      return places[node];
    };
    for (unsigned row = 0; row < own_node.size(); ++row)
    {
      if (is_multiplier[row] != 0)
        own_node[row] = place_of(row);
      rows.for_each_entry(row,
                          [&](const unsigned column, const double *entry)
                          {
                            coupling.columns.push_back(place_of(column));
                            coupling.values.push_back(*entry);
                          });
      coupling.start.push_back(coupling.columns.size());
    }

    std::vector<unsigned> renumbering;
    schur.numbering = std::make_shared<Numbering>(keys, 1, renumbering);
    for (std::vector<unsigned> *nodes : {&coupling.columns, &own_node})
      for (unsigned &node : *nodes)
        node = node == none ? none : renumbering[node];
  }

  Vector compliance;
  SparseMatrix coupling; ///< The owned rows of [C; -J], with the nodes of `schur` as columns.
  std::vector<unsigned> own_node; ///< Of each owned multiplier, in `schur`.
  SystemMatrix schur;
  std::optional<AlgebraicMultigrid> multigrid;
};

/// The diagonal is then far from the cell's matrix. A cube's simplex is over three times as full.
template <int dim>
bool is_flat(const Cell<dim> &cell)
{
  constexpr double least_fullness = dim == 2 ? 0.075 : 0.0096;
  return cell.measure() < least_fullness * std::pow(cell.diameter(), dim);
}

/// The free unknowns of the cut cells, of the cells across their faces, and of flat cells.
template <int dim>
Flags band_of(const Discretization<dim> &discretization, const SystemMatrix &matrix)
{
  Flags band = matrix.in_band;
  Element<dim> element;
  for (const InnerFace &face : discretization.faces)
    for (const unsigned index : {face.cell, face.neighbor.cell})
    {
      const Cell<dim> cell = discretization.cuts.mesh.cell(index);
      discretization.select(cell, element);
      for (const unsigned node : element.nodes)
        band[node] = 1;
    }
  discretization.for_each_cell(
      [&](const Cell<dim> &cell, const Element<dim> &own)
      {
        if (is_flat(cell))
          for (const unsigned node : own.nodes)
            band[node] = 1;
      });
  matrix.numbering->agree(band, std::bit_or<>());
  for (const std::size_t unknown : matrix.fixed)
    band[unknown] = 0;
  return band;
}

/// The diagonal without the terms on interfaces and boundaries, which all lie in the @p band.
template <int dim>
Vector bulk_diagonal(const Discretization<dim> &discretization, const SystemMatrix &matrix,
                     const Flags &band)
{
  ElementOperator bulk(band.size(), 1);
  const auto add = [&](const Element<dim> &element, const LocalSystem &local)
  {
    if (!local.matrix.empty())
      bulk.add(local.matrix, element.nodes);
  };
  discretization.for_each_cell(
      [&](const Cell<dim> &, const Element<dim> &element)
      {
        if (std::none_of(element.nodes.begin(), element.nodes.end(),
                         [&](unsigned node) { return band[node] != 0; }))
          return;
        LocalSystem local(element.n_unknowns(), true);
        for (const Part<dim> &part : element.parts)
          discretization.method.integrate_part(part, local);
        add(element, local);
      });
  for_each_face_term<dim>(discretization, add);

  Vector diagonal = bulk.diagonal();
  matrix.numbering->agree(diagonal);
  const Vector full = matrix.diagonal();
  for (std::size_t i = 0; i < full.size(); ++i)
    if (band[i] == 0 || diagonal[i] == 0)
      diagonal[i] = full[i];
  return diagonal;
}

struct MixedPreconditioner
{
  template <int dim>
  MixedPreconditioner(const Discretization<dim> &discretization, const SystemMatrix &matrix)
      : matrix(matrix)
  {
    const SparseMatrix entries = assembled_share(matrix);
    scale = unit_scale(matrix, entries);
    const Flags in_band = band_of(discretization, matrix);
    band.emplace(matrix, entries, in_band);

    Vector compliance = bulk_diagonal(discretization, matrix, in_band);
    Flags is_multiplier(compliance.size());
    for (unsigned i = 0; i < compliance.size(); ++i)
    {
      is_multiplier[i] = matrix.numbering->key(i).field;
      compliance[i] = is_multiplier[i] == 0 && compliance[i] > 0 ? 1 / compliance[i] : 0;
    }
    matrix.clear_fixed(compliance);
    for (const std::size_t unknown : matrix.fixed)
      is_multiplier[unknown] = 0; // A body without prescribed values has one pinned.
    schur.emplace(*matrix.numbering, entries, is_multiplier, std::move(compliance));
  }

  void operator()(const Vector &b, Vector &x) const
  {
    const auto residual = [&]() -> const Vector &
    {
      matrix.apply(x, work);
      std::transform(b.begin(), b.end(), work.begin(), work.begin(), std::minus<>());
      return work;
    };
    x.assign(b.size(), 0.);
    band->correct(b, x);
    schur->correct(residual(), x);
    band->correct(residual(), x);
  }

  const SystemMatrix &matrix;
  Vector scale;
  std::optional<BandSolver> band;
  std::optional<SchurSolver> schur;
  mutable Vector work;
};
} // namespace

template <int dim>
Iteration mixed_iteration(const Discretization<dim> &discretization, const SystemMatrix &matrix)
{
  // Face terms that follow the cut leave slivers without support.
  if (!is_mixed(discretization) || discretization.method.space.faces_see_cut)
    return {};
  const auto inverse = std::make_shared<MixedPreconditioner>(discretization, matrix);
  return [inverse, &matrix](const Vector &b, const SolverSettings &settings, Vector &x)
  { return gmres(matrix, std::cref(*inverse), inverse->scale, b, settings, x); };
}

template Iteration mixed_iteration(const Discretization<2> &, const SystemMatrix &);
template Iteration mixed_iteration(const Discretization<3> &, const SystemMatrix &);
} // namespace kerf
