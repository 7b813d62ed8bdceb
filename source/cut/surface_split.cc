#include "surface_split.h"

#include <kerf/geometry/vector.h>

#include "fitting.h"
#include "layout.h"

namespace kerf::cut
{
namespace
{
using Colour = Colouring::Colour;

/// Of a cell's side, with room for rounding. A border is a parabola only in a smaller tile.
constexpr double quarter_side = 0.26;
/// A tile's point stays where it is, if the way to the sheet is longer than this share of its box
/// or turns the normal by more than this cosine: it would reach another part of the surface.
constexpr double longest_lift = 0.25, least_alignment_of_lift = 0.5;

/// Divides tiles along the borders between colours. A tile that a border crosses is quartered until
/// the border is a parabola in it, and is then cut into a fan that has the parabola's area.
template <int dim>
class Mosaic
{
public:
  using Tile = typename Shards<dim>::Facet;

  Mosaic(const Cell<dim> &cell, const Colouring &colouring, const std::vector<Tile> &tiles)
      : cell(cell), colouring(colouring), n_roots(tiles.size())
  {
    for (const Tile &tile : tiles)
      nodes.push_back({tile});
    subdivide();
    for (std::size_t i = nodes.size(); i-- > 0;)
      merge_children(nodes[i]);
  }

  /// The one colour of all tiles, if they have one.
  std::optional<Colour> only_colour() const
  {
    for (std::size_t i = 0; i < n_roots; ++i)
      if (nodes[i].n_children > 0 || nodes[i].colour != nodes[0].colour)
        return {};
    return nodes[0].colour;
  }

  /// With at most @p n_points along a side of a tile, and the colour of each point.
  void add_points(const unsigned n_points, Rule<dim> &rule, std::vector<Colour> &colours) const
  {
    std::vector<std::size_t> pending(n_roots);
    std::iota(pending.begin(), pending.end(), 0);
    while (!pending.empty())
    {
      const Node &node = nodes[pending.back()];
      pending.pop_back();
      for (unsigned i = 0; i < node.n_children; ++i)
        pending.push_back(node.first_child + i);
      if (node.n_children > 0)
        continue;
      const double size = size_of(node.tile);
      add_gauss_points(cell, node.tile.simplex,
                       dim == 2 || size > 0.5
                           ? n_points + dim - 2
                           : std::max(2U, n_points - (size > quarter_side ? 1 : 2)),
                       rule, node.tile.normal);
      for (std::size_t q = colours.size(); q < rule.size(); ++q)
      {
        std::tie(rule.points[q], rule.normals[q]) = lifted(node.tile, rule.points[q]);
        const Tensor<1, dim> direction = direction_of_lift(node.tile);
        rule.weights[q] *= std::abs((node.tile.normal * direction) / (rule.normals[q] * direction));
      }
      colours.resize(rule.size(), node.colour);
    }
  }

private:
  struct Node
  {
    Tile tile;
    Colour colour = {};
    std::size_t first_child = 0;
    unsigned n_children = 0;
  };

  static constexpr unsigned most_levels = 14;
  static constexpr std::size_t most_tiles_per_level = 1500;
  /// A larger one may hold several borders between the points that are looked at.
  static constexpr double largest_cut_tile = dim == 2 ? 0.02 : quarter_side;
  /// Fewer doubtful tiles are followed however they multiply.
  static constexpr std::size_t few_doubts = 30;
  /// Corners are looked at from this far within, so that a border along an edge cuts nothing.
  static constexpr double inset = 1e-7;

  static Point<dim> between(const Point<dim> &a, const Point<dim> &b, const double t)
  {
    return a + t * (b - a);
  }

  static Point<dim> middle_of(const Tile &tile)
  {
    Point<dim> sum;
    for (unsigned v = 0; v < dim; ++v)
      sum += tile.simplex.vertices[v];
    return sum / dim;
  }

  /// In sides of the cell.
  static double size_of(const Tile &tile)
  {
    double size = 0;
    for (unsigned v = 0; v < dim; ++v)
      for (unsigned d = 0; d < dim; ++d)
        size = std::max(
            size, std::abs(tile.simplex.vertices[v][d] - tile.simplex.vertices[(v + 1) % dim][d]));
    return size;
  }

