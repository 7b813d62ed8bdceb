#include <kerf/results/box_fit.h>
#include <kerf/results/recovery.h>

#include "mesh/ghost_exchange.h"

namespace kerf
{
namespace
{
/// A fit over two boxes sees the error's variation along their axis only. So a part's distance is
/// the sum over the axes of its mean over the two faces. A fit is kept only until its neighbours
/// have come.
template <int dim>
class BoxRecovery : public Recovery<dim>
{
public:
  BoxRecovery(const CutMesh<dim> &cuts, const unsigned degree, const unsigned n_components,
              const unsigned n_fields)
      : cuts(cuts), mesh(cuts.mesh), degree(degree), n_fields(n_fields), fitter(degree),
        first_part(mesh.n_cells() + 1), n_awaited(mesh.n_owned_cells()),
        by_column(std::size_t{n_components} * n_fields), squares(n_awaited.size() * n_fields)
  {
    for (unsigned c = 0; c < mesh.n_cells(); ++c)
      first_part[c + 1] = first_part[c] + cuts[c].pieces.size();
    parts.resize(first_part.back());
  }

  const Rule<dim> &rule(const Part<dim> &part) override
  {
    if (part.cut().is_cut())
      return part.piece.rule;
    if (part.piece.volume != whole_volume)
      whole = fitter.whole_rule(part.cell);
    whole_volume = part.piece.volume;
    return whole;
  }

  void add(const Part<dim> &part, Matrix samples) override
  {
    const unsigned cell = part.cell.index;
    close_cells_before(cell);
    std::unique_ptr<Fitted> &fitted = parts[first_part[cell] + part.index()];
    fitted = make_fitted();
    if (part.cut().is_cut())
    {
      fitted->fit = fitter.fit_columns(part.piece.rule, std::move(samples), cleared_columns());
      add_columns(1, &squares[cell * n_fields]);
    }
    else
      fitted->fit = {std::move(samples), {}, part.piece.volume};
  }

  std::vector<double> squared_distances() override
  {
    close_cells_before(mesh.n_owned_cells());
    share_with_ghosts();
    for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
      if (n_awaited[c] > 0)
      {
        for (unsigned face = 0; face < 2 * dim; ++face)
          for (const Neighbor &neighbor : mesh.neighbors(c, face))
            if (neighbor.cell >= mesh.n_owned_cells())
              compare_across(c, face, neighbor.cell);
        release(c);
      }
    return squares;
  }

private:
  struct Fitted
  {
    BoxFit fit;
    std::vector<double> sums; ///< For each axis and field, of the weighted distances.
    std::array<double, dim> weights{};
  };

  std::unique_ptr<Fitted> make_fitted() const
  {
    return std::make_unique<Fitted>(Fitted{{}, std::vector<double>(dim * n_fields)});
  }

  std::vector<double> &cleared_columns()
  {
    std::fill(by_column.begin(), by_column.end(), 0.);
    return by_column;
  }

  void add_columns(const double factor, double *by_field) const
  {
    for (std::size_t first = 0; first < by_column.size(); first += n_fields)
      for (std::size_t i = 0; i < n_fields; ++i)
        by_field[i] += factor * by_column[first + i];
  }

  /// Counts @p share of the latest distances in a mean.
  void count(Fitted &part, const unsigned axis, const double share, const double weight) const
  {
    add_columns(weight * share, &part.sums[axis * n_fields]);
    part.weights[axis] += weight;
  }

  void close_cells_before(const unsigned end)
  {
    for (; n_closed < end; ++n_closed)
    {
      const unsigned c = n_closed;
      for (unsigned face = 0; face < 2 * dim; ++face)
        for (const Neighbor &neighbor : mesh.neighbors(c, face))
          if (neighbor.cell > c)
            ++n_awaited[c];
          else if (neighbor.cell < c || face % 2 == 1)
          {
            compare_across(c, face, neighbor.cell);
            if (neighbor.cell < c && --n_awaited[neighbor.cell] == 0)
              release(neighbor.cell);
          }
      if (n_awaited[c] == 0)
        release(c);
    }
  }

  void release(const unsigned cell)
  {
    for (unsigned p = first_part[cell]; p < first_part[cell + 1]; ++p)
      if (const std::unique_ptr<Fitted> part = std::move(parts[p]))
        for (unsigned axis = 0; axis < dim; ++axis)
          for (std::size_t i = 0; i < n_fields && part->weights[axis] > 0; ++i)
            squares[cell * n_fields + i] += part->sums[axis * n_fields + i] / part->weights[axis];
  }

  void compare_across(const unsigned cell, const unsigned face, const unsigned neighbor)
  {
    compare(face % 2 == 1 ? cell : neighbor, face % 2 == 1 ? neighbor : cell, face / 2);
  }

