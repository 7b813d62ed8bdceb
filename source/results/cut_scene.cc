#include "cut_scene.h"

#include "lines.h"
#include "system/surface_sections.h"

namespace kerf
{
namespace
{
/// In a cell's unit coordinates: a peak or a pixel on a face lies in both cells.
constexpr double on_face_in_scene = 1e-6;

/// A point well within the piece that holds the peak, so that no section runs along a surface.
template <int dim>
Coordinates centre_of_sections(const CutMesh<dim> &cuts, const Record &measured)
{
  const MaterialRecord *peak = most_stressed(measured);
  if (peak == nullptr || dim == 2)
    return geometry::centre(cuts.mesh.bounding_box());
  Coordinates place{};
  std::copy_n(peak->max_von_mises_at.begin(), dim, place.begin());
  std::vector<std::array<double, 4>> found; // The piece's volume, and its centroid.
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
    if (const Cell<dim> cell = cuts.mesh.cell(c);
        cell.contains(cell.to_unit(to_point<dim>(place)), on_face_in_scene))
      for (const Piece<dim> &piece : cuts[c].pieces)
        if (&measured.materials[piece.material] == peak && piece.volume > 0)
        {
          Point<dim> centroid;
          for (unsigned q = 0; q < piece.rule.size(); ++q)
            centroid += piece.rule.weights[q] / piece.volume * piece.rule.points[q];
          const auto [x, y, z] = to_coordinates(cell.to_real(centroid));
          found.push_back({piece.volume, x, y, z});
        }
  found = parallel::gather(found);
  const auto largest = std::max_element(found.begin(), found.end());
  return found.empty() ? place : Coordinates{(*largest)[1], (*largest)[2], (*largest)[3]};
}

template <int dim>
class ScenePainter
{
public:
  ScenePainter(const Discretization<dim> &discretization, const Solution<dim> *solution,
               Scene &scene)
      : cuts(discretization.cuts), problem(discretization.problem()),
        sections(*discretization.sections), solution(solution), scene(scene), marks(sections.size())
  {
    std::vector<double> is_present(sections.size());
    for (unsigned c = 0; c < cuts.mesh.n_owned_cells() && !problem.homogenization; ++c)
      sections.for_each_share(cuts.mesh.cell(c), [&](const Share &share)
                              { is_present[share.section] += share.rule.size(); });
    parallel::max(is_present);
    for (unsigned s = 0; s < sections.size(); ++s)
    {
      const Condition &condition = *sections.conditions[s];
      const bool is_support = condition.value.given() || condition.convection.given();
      if (is_present[s] > 0 && (is_support || !condition.load.is_zero() || condition.load_is_exact))
      {
        scene.marks.push_back({sections.names[s], is_support});
        marks[s] = scene.marks.size();
      }
    }
  }

  void add(const Cell<dim> &cell, const Element<dim> &element)
  {
    if (element.parts.empty())
      return;
    for (Scene::View &view : scene.views)
      if (view.is_section())
        add_section(cell, element, view);
    std::array<unsigned, 3> last{none, none, none};
    const auto add_share = [&](const Share &share)
    {
      const cut::SurfaceOfPiece<dim> &whole = share.whole;
      const std::array<unsigned, 3> current{whole.piece, whole.face, whole.patch};
      if (!whole.rule.empty() && (dim == 3 || marks[share.section] > 0) &&
          std::exchange(last, current) != current)
        add_surface(element, *element.part_at(whole.piece), whole);
    };
    sections.for_each_share(cell, std::ref(add_share));
  }

private:
  using Share = typename SurfaceSections<dim>::Share;
  using Tile = typename Shards<dim>::Facet;

  std::vector<double> values_at(const Element<dim> &element, const Part<dim> &part,
                                const Points<dim> &points) const
  {
    std::vector<double> values;
    if (solution == nullptr)
      return std::vector<double>(points.size());
    try
    {
      for (const State<dim> &state : solution->at(element, part, points))
        values.push_back(problem.physics == Physics::diffusion
                             ? state.stress.norm()
                             : von_mises(spatial_stress(problem, state)));
    }
    catch (const InputError &) // A modulus need not have a value just outside its material.
    {
      if (part.piece.rule.empty())
        return std::vector<double>(points.size());
      const Points<dim> within{part.piece.rule.points[part.piece.rule.size() / 2]};
      if (points == within)
        throw;
      values.assign(points.size(), values_at(element, part, within).front());
    }
    return values;
  }