  /// Along the axis over which a sheet is a graph, its tiles cover it without gaps.
  static Tensor<1, dim> direction_of_lift(const Tile &tile)
  {
    const unsigned axis = tile.leaf != nullptr ? tile.leaf->axis : none;
    constexpr double least_cosine = 0.1; // A grazing lift would magnify every error.
    return axis != none && std::abs(tile.normal[axis]) > least_cosine
               ? Tensor<1, dim>(Point<dim>::unit_vector(axis))
               : tile.normal;
  }

  /// The point of the true surface over a point of @p tile, and the normal there.
  std::pair<Point<dim>, Tensor<1, dim>> lifted(const Tile &tile, const Point<dim> &start) const
  {
    if (tile.leaf == nullptr || tile.leaf->sheets[tile.sheet].is_affine())
      return {start, tile.normal};
    const Bernstein &sheet = tile.leaf->sheets[tile.sheet];
    const Tensor<1, dim> direction = cell.inverse_jacobian * direction_of_lift(tile);
    Point<dim> point = start;
    Tensor<1, dim> slope;
    for (unsigned step = 0; step < 4; ++step)
    {
      const Coordinates local = tile.leaf->from_cell(to_coordinates(point));
      const Coordinates gradient = sheet.gradient(local);
      for (unsigned d = 0; d < dim; ++d)
        slope[d] = gradient[d] / (tile.leaf->box.upper[d] - tile.leaf->box.lower[d]);
      if (slope * direction == 0)
        return {start, tile.normal};
      point -= sheet.value(local) / (slope * direction) * direction;
    }
    Tensor<1, dim> normal = slope * cell.inverse_jacobian;
    normal /= std::copysign(normal.norm(), normal * tile.normal);
    if (normal * tile.normal > least_alignment_of_lift && point.distance(start) < longest_lift)
      return {point, normal};
    return {start, tile.normal};
  }

  Colour colour_at(const Tile &tile, const Point<dim> &point) const
  {
    const auto [on_surface, normal] = lifted(tile, point);
    return colouring.at(to_coordinates(cell.to_real(on_surface)),
                        to_coordinates(Point<dim>(normal)));
  }

  bool may_hide_border(const Tile &tile) const
  {
    Box box = geometry::empty_box;
    const Point<dim> middle = middle_of(tile);
    for (unsigned v = 0; v < dim; ++v)
      box = geometry::merge(
          box, to_coordinates(cell.to_real(
                   lifted(tile, between(tile.simplex.vertices[v], middle, inset)).first)));
    const double bulge = cell.to_real(lifted(tile, middle).first).distance(cell.to_real(middle));
    return colouring.may_change_in(inflated(box, dim, bulge));
  }

  /// How far from @p from toward @p to the @p colour ends.
  double border_on(const Tile &tile, const Point<dim> &from, const Point<dim> &to,
                   const Colour &colour) const
  {
    double lower = 0, upper = 1;
    constexpr unsigned n_halvings = 34; // To 6e-11, well within the inset.
    for (unsigned step = 0; step < n_halvings; ++step)
      (colour_at(tile, between(from, to, (lower + upper) / 2)) == colour ? lower : upper) =
          (lower + upper) / 2;
    return (lower + upper) / 2;
  }

  void add_child(const std::size_t parent, const std::array<Point<dim>, dim> &corners,
                 const Colour &colour = {})
  {
    Node child{nodes[parent].tile, colour};
    std::copy(corners.begin(), corners.end(), child.tile.simplex.vertices.begin());
    if (nodes[parent].n_children++ == 0)
      nodes[parent].first_child = nodes.size();
    nodes.push_back(child);
  }

  void bisect(const std::size_t index)
  {
    const auto v = nodes[index].tile.simplex.vertices;
    const auto middle = [&](unsigned a, unsigned b) { return between(v[a], v[b], 0.5); };
    if constexpr (dim == 2)
      for (unsigned i = 0; i < 2; ++i)
        add_child(index, {v[i], middle(0, 1)});
    else
    {
      for (unsigned i = 0; i < 3; ++i)
        add_child(index, {v[i], middle(i, (i + 1) % 3), middle(i, (i + 2) % 3)});
      add_child(index, {middle(0, 1), middle(1, 2), middle(2, 0)});
    }
  }