  void compare(const unsigned lower, const unsigned upper, const unsigned axis)
  {
    if (&cuts[lower] == &cuts[upper] && !cuts[lower].is_cut())
    {
      Fitted *a = parts[first_part[lower]].get();
      Fitted *b = parts[first_part[upper]].get();
      if (a == nullptr)
        return;
      fitter.add_distances_along(axis, a->fit, b->fit, cleared_columns());
      count(*a, axis, 0.5, 1);
      count(*b, axis, 0.5, 1);
      return;
    }
    const Cell<dim> a = mesh.cell(lower);
    const Cell<dim> b = mesh.cell(upper);
    const bool is_lower_owned = lower < mesh.n_owned_cells();
    for (Joint joint : is_lower_owned ? cuts.joints(lower, 2 * axis + 1, {upper, 2 * axis})
                                      : cuts.joints(upper, 2 * axis, {lower, 2 * axis + 1}))
    {
      if (!is_lower_owned)
        std::swap(joint.here, joint.there);
      if (a.shape_class <= b.shape_class)
        compare_parts(a, joint.here, b, joint.there, 2 * axis + 1);
      else
        compare_parts(b, joint.there, a, joint.here, 2 * axis);
    }
  }

  /// @p small, which lies across @p face of @p large, is of the same size or half as large.
  void compare_parts(const Cell<dim> &large, const unsigned p, const Cell<dim> &small,
                     const unsigned q, const unsigned face)
  {
    const unsigned axis = face / 2;
    const bool is_equal = large.shape_class == small.shape_class;
    const double scale = is_equal ? 1 : 0.5;
    Point<dim> origin;
    for (unsigned d = 0; d < dim; ++d)
      origin[d] = small.sites[0][d] == large.sites[0][d] ? 0 : 0.5;
    origin[axis] = face % 2 == 1 ? 1 : -scale;

    // The cells share the distance as theory has it: in the ratio of h^(2k + 1).
    const double small_share = 1 / (1 + std::pow(scale, -2. * degree - 1));
    const double n_subfaces = is_equal ? 1 : 1U << (dim - 1);
    Fitted *a = parts[first_part[large.index] + p].get();
    Fitted *b = parts[first_part[small.index] + q].get();
    if (a == nullptr || b == nullptr)
      return;

    // A sliver says little about its neighbour's error.
    fitter.add_distances(a->fit, b->fit, origin, scale, cleared_columns());
    count(*a, axis, (1 - small_share) * n_subfaces, b->fit.volume / small.measure() / n_subfaces);
    count(*b, axis, small_share, a->fit.volume / large.measure());
  }

  void share_with_ghosts()
  {
    GhostExchange(mesh).run(
        [&](Archive &archive, const unsigned c)
        {
          for (unsigned p = first_part[c]; p < first_part[c + 1]; ++p)
          {
            bool is_kept = parts[p] != nullptr;
            archive(is_kept);
            if (is_kept && archive.is_reading)
              parts[p] = make_fitted();
            if (is_kept)
              archive(parts[p]->fit.volume, parts[p]->fit.values, parts[p]->fit.gram);
          }
        });
  }

  const CutMesh<dim> &cuts;
  const Mesh<dim> &mesh;
  unsigned degree;
  std::size_t n_fields;
  BoxFitter<dim> fitter;
  Rule<dim> whole;
  double whole_volume = 0;
  std::vector<unsigned> first_part;           ///< For each cell, its index into `parts`.
  std::vector<std::unique_ptr<Fitted>> parts; ///< Null without a volume or a material.
  unsigned n_closed = 0;                      ///< These cells have all of their fits.
  std::vector<std::uint8_t> n_awaited;        ///< For each closed cell, neighbours that are not.
  std::vector<double> by_column;              ///< The latest distances.
  std::vector<double> squares;
};
} // namespace

template <int dim>
std::unique_ptr<Recovery<dim>> make_box_recoveries(const CutMesh<dim> &cuts, const Space &space,
                                                   const unsigned n_components,
                                                   const unsigned n_fields)
{
  return std::make_unique<BoxRecovery<dim>>(cuts, std::max(space.degree, 1U), n_components,
                                            n_fields);
}

template <int dim>
std::unique_ptr<Recovery<dim>> make_box_recovery(const CutMesh<dim> &cuts, const Space &space,
                                                 const unsigned n_components)
{
  return make_box_recoveries(cuts, space, n_components, 1);
}

template std::unique_ptr<Recovery<2>> make_box_recoveries(const CutMesh<2> &, const Space &,
                                                          unsigned, unsigned);
template std::unique_ptr<Recovery<3>> make_box_recoveries(const CutMesh<3> &, const Space &,
                                                          unsigned, unsigned);
template std::unique_ptr<Recovery<2>> make_box_recovery(const CutMesh<2> &, const Space &,
                                                        unsigned);
template std::unique_ptr<Recovery<3>> make_box_recovery(const CutMesh<3> &, const Space &,
                                                        unsigned);
} // namespace kerf