  /// The values are interpolated in a lattice, which is evaluated once a pixel needs it.
  void add_section(const Cell<dim> &cell, const Element<dim> &element, Scene::View &view) const
  {
    const unsigned axis = view.normal_axis, a = (axis + 1) % 3, b = (axis + 2) % 3;
    Box face = cell.bounding_box();
    if (view.position < face.lower[axis] || view.position > face.upper[axis])
      return;
    face.lower[axis] = face.upper[axis] = view.position;
    const Coordinates sides = geometry::sides(face);
    constexpr double pixels_per_step = 5;
    const auto n = static_cast<unsigned>(
        std::ceil(std::max(sides[a], sides[b]) / view.pixel / pixels_per_step));
    std::vector<std::vector<double>> lattices(element.parts.size());
    const auto lattice_of = [&](const Part<dim> &part) -> const std::vector<double> &
    {
      std::vector<double> &values = lattices[&part - element.parts.data()];
      Points<dim> points;
      for (unsigned i = 0; i < (n + 1) * (n + 1) && values.empty(); ++i)
      {
        Coordinates point = face.lower;
        point[a] += sides[a] * grid_position<2>(i, n + 1)[0] / n;
        point[b] += sides[b] * grid_position<2>(i, n + 1)[1] / n;
        points.push_back(cell.to_unit(to_point<dim>(point)));
      }
      if (values.empty())
        values = values_at(element, part, points);
      return values;
    };
    const bool is_cut = cuts[cell.index].is_cut();
    const auto dot_at = [&](const Coordinates &point) -> std::optional<Scene::Dot>
    {
      const Part<dim> *part = element.parts.data();
      if (is_cut || cell.is_simplex)
      {
        const Point<dim> unit = cell.to_unit(to_point<dim>(point));
        part = cell.contains(unit, on_face_in_scene) ? element.part_at(cuts.piece_at(cell, unit))
                                                     : nullptr;
      }
      if (part == nullptr)
        return {};
      const double s = n * (point[a] - face.lower[a]) / sides[a];
      const double t = n * (point[b] - face.lower[b]) / sides[b];
      const unsigned i = std::clamp(s, 0., n - 0.5), j = std::clamp(t, 0., n - 0.5);
      const double *v = &lattice_of(*part)[j * (n + 1) + i];
      return Scene::Dot{part->piece.material,
                        std::abs((j + 1 - t) * ((i + 1 - s) * v[0] + (s - i) * v[1]) +
                                 (t - j) * ((i + 1 - s) * v[n + 1] + (s - i) * v[n + 2]))};
    };
    view.paint_face(face, axis, dot_at);
  }

  std::vector<Tile> tiles_of_simplex(const Part<dim> &part,
                                     const cut::SurfaceOfPiece<dim> &surface) const
  {
    std::vector<Simplex<dim>> facets;
    if (surface.face == none)
      facets = part.cut().patches[surface.patch].facets;
    else
    {
      const Cell<dim> &cell = part.cell;
      const auto is_on_face = [&](const Point<dim> &unit)
      {
        return std::abs((cell.to_real(unit) - cell.vertices[(surface.face + 1) % (dim + 1)]) *
                        cell.normal(surface.face)) < on_face_tolerance * cell.diameter();
      };
      for (const Simplex<dim> &simplex :
           part.cut().is_cut() ? part.piece.simplices : std::vector{unit_simplex(cell)})
        for (unsigned v = 0; v <= dim; ++v)
          if (const Simplex<dim> facet = simplex.facet_opposite(v);
              std::all_of(facet.vertices.begin(), facet.vertices.end() - 1, is_on_face))
            facets.push_back(facet);
    }
    std::vector<Tile> tiles;
    tiles.reserve(facets.size());
    for (const Simplex<dim> &facet : facets)
      tiles.push_back({facet, surface.patch, surface.rule.normals.front()});
    return tiles;
  }

  std::vector<Tile> tiles_of_box(const Part<dim> &part,
                                 const cut::SurfaceOfPiece<dim> &surface) const
  {
    constexpr double pixels_per_tile = 12, most_tiles = 16; // Along an axis.
    const double n_pixels = part.cell.diameter() / scene.views.front().pixel;
    const auto n = static_cast<unsigned>(std::clamp(n_pixels / pixels_per_tile, 1., most_tiles));
    if (part.cut().is_cut())
      return cut::tiles_of(cuts, part.cell, surface, n);

    std::vector<Tile> tiles;
    const UnitBox<dim> face = UnitBox<dim>::whole().face(surface.face);
    for (unsigned d = 0; d < dim; ++d)
      if (d != surface.face / 2)
      {
        Tile &tile = tiles.emplace_back(Tile{{{}, dim}, none, part.cell.normal(surface.face)});
        tile.simplex.vertices.fill(face.lower);
        tile.simplex.vertices[1][d] = 1;
        tile.simplex.vertices[dim - 1] = face.upper;
      }
    return tiles;
  }