  /// Cuts a tile in which a plain border parts one corner from the others. False if there is none.
  bool cut(const std::size_t index, const std::array<Point<dim>, dim> &corners,
           const std::array<Colour, dim> &colours)
  {
    const Tile tile = nodes[index].tile;
    unsigned lone = 0;
    while (lone < dim && std::count(colours.begin(), colours.end(), colours[lone]) > 1)
      ++lone;
    if (lone == dim || colours[(lone + 1) % dim] != colours[(lone + dim - 1) % dim])
      return false;
    const Colour own = colours[lone], other = colours[(lone + 1) % dim];
    const auto vertex = [&](unsigned i) { return tile.simplex.vertices[(lone + i) % dim]; };
    const auto corner = [&](unsigned i) { return corners[(lone + i) % dim]; };
    // Along the ray from the lone corner to a point of the far side; nothing at a third colour.
    const auto border_toward = [&](const Point<dim> &end) -> std::optional<Point<dim>>
    {
      const double t = border_on(tile, corner(0), end, own);
      if (colour_at(tile, between(corner(0), end, std::min(t + 10 * inset, 1.))) != other ||
          colour_at(tile, between(corner(0), end, (t + 1) / 2)) != other)
        return {};
      return between(corner(0), end, t);
    };
    const auto first = border_toward(corner(1));
    if (!first)
      return false;
    if constexpr (dim == 2)
    {
      add_child(index, {vertex(0), *first}, own);
      add_child(index, {*first, vertex(1)}, other);
    }
    else
    {
      const auto last = border_toward(corner(2));
      if (!last)
        return false;
      const Tensor<1, dim> chord = *last - *first;
      const double share = first->distance(corner(0)) / corner(1).distance(corner(0));
      const double other_share = last->distance(corner(0)) / corner(2).distance(corner(0));
      std::array<Tensor<1, dim>, 3> rises; // Over the chord's quarter points.
      std::array<double, 3> heights{};
      for (unsigned i = 0; i < 3; ++i)
      {
        const double s = (i + 1) / 4.;
        const auto found = border_toward(
            between(corner(1), corner(2), s * other_share / (s * other_share + (1 - s) * share)));
        if (!found)
          return false;
        rises[i] = *found - between(*first, *last, s);
        heights[i] = (rises[i] - (rises[i] * chord) / chord.norm_square() * chord).norm();
      }
      // In chords. A parabola has 3/4 of its height at the quarter points; a corner has not.
      constexpr double most_height = 0.03, most_departure = 2e-3;
      if (!(heights[1] <= most_height * chord.norm() &&
            std::abs(heights[0] - 0.75 * heights[1]) + std::abs(heights[2] - 0.75 * heights[1]) <=
                most_departure * chord.norm()))
        return false;
      const Point<dim> apex = between(*first, *last, 0.5) + 4. / 3 * rises[1];
      const std::array<Point<dim>, 5> ring{*last, vertex(0), *first, vertex(1), vertex(2)};
      for (unsigned i = 0; i < ring.size(); ++i)
        add_child(index, {apex, ring[i], ring[(i + 1) % ring.size()]}, i < 2 ? own : other);
    }
    return true;
  }

  void subdivide()
  {
    std::vector<std::size_t> level(n_roots);
    std::iota(level.begin(), level.end(), 0);
    std::size_t n_doubtful_before = 0;
    for (unsigned depth = 0; !level.empty(); ++depth)
    {
      std::vector<std::size_t> mixed, doubtful;
      for (const std::size_t index : level)
      {
        const Tile tile = nodes[index].tile;
        const Point<dim> middle = middle_of(tile);
        const Colour colour = nodes[index].colour = colour_at(tile, middle);
        std::array<Point<dim>, dim> corners;
        std::array<Colour, dim> colours;
        for (unsigned v = 0; v < dim; ++v)
        {
          corners[v] = between(tile.simplex.vertices[v], middle, inset);
          colours[v] = colour_at(tile, corners[v]);
        }
        if (std::count(colours.begin(), colours.end(), colour) == dim)
        {
          if (may_hide_border(tile))
            doubtful.push_back(index);
        }
        else if (size_of(tile) > largest_cut_tile || !cut(index, corners, colours))
          mixed.push_back(index);
      }
      // Doubts that stay with a point or a line are followed; those that fill the area are not.
      const bool fills_area = doubtful.size() > few_doubts &&
                              4 * doubtful.size() > (3U << (dim - 1)) * n_doubtful_before;
      n_doubtful_before = doubtful.size();
      if (!fills_area && doubtful.size() <= most_tiles_per_level / 4)
        mixed.insert(mixed.end(), doubtful.begin(), doubtful.end());
      if (depth == most_levels || mixed.size() > most_tiles_per_level)
        return;
      const std::size_t first = nodes.size();
      for (const std::size_t index : mixed)
        bisect(index);
      level.resize(nodes.size() - first);
      std::iota(level.begin(), level.end(), first);
    }
  }

