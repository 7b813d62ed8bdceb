#include <kerf/results/box_fit.h>
#include <kerf/results/recovery.h>

#include "mesh/ghost_exchange.h"

namespace kerf
{
namespace
{
/// A fit over two boxes sees the error's variation along their axis only. So a part's distance is
/// the sum over the axes of its mean over the two faces.
template <int dim>
class BoxRecovery : public Recovery<dim>
{
public:
  BoxRecovery(const CutMesh<dim> &cuts, const unsigned degree, const unsigned n_components)
      : cuts(cuts), mesh(cuts.mesh), degree(degree), n_components(n_components), fitter(degree),
        first_part(mesh.n_cells() + 1), squares(mesh.n_owned_cells())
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
    parts[first_part[cell] + part.index()].fit =
        part.cut().is_cut() ? fitter.fit(part.piece.rule, std::move(samples), squares[cell])
                            : BoxFit{std::move(samples), {}, part.piece.volume};
  }

  std::vector<double> squared_distances() override
  {
    share_with_ghosts();
    for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
      for (unsigned face = 0; face < 2 * dim; ++face)
        for (const Neighbor &neighbor : mesh.neighbors(c, face))
          if (face % 2 == 1)
            compare(c, neighbor.cell, face / 2);
          else if (neighbor.cell >= mesh.n_owned_cells())
            compare(neighbor.cell, c, face / 2);

    for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
      for (unsigned p = first_part[c]; p < first_part[c + 1]; ++p)
        for (const Mean &mean : parts[p].along)
          squares[c] += mean.weight > 0 ? mean.sum / mean.weight : 0;
    return squares;
  }

private:
  struct Mean
  {
    double sum = 0;
    double weight = 0;

    void add(const double value, const double its_weight)
    {
      sum += its_weight * value;
      weight += its_weight;
    }
  };

  struct Fitted
  {
    BoxFit fit; ///< Of no volume in a void.
    std::array<Mean, dim> along;
  };

  void compare(const unsigned lower, const unsigned upper, const unsigned axis)
  {
    if (&cuts[lower] == &cuts[upper] && !cuts[lower].is_cut())
    {
      Fitted &a = parts[first_part[lower]];
      Fitted &b = parts[first_part[upper]];
      if (a.fit.volume == 0)
        return;
      const double half = fitter.distance_along(axis, a.fit, b.fit) / 2;
      a.along[axis].add(half, 1);
      b.along[axis].add(half, 1);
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
    Fitted &a = parts[first_part[large.index] + p];
    Fitted &b = parts[first_part[small.index] + q];
    if (a.fit.volume == 0 || b.fit.volume == 0)
      return;

    // A sliver says little about its neighbour's error.
    const double distance = fitter.distance(a.fit, b.fit, origin, scale);
    a.along[axis].add((1 - small_share) * distance * n_subfaces,
                      b.fit.volume / small.measure() / n_subfaces);
    b.along[axis].add(small_share * distance, a.fit.volume / large.measure());
  }

  void share_with_ghosts()
  {
    GhostExchange(mesh).run(
        [&](Archive &archive, const unsigned c)
        {
          for (unsigned p = first_part[c]; p < first_part[c + 1]; ++p)
            archive(parts[p].fit.volume, parts[p].fit.values, parts[p].fit.gram);
        });
  }

  const CutMesh<dim> &cuts;
  const Mesh<dim> &mesh;
  unsigned degree;
  unsigned n_components;
  BoxFitter<dim> fitter;
  Rule<dim> whole;
  double whole_volume = 0;
  std::vector<unsigned> first_part; ///< For each cell, its index into `parts`.
  std::vector<Fitted> parts;
  std::vector<double> squares;
};
} // namespace

template <int dim>
std::unique_ptr<Recovery<dim>> make_box_recovery(const CutMesh<dim> &cuts, const Space &space,
                                                 const unsigned n_components)
{
  return std::make_unique<BoxRecovery<dim>>(cuts, std::max(space.degree, 1U), n_components);
}

template std::unique_ptr<Recovery<2>> make_box_recovery(const CutMesh<2> &, const Space &,
                                                        unsigned);
template std::unique_ptr<Recovery<3>> make_box_recovery(const CutMesh<3> &, const Space &,
                                                        unsigned);
} // namespace kerf