  /// Halves the @p tiles until the values are nearly linear in each.
  void shrink(const Cell<dim> &cell, std::vector<Tile> &tiles) const
  {
    constexpr double most_pixels = 16;
    for (std::size_t t = 0; t < tiles.size();)
    {
      const Tile tile = tiles[t];
      const auto &v = tile.simplex.vertices;
      unsigned longest = 0;
      const auto length = [&](unsigned i)
      { return (cell.jacobian * (v[(i + 1) % dim] - v[i])).norm(); };
      for (unsigned i = 1; i < dim; ++i)
        longest = length(i) > length(longest) ? i : longest;
      if (length(longest) <= most_pixels * scene.views.front().pixel)
      {
        ++t;
        continue;
      }
      const Point<dim> middle((v[longest] + v[(longest + 1) % dim]) / 2);
      tiles[t].simplex.vertices[longest] = middle;
      tiles.emplace_back(tile).simplex.vertices[(longest + 1) % dim] = middle;
    }
  }

  void add_surface(const Element<dim> &element, const Part<dim> &part,
                   const cut::SurfaceOfPiece<dim> &surface) const
  {
    using namespace geometry;
    const Cell<dim> &cell = part.cell;
    std::vector<Tile> tiles =
        cell.is_simplex ? tiles_of_simplex(part, surface) : tiles_of_box(part, surface);
    shrink(cell, tiles);
    Points<dim> points;
    for (const Tile &tile : tiles)
      points.insert(points.end(), tile.simplex.vertices.begin(), tile.simplex.vertices.end() - 1);
    const std::vector<double> values =
        dim == 3 ? values_at(element, part, points) : std::vector<double>();
    for (std::size_t t = 0; t < tiles.size(); ++t)
    {
      const Coordinates normal = to_coordinates(Point<dim>(tiles[t].normal));
      std::array<Coordinates, 3> corners{};
      for (unsigned v = 0; v < dim; ++v)
        corners[v] = to_coordinates(cell.to_real(points[dim * t + v]));
      const auto point_at = [&](const Coordinates &weights)
      { return weights[0] * corners[0] + weights[1] * corners[1] + weights[2] * corners[2]; };
      const auto mark_at = [&](const Coordinates &weights)
      { return marks[sections.section_at(cell, surface, point_at(weights), normal)]; };
      const auto dot_at = [&](const Coordinates &weights)
      {
        return Scene::Dot{part.piece.material,
                          dot(weights, {values[dim * t], values[dim * t + 1], values[dim * t + 2]}),
                          mark_at(weights)};
      };
      for (Scene::View &view : scene.views)
        if (dim == 2)
        {
          for (unsigned step = 0; step <= 8; ++step)
            if (const Coordinates weights{step / 8., 1 - step / 8., 0}; mark_at(weights) > 0)
              view.paint_spot(point_at(weights), {part.piece.material, 0, mark_at(weights)});
        }
        else if (!view.is_section() && dot(normal, view.toward_eye) > 0)
          view.paint_triangle(corners, normal, std::ref(dot_at));
    }
  }

  const CutMesh<dim> &cuts;
  const Problem &problem;
  const SurfaceSections<dim> &sections;
  const Solution<dim> *solution;
  Scene &scene;
  std::vector<unsigned> marks; ///< For each section, its Dot::mark.
};
} // namespace

template <int dim>
std::shared_ptr<const Scene> draw_scene(const Discretization<dim> &discretization,
                                        const Solution<dim> *solution, const Record &measured)
{
  const CutMesh<dim> &cuts = discretization.cuts;
  const auto scene =
      std::make_shared<Scene>(dim, cuts.mesh.bounding_box(), centre_of_sections(cuts, measured));
  scene->has_values = solution != nullptr;
  ScenePainter<dim> painter(discretization, solution, *scene);
  parallel::together(
      [&]
      {
        discretization.for_each_cell([&](const Cell<dim> &cell, const Element<dim> &element)
                                     { painter.add(cell, element); });
      });
  scene->merge();
  return scene;
}

template std::shared_ptr<const Scene> draw_scene(const Discretization<2> &, const Solution<2> *,
                                                 const Record &);
template std::shared_ptr<const Scene> draw_scene(const Discretization<3> &, const Solution<3> *,
                                                 const Record &);
} // namespace kerf