  void merge_children(Node &node)
  {
    for (unsigned i = 0; i < node.n_children; ++i)
      if (const Node &child = nodes[node.first_child + i];
          child.n_children > 0 || child.colour != nodes[node.first_child].colour)
        return;
    if (std::exchange(node.n_children, 0) > 0)
      node.colour = nodes[node.first_child].colour;
  }

  const Cell<dim> &cell;
  const Colouring &colouring;
  std::size_t n_roots;
  std::vector<Node> nodes; ///< Children come after their parents.
};

/// Moves the corners of a tile onto its sheet, each within the sides of the leaf that it lies on.
/// So the tiles end where the surface does.
template <int dim>
void pin_to_sheet(const Cell<dim> &cell, typename Shards<dim>::Facet &tile)
{
  if (tile.leaf == nullptr || tile.leaf->sheets[tile.sheet].is_affine())
    return;
  using namespace geometry;
  const Bernstein &sheet = tile.leaf->sheets[tile.sheet];
  auto corners = tile.simplex.vertices;
  for (unsigned v = 0; v < dim; ++v)
  {
    const Coordinates start = tile.leaf->from_cell(to_coordinates(corners[v]));
    Coordinates point = start;
    for (unsigned step = 0; step < 3; ++step)
    {
      Coordinates slope = sheet.gradient(point);
      for (unsigned d = 0; d < dim; ++d)
        slope[d] = point[d] > on_side && point[d] < 1 - on_side ? slope[d] : 0;
      if (norm_square(slope) > 0)
        point = clamp(point - sheet.value(point) / norm_square(slope) * slope, {{}, {1, 1, 1}});
    }
    if (norm(point - start) < longest_lift)
      corners[v] = to_point<dim>(tile.leaf->to_cell(point));
  }
  const auto side = [&](const unsigned v)
  { return to_coordinates(Point<dim>(cell.jacobian * (corners[v] - corners[0]))); };
  const Tensor<1, dim> normal =
      to_point<dim>(unit(cross(side(1), dim == 3 ? side(dim - 1) : Coordinates{0, 0, 1})));
  if (std::abs(normal * tile.normal) < least_alignment_of_lift) // A needle.
    return;
  tile.simplex.vertices = corners;
  tile.normal = normal * tile.normal < 0 ? -normal : normal;
}

template <int dim>
bool has_only_planes(const CutCell<dim> &cut)
{
  if (cut.partition)
    for (const Leaf &leaf : cut.partition->leaves)
      for (const Bernstein &sheet : leaf.sheets)
        if (!sheet.is_affine())
          return false;
  return true;
}

template <int dim>
std::map<Colour, Rule<dim>> sorted_by_colour(const Rule<dim> &rule,
                                             const std::vector<Colour> &colours)
{
  std::map<Colour, Rule<dim>> rules;
  for (unsigned q = 0; q < rule.size(); ++q)
  {
    Rule<dim> &own = rules[colours[q]];
    own.points.push_back(rule.points[q]);
    own.weights.push_back(rule.weights[q]);
    own.normals.push_back(rule.normals[q]);
  }
  if (rules.size() == 1)
    rules.begin()->second = {};
  return rules;
}
} // namespace

template <int dim>
std::vector<typename Shards<dim>::Facet> tiles_of(const CutMesh<dim> &cuts, const Cell<dim> &cell,
                                                  const SurfaceOfPiece<dim> &surface,
                                                  const unsigned n)
{
  const CutCell<dim> &cut = cuts[cell.index];
  const Shards<dim> shards(cuts, cell, has_only_planes(cut) ? 1 : n, Shards<dim>::all_leaves);
  // Vertices on a face are there to the last bits, and tiles without area have no normal.
  constexpr double rounding = 1e-14, least_share = 1e-12;
  std::vector<typename Shards<dim>::Facet> tiles;
  if (surface.face == none)
  {
    for (const auto &facet : shards.facets)
      if (facet.patch == surface.patch)
        tiles.emplace_back(facet).normal *= cut.sides[facet.patch][0] == surface.piece ? 1 : -1;
    for (auto &tile : tiles)
      pin_to_sheet(cell, tile);
  }
  else
    for (const Simplex<dim> &simplex : shards.of_pieces[surface.piece])
      for (unsigned v = 0; v <= dim; ++v)
        if (const Simplex<dim> facet = simplex.facet_opposite(v);
            std::all_of(facet.vertices.begin(), facet.vertices.end() - 1,
                        [&](const Point<dim> &point) {
                          return std::abs(point[surface.face / 2] - surface.face % 2) < rounding;
                        }))
          tiles.push_back({facet, none, cell.normal(surface.face)});
  const double least = least_share * surface.rule.measure();
  tiles.erase(std::remove_if(tiles.begin(), tiles.end(),
                             [&](const auto &tile)
                             { return !(tile.simplex.measure(cell) > least); }),
              tiles.end());
  return tiles;
}

template <int dim>
std::map<Colour, Rule<dim>> split_surface(const CutMesh<dim> &cuts, const Cell<dim> &cell,
                                          const SurfaceOfPiece<dim> &surface,
                                          const Colouring &colouring)
{
  const Rule<dim> &whole = surface.rule;
  std::vector<Colour> own_colours;
  for (unsigned q = 0; q < whole.size(); ++q)
    own_colours.push_back(colouring.at(to_coordinates(cell.to_real(whole.points[q])),
                                       to_coordinates(Point<dim>(whole.normals[q]))));

  if (!colouring.may_change_in)
    return sorted_by_colour(whole, own_colours);

  constexpr unsigned few_a_side = dim == 2 ? 8 : 3, many_a_side = dim == 2 ? 64 : 7;
  // Most cells that are looked at have one colour, which few tiles can tell.
  if (std::equal(own_colours.begin() + 1, own_colours.end(), own_colours.begin()))
    if (const auto tiles = tiles_of(cuts, cell, surface, few_a_side);
        tiles.empty() || Mosaic<dim>(cell, colouring, tiles).only_colour() == own_colours.front())
      return sorted_by_colour(whole, own_colours);

  Rule<dim> fine;
  std::vector<Colour> colours;
  Mosaic<dim>(cell, colouring, tiles_of(cuts, cell, surface, many_a_side))
      .add_points(cuts.settings.n_points, fine, colours);
  const double ratio = fine.measure() / whole.measure();
  constexpr double most_ratio = 1.25; // Beyond it the tiles do not show a speck or a sliver.
  if (!(ratio > 1 / most_ratio && ratio < most_ratio))
    return sorted_by_colour(whole, own_colours);
  for (double &weight : fine.weights)
    weight /= ratio;
  // Rough tiles are fitted too. If they cannot be, a small surface keeps its balance, and a large
  // one its border.
  constexpr double most_change = 0.2, small_share = 0.05;
  if (!Moments<dim>(whole, degree_of(cuts.settings)).fit(fine, most_change) &&
      whole.measure() < small_share * std::pow(cell.measure(), (dim - 1.) / dim))
    return sorted_by_colour(whole, own_colours);
  return sorted_by_colour(fine, colours);
}

#define KERF_INSTANTIATE(dim)                                                                      \
  template std::vector<Shards<dim>::Facet> tiles_of(const CutMesh<dim> &, const Cell<dim> &,       \
                                                    const SurfaceOfPiece<dim> &, unsigned);        \
  template std::map<Colour, Rule<(dim)>> split_surface(                                            \
      const CutMesh<dim> &, const Cell<dim> &, const SurfaceOfPiece<dim> &, const Colouring &);
KERF_INSTANTIATE(2)
KERF_INSTANTIATE(3)
#undef KERF_INSTANTIATE
} // namespace kerf::cut
