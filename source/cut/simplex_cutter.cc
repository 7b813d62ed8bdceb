#include <kerf/cut/cutter.h>
#include <kerf/cut/edge_cut.h>
#include <kerf/cut/flat_cut.h>
#include <kerf/cut/vertex_values.h>
#include <kerf/mesh/file_mesh.h>

namespace kerf
{
namespace
{
/// Cuts by the level sets' values at the vertices.
///
/// An interface on an inner face is the limit of a sliver: the cell on its inside holds the patch
/// and a piece of the outside without volume, and the face belongs to that piece.
template <int dim>
class SimplexCutter : public Cutter<dim>
{
  using Root = typename EdgeCut<dim>::Root;

public:
  SimplexCutter(const SimplexMesh<dim> &mesh, const Regions &regions, const CutSettings &settings)
      : mesh(mesh), file_mesh(dynamic_cast<const FileMesh<dim> *>(&mesh)), regions(regions),
        settings(settings)
  {
    for (const unsigned material : regions.shaped())
      values.push_back(vertex_values(mesh, regions, material, settings.snap_fraction));
  }

  CutCell<dim> cut(const Cell<dim> &cell) override
  {
    unsigned rest = regions.rest(mesh.region_name(cell.index));
    std::vector<Surface> surfaces;
    bool is_crossed = false;
    for (unsigned s = 0; s < values.size(); ++s)
    {
      Surface surface{regions.shaped()[s], {}};
      for (unsigned v = 0; v <= dim; ++v)
        surface.values[v] = values[s][mesh.corners(cell.index)[v]];
      const auto [least, most] = std::minmax_element(surface.values.begin(), surface.values.end());
      if (*most < 0)
      {
        rest = surface.material;
        break;
      }
      if (*least <= 0)
        surfaces.push_back(surface);
      is_crossed = is_crossed || *least < 0;
    }

    CutCell<dim> result;
    if (file_mesh != nullptr && values.empty())
      cut_at_faces(cell, rest, result);
    else if (!is_crossed)
      result.piece(rest);
    else if (surfaces.size() == 1)
      cut_in_two(cell, surfaces.front(), rest, result);
    else
      cut_flat(cell, surfaces, rest, result);
    // A material that only touches a vertex or an edge would be a piece that nothing holds.
    if (result.patches.empty())
      result.pieces.erase(std::remove_if(result.pieces.begin(), result.pieces.end(), is_bare),
                          result.pieces.end());
    return result;
  }

private:
  struct Surface
  {
    unsigned material;
    std::array<double, dim + 1> values;
  };

  static bool is_bare(const Piece<dim> &piece)
  {
    const auto is_empty = [](const Rule<dim> &rule) { return rule.empty(); };
    return piece.simplices.empty() && std::all_of(piece.faces.begin(), piece.faces.end(), is_empty);
  }

  void add_volume(const Cell<dim> &cell, const Simplex<dim> &simplex, Piece<dim> &piece) const
  {
    piece.simplices.push_back(simplex);
    add_gauss_points(cell, simplex, settings.n_cut_points, piece.rule);
  }

  void add_face(const Cell<dim> &cell, const unsigned face, const Simplex<dim> &simplex,
                Piece<dim> &piece) const
  {
    add_gauss_points(cell, simplex, settings.n_cut_points, piece.faces[face], cell.normal(face));
  }

  void add_facet(const Cell<dim> &cell, const Simplex<dim> &facet, const Tensor<1, dim> &normal,
                 Patch<dim> &patch) const
  {
    patch.facets.push_back(facet);
    add_gauss_points(cell, facet, settings.n_cut_points, patch.rule, normal);
  }

  /// The face on the mesh's boundary that holds @p facet, or `none`.
  unsigned boundary_face_of(const Cell<dim> &cell, const Simplex<dim> &facet) const
  {
    for (unsigned face = 0; face <= dim; ++face)
    {
      const auto is_on_face = [&](const Point<dim> &point)
      {
        constexpr double rounding = 1e-15; // Of the sum.
        double sum = 0;
        for (unsigned d = 0; d < dim; ++d)
          sum += point[d];
        return std::abs(face == 0 ? 1 - sum : point[face - 1]) < rounding;
      };
      if (std::all_of(facet.vertices.begin(), facet.vertices.end() - 1, is_on_face) &&
          mesh.boundary(cell.index, face) != none)
        return face;
    }
    return none;
  }

  /// The Illinois variant of false position, between ends of opposite signs.
  double exact_root(const Point<dim> &from, const Point<dim> &to, const unsigned material,
                    std::array<double, 2> heights) const
  {
    // A smooth level set needs fewer secants; at a jump, bisection takes over.
    constexpr unsigned max_secants = 20, max_steps = 200;
    constexpr double rounding = 4e-16;
    std::array<double, 2> ends{0, 1};
    double t = 0;
    for (unsigned step = 0, last_moved = none; step < max_steps && ends[1] - ends[0] > rounding;
         ++step)
    {
      t = ends[0] + (ends[1] - ends[0]) * heights[0] / (heights[0] - heights[1]);
      if (!(ends[0] < t && t < ends[1]) || step > max_secants)
        t = (ends[0] + ends[1]) / 2;
      const double height = regions.values<dim>(material, {from + t * (to - from)}).front();
      if (height == 0)
        break;
      const unsigned moved = height < 0 ? 0 : 1;
      ends[moved] = t;
      heights[moved] = height;
      if (moved == last_moved)
        heights[1 - moved] /= 2;
      last_moved = moved;
    }
    return t;
  }

