#include "shards.h"

#include <kerf/cut/flat_cut.h>

#include "partition.h"

namespace kerf
{
namespace
{
template <int dim>
Point<dim> middle_of(const Simplex<dim> &simplex)
{
  Point<dim> sum;
  for (unsigned v = 0; v < simplex.n_vertices; ++v)
    sum += simplex.vertices[v];
  return sum / simplex.n_vertices;
}

/// Divides simplices of one box by linear functions.
template <int dim>
class Splitter
{
public:
  using Values = std::array<double, dim + 1>;
  /// The index of the piece with these negative functions at a point.
  using PieceOf = std::function<unsigned(unsigned signs, const Point<dim> &)>;

  Splitter(const CutCell<dim> &cut, const Cell<dim> &cell, Shards<dim> &shards)
      : cut(cut), cell(cell), shards(shards)
  {
  }

  /// @p functions are given at the vertices of @p whole.
  void add(const Simplex<dim> &whole, const std::vector<Values> &functions, const PieceOf &piece_of,
           const cut::Leaf *leaf = nullptr)
  {
    Tensor<2, dim> edges;
    for (unsigned d = 0; d < dim; ++d)
      edges[d] = whole.vertices[d + 1] - whole.vertices[0];
    const Tensor<2, dim> inverse = invert(edges);
    std::vector<Tensor<1, dim>> slopes;
    for (const Values &values : functions)
    {
      Tensor<1, dim> rises;
      for (unsigned d = 0; d < dim; ++d)
        rises[d] = values[d + 1] - values[0];
      slopes.push_back(inverse * rises);
    }

    // A facet remembers the function that vanishes on it.
    struct Fragment
    {
      Simplex<dim> simplex;
      unsigned signs;
      unsigned function;
    };
    std::vector<Fragment> fragments{{whole, 0, none}};
    for (unsigned f = 0; f < functions.size(); ++f)
      for (const auto &[simplex, signs, function] : std::exchange(fragments, {}))
      {
        Values values{};
        for (unsigned v = 0; v < simplex.n_vertices; ++v)
          values[v] = functions[f][0] + slopes[f] * (simplex.vertices[v] - whole.vertices[0]);
        Halves<dim> halves;
        halves.add(simplex, values);
        for (const Simplex<dim> &half : halves.inside)
          fragments.push_back({half, signs | 1U << f, function});
        for (const Simplex<dim> &half : halves.outside)
          fragments.push_back({half, signs, function});
        for (unsigned i = 0; i < halves.facets.size() && function == none; ++i)
          fragments.push_back({halves.facets[i], signs, f});
      }
    for (const auto &[simplex, signs, function] : fragments)
      if (const unsigned piece = piece_of(signs, middle_of(simplex)); function != none)
        add_facet({simplex, none, slopes[function] * cell.inverse_jacobian, leaf, function},
                  piece_of(signs | 1U << function, middle_of(simplex)), piece);
      else if (piece < shards.of_pieces.size())
        shards.of_pieces[piece].push_back(simplex);
  }

private:
  void add_facet(const typename Shards<dim>::Facet &facet, const unsigned behind,
                 const unsigned ahead)
  {
    for (unsigned p = 0; p < cut.sides.size(); ++p)
      if (cut.sides[p] == std::array{behind, ahead} || cut.sides[p] == std::array{ahead, behind})
        shards.facets.push_back(
            {facet.simplex, p,
             (cut.sides[p][0] == behind ? 1 : -1) * facet.normal / facet.normal.norm(), facet.leaf,
             facet.sheet});
  }

