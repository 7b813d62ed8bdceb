#include <kerf/base/log.h>
#include <kerf/geometry/box_tree.h>
#include <kerf/geometry/surface.h>
#include <kerf/geometry/words.h>

#include <cstdint>

namespace kerf::geometry
{
namespace
{
/// For each corner of @p stl, its place in @p vertices, which are more than @p tolerance apart.
std::vector<unsigned> weld(const Stl &stl, const double tolerance,
                           std::vector<Coordinates> &vertices)
{
  std::vector<std::pair<Coordinates, unsigned>> corners(3 * stl.facets.size());
  for (unsigned c = 0; c < corners.size(); ++c)
    corners[c] = {stl.facets[c / 3][c % 3], c};
  std::sort(corners.begin(), corners.end());

  std::vector<Box> distinct;
  std::vector<unsigned> vertex_at(corners.size());
  for (const auto &[point, c] : corners)
  {
    if (distinct.empty() || distinct.back().lower != point)
      distinct.push_back({point, point});
    vertex_at[c] = distinct.size() - 1;
  }

  const BoxTree tree(distinct);
  const unsigned unwelded = distinct.size();
  std::vector<unsigned> welded(distinct.size(), unwelded);
  for (unsigned v = 0; v < distinct.size(); ++v)
    if (welded[v] == unwelded)
    {
      double reach = tolerance;
      tree.search(distinct[v], reach,
                  [&](const unsigned near)
                  { welded[near] = std::min<unsigned>(welded[near], vertices.size()); });
      vertices.push_back(distinct[v].lower);
    }
  for (unsigned &vertex : vertex_at)
    vertex = welded[vertex];
  return vertex_at;
}

std::string describe_edge(const Surface &surface, const unsigned edge)
{
  return "the edge from " + describe(surface.point(edge)) + " to " +
         describe(surface.point(Surface::next(edge)));
}

/// A tear differs from a hole in that another free edge runs alongside.
[[noreturn]] void refuse_free_edges(const Stl &stl, const Surface &surface,
                                    const std::vector<unsigned> &free_edges)
{
  const auto length = [&](const unsigned e)
  { return norm(surface.point(Surface::next(e)) - surface.point(e)); };
  const unsigned edge = *std::min_element(free_edges.begin(), free_edges.end());
  const Coordinates middle = 0.5 * (surface.point(edge) + surface.point(Surface::next(edge)));
  constexpr double widest_tear = 0.02; // Of the edge's length. It decides only the wording.
  const auto runs_alongside = [&](const unsigned other)
  {
    const Coordinates nearest =
        nearest_on_segment(surface.point(other), surface.point(Surface::next(other)), middle);
    return other != edge && norm(middle - nearest) < widest_tear * length(edge);
  };
  const bool torn = std::any_of(free_edges.begin(), free_edges.end(), runs_alongside);
  throw InputError(stl.origin(surface.source[edge / 3]),
                   std::string(torn ? "the surface is torn: " : "the surface is open: ") +
                       describe_edge(surface, edge) + " has a facet on one side only (" +
                       std::to_string(free_edges.size()) + " such edges). " +
                       (torn ? "Stitch the seam" : "Fill the hole") +
                       ", or export the body as one watertight solid.");
}

void pair_edges(const Stl &stl, Surface &surface)
{
  std::vector<std::pair<std::uint64_t, unsigned>> edges(surface.vertex_at.size());
  for (unsigned e = 0; e < edges.size(); ++e)
  {
    const auto [low, high] = std::minmax(surface.vertex_at[e], surface.vertex_at[Surface::next(e)]);
    edges[e] = {std::uint64_t(low) << 32 | high, e};
  }
  std::sort(edges.begin(), edges.end());

  surface.twin.resize(edges.size());
  std::vector<unsigned> free_edges;
  for (std::size_t begin = 0, end = 0; begin < edges.size(); begin = end)
  {
    while (end < edges.size() && edges[end].first == edges[begin].first)
      ++end;
    const unsigned edge = edges[end - 1].second;
    if (end - begin > 2)
      throw InputError(stl.origin(surface.source[edge / 3]),
                       "the surface is non-manifold: " + std::to_string(end - begin) +
                           " facets share " + describe_edge(surface, edge) +
                           ". Delete repeated facets and inner walls, or unite the bodies.");
    if (end - begin == 2)
      surface.join(edges[begin].second, edge);
    else
      free_edges.push_back(edge);
  }
  if (!free_edges.empty())
    refuse_free_edges(stl, surface, free_edges);
}

/// Replaces @p edge by the other diagonal of its two facets.
void flip(const unsigned edge, Surface &surface)
{
  // Facets abc and bad become adc and bcd.
  const unsigned ab = edge, bc = Surface::next(ab), ba = surface.twin[ab], ad = Surface::next(ba);
  const unsigned cb = surface.twin[bc], da = surface.twin[ad];
  const unsigned c = surface.vertex_at[Surface::next(bc)], d = surface.vertex_at[Surface::next(ad)];
  if (c == d)
    return;
  surface.vertex_at[bc] = d;
  surface.vertex_at[ad] = c;
  surface.join(ab, da);
  surface.join(ba, cb);
  surface.join(bc, ad);
}

/// A facet whose corners lie on a line closes a seam but has no normal to tell the sides by.
/// Flipping its longest edge splits the neighbour instead, and leaves the shape as it is.
void dissolve_needles(const double thinnest, Surface &surface)
{
  constexpr unsigned most_passes = 20; // A flip can make another needle, and so on for ever.
  bool found = true;
  for (unsigned pass = 0; found && pass < most_passes; ++pass)
  {
    found = false;
    for (unsigned f = 0; f < surface.n_facets(); ++f)
    {
      const Triangle t = surface.triangle(f);
      const Coordinates lengths{norm(t[1] - t[0]), norm(t[2] - t[1]), norm(t[0] - t[2])};
      const auto longest = std::max_element(lengths.begin(), lengths.end());
      if (norm(area_vector(t)) < thinnest * *longest)
      {
        flip(3 * f + (longest - lengths.begin()), surface);
        found = true;
      }
    }
  }
}
} // namespace

Surface close_surface(const Stl &stl)
{
  Box extent = empty_box;
  for (const Triangle &facet : stl.facets)
    extent = merge(extent, enclose(facet));
  constexpr double weld_share = 1e-6; // Exporters round one vertex differently in its facets.
  const double tolerance = weld_share * norm(sides(extent));

  Surface surface;
  const std::vector<unsigned> vertex_at = weld(stl, tolerance, surface.vertices);
  for (unsigned f = 0; f < stl.facets.size(); ++f)
    if (const unsigned *v = &vertex_at[3 * f]; v[0] != v[1] && v[1] != v[2] && v[2] != v[0])
    {
      surface.vertex_at.insert(surface.vertex_at.end(), v, v + 3);
      surface.source.push_back(f);
    }
  if (surface.n_facets() == 0)
    throw InputError({stl.file, 0, ""}, "the file has no facets with an area. Export it again.");

  pair_edges(stl, surface);
  if (const unsigned n_turned = orient_outwards(stl, surface); n_turned > 0)
    log::warn(stl.file + ": " + std::to_string(n_turned) + " of " +
              std::to_string(surface.n_facets()) + " facets faced inwards and were turned over.");
  // Well below the least edge, so that a facet which is merely small is no needle.
  constexpr double needle_share = 0.2;
  dissolve_needles(needle_share * tolerance, surface);
  return surface;
}

void snap_to_mesh(const MeshDescription &mesh, Surface &surface)
{
  constexpr double planes_per_cell = 16; // Four refinements.
  constexpr double precision = 6e-7;     // Seven decimal digits.
  constexpr double longest_move = 0.01;  // Of a gap, for a mesh that is far from the origin.
  for (unsigned d = 0; d < 3; ++d)
  {
    const double lower = mesh.box.lower[d], length = sides(mesh.box)[d];
    const double n_gaps = planes_per_cell * mesh.cells[d];
    for (Coordinates &vertex : surface.vertices)
    {
      const double plane =
          lower + std::round((vertex[d] - lower) / length * n_gaps) / n_gaps * length;
      const double miss = std::abs(vertex[d] - plane);
      if (miss > rounding(mesh.box) &&
          miss <= std::min(precision * std::abs(plane), longest_move * length / n_gaps))
        vertex[d] = plane;
    }
  }
}
} // namespace kerf::geometry