  Root root_of(const Cell<dim> &cell, const Surface &surface, const unsigned inner,
               const unsigned outer) const
  {
    const double below = surface.values[inner];
    const double above = surface.values[outer];
    Root root{above / (above - below), below / (below - above)};
    // Junctions are cut by linear functions, and their neighbours must match.
    if (settings.exact_roots && above > 0 && values.size() == 1)
    {
      const double t =
          exact_root(cell.vertices[inner], cell.vertices[outer], surface.material, {below, above});
      root = {1 - t, t};
    }
    for (double &weight : root)
      weight = std::clamp(weight, settings.min_fraction, 1 - settings.min_fraction);
    return root;
  }

  void cut_in_two(const Cell<dim> &cell, const Surface &surface, const unsigned rest,
                  CutCell<dim> &cut) const
  {
    const EdgeCut<dim> halves(cell, surface.values,
                              [&](unsigned inner, unsigned outer)
                              { return root_of(cell, surface, inner, outer); });
    unsigned flush_face = none; // On the boundary there is no interface.
    for (const auto &facet : halves.facets())
      if (flush_face = boundary_face_of(cell, facet.simplex); flush_face == none)
        add_facet(cell, facet.simplex, facet.normal, cut.patch(surface.material, rest));

    for (const bool is_inside : {true, false})
    {
      Piece<dim> &piece = cut.piece(is_inside ? surface.material : rest);
      for (const Simplex<dim> &simplex : halves.side(is_inside))
        add_volume(cell, simplex, piece);
      for (unsigned face = 0; face <= dim; ++face)
        for (const Simplex<dim> &simplex : halves.side(is_inside != (face == flush_face), face))
          add_face(cell, face, simplex, piece);
    }
  }

  void cut_flat(const Cell<dim> &cell, const std::vector<Surface> &surfaces, const unsigned rest,
                CutCell<dim> &cut) const
  {
    const Simplex<dim> whole = unit_simplex(cell);
    FlatCut<dim> flat(cell, whole, rest, position_tolerance(mesh.bounding_box()) / 2);
    for (const Surface &surface : surfaces)
      flat.add(surface.material, surface.values);
    std::vector<typename FlatCut<dim>::Shard> shards;
    std::vector<typename FlatCut<dim>::Facet> facets;
    flat.divide(shards, facets);
    for (const auto &shard : shards)
      add_volume(cell, shard.simplex, cut.piece(shard.material));
    for (const auto &facet : facets)
      if (boundary_face_of(cell, facet.simplex) == none)
        add_facet(cell, facet.simplex, facet.normal, cut.patch(facet.inside, facet.outside));

    for (unsigned face = 0; face <= dim; ++face)
      for (const auto &own : flat.beside(whole.facet_opposite(face), -cell.normal(face)))
        for (const auto &beyond : flat.beside(own.simplex, cell.normal(face)))
        {
          const bool has_patch = mesh.boundary(cell.index, face) == none && own.material != rest &&
                                 (beyond.material == rest || beyond.material > own.material);
          add_face(cell, face, beyond.simplex, cut.piece((has_patch ? beyond : own).material));
        }
  }

  /// Of two regions of a mesh, the inner one has an Interface section, or else comes first.
  bool is_inside_of(const unsigned material, const unsigned other) const
  {
    const auto order = [&](const unsigned m)
    {
      const Material &found = regions.problem.materials[m];
      return std::pair(found.surface.origin.prefix() == found.origin.prefix(), m);
    };
    return other != none && order(material) < order(other);
  }

  /// For a mesh whose regions are the materials.
  void cut_at_faces(const Cell<dim> &cell, const unsigned material, CutCell<dim> &cut) const
  {
    const Simplex<dim> whole = unit_simplex(cell);
    std::array<unsigned, dim + 1> owners{};
    cut.piece(material);
    for (unsigned face = 0; face <= dim; ++face)
    {
      const unsigned beyond = file_mesh->material_beyond(cell.index, face);
      owners[face] = is_inside_of(material, beyond) ? beyond : material;
      if (owners[face] != material)
        add_facet(cell, whole.facet_opposite(face), cell.normal(face), cut.patch(material, beyond));
    }
    if (!cut.is_cut())
      return;
    add_volume(cell, whole, cut.piece(material));
    for (unsigned face = 0; face <= dim; ++face)
      add_face(cell, face, whole.facet_opposite(face), cut.piece(owners[face]));
  }

  const SimplexMesh<dim> &mesh;
  const FileMesh<dim> *file_mesh; ///< The same, if it is one.
  const Regions &regions;
  CutSettings settings;
  std::vector<std::vector<double>> values; ///< Of each level set at each vertex.
};
} // namespace

template <int dim>
std::unique_ptr<Cutter<dim>> make_simplex_cutter(const Mesh<dim> &mesh, const Regions &regions,
                                                 const CutSettings &settings)
{
  return std::make_unique<SimplexCutter<dim>>(dynamic_cast<const SimplexMesh<dim> &>(mesh), regions,
                                              settings);
}

template std::unique_ptr<Cutter<2>> make_simplex_cutter(const Mesh<2> &, const Regions &,
                                                        const CutSettings &);
template std::unique_ptr<Cutter<3>> make_simplex_cutter(const Mesh<3> &, const Regions &,
                                                        const CutSettings &);
} // namespace kerf