  const CutCell<dim> &cut;
  const Cell<dim> &cell;
  Shards<dim> &shards;
};

template <int dim>
std::vector<Simplex<dim>> simplices_of(const Box &box, const unsigned n)
{
  const UnitBox<dim> whole{to_point<dim>(box.lower), to_point<dim>(box.upper)};
  std::vector<Simplex<dim>> simplices;
  for (unsigned i = 0; i < power(n, dim); ++i)
  {
    UnitBox<dim> fractions;
    for (unsigned d = 0; d < dim; ++d)
    {
      fractions.lower[d] = static_cast<double>(grid_position<dim>(i, n)[d]) / n;
      fractions.upper[d] = (grid_position<dim>(i, n)[d] + 1.) / n;
    }
    for (const Simplex<dim> &simplex :
         UnitBox<dim>{whole.at(fractions.lower), whole.at(fractions.upper)}.simplices())
      simplices.push_back(simplex);
  }
  return simplices;
}
} // namespace

template <int dim>
Shards<dim>::Shards(const CutMesh<dim> &cuts, const Cell<dim> &cell, const unsigned n,
                    const std::size_t most_leaves)
    : of_pieces(cuts[cell.index].pieces.size())
{
  const CutCell<dim> &cut = cuts[cell.index];
  Splitter<dim> splitter(cut, cell, *this);
  const bool is_sampled = !cut.partition || cut.partition->leaves.size() > most_leaves;
  if (is_sampled)
    for (const Simplex<dim> &simplex :
         simplices_of<dim>(cut::Partition::whole(dim, 0).leaves[0].box, cut.partition ? n + 1 : n))
    {
      std::vector<unsigned> pieces;
      std::vector<typename Splitter<dim>::Values> functions;
      for (unsigned v = 0; v <= dim; ++v)
      {
        const unsigned piece = cuts.piece_at(cell, simplex.vertices[v]);
        const unsigned f = std::find(pieces.begin(), pieces.end(), piece) - pieces.begin();
        if (f == pieces.size())
        {
          pieces.push_back(piece);
          functions.emplace_back().fill(1);
        }
        functions[f][v] = -1;
      }
      functions.pop_back();
      splitter.add(simplex, functions,
                   [&](const unsigned signs, auto &)
                   { return pieces[__builtin_ctz(signs | 1U << functions.size())]; });
    }
  else
    for (const cut::Leaf &leaf : cut.partition->leaves)
    {
      double longest = 0;
      for (unsigned d = 0; d < dim; ++d)
        longest = std::max(longest, leaf.box.upper[d] - leaf.box.lower[d]);
      const auto piece_of = [&](const unsigned signs, const Point<dim> &point)
      {
        return cut.index_of_number(
            leaf.parts[leaf.find_part(signs, leaf.from_cell(to_coordinates(point)))].piece);
      };
      for (const Simplex<dim> &simplex : simplices_of<dim>(leaf.box, std::ceil(n * longest)))
      {
        std::vector<typename Splitter<dim>::Values> functions(leaf.sheets.size());
        for (unsigned s = 0; s < functions.size(); ++s)
          for (unsigned v = 0; v <= dim; ++v)
            functions[s][v] =
                leaf.sheets[s].value(leaf.from_cell(to_coordinates(simplex.vertices[v])));
        splitter.add(simplex, functions, piece_of, &leaf);
      }
    }

  // The parts across an axis, whose direction the nearest point of the rule tells.
  for (unsigned p = 0; p < cut.patches.size(); ++p)
    for (const Simplex<dim> &facet : cut.patches[p].facets)
    {
      const Rule<dim> &rule = cut.patches[p].rule;
      const Point<dim> middle = middle_of(facet);
      unsigned axis = 0;
      while (axis + 1 < dim && !(facet.vertices[0][axis] == facet.vertices[1][axis] &&
                                 facet.vertices[0][axis] == facet.vertices[dim - 1][axis]))
        ++axis;
      const auto gap = [&](const Point<dim> &point)
      { return std::pair(point[axis] != facet.vertices[0][axis], point.distance_square(middle)); };
      const auto nearest = std::min_element(rule.points.begin(), rule.points.end(),
                                            [&](auto &a, auto &b) { return gap(a) < gap(b); });
      if (nearest != rule.points.end() &&
          (!is_sampled || middle[axis] < on_side || middle[axis] > 1 - on_side))
        facets.push_back({facet, p, rule.normals[nearest - rule.points.begin()]});
    }
}

template struct Shards<2>;
template struct Shards<3>;
} // namespace kerf
