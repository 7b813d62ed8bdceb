#include <kerf/base/index_table.h>
#include <kerf/base/parallel.h>
#include <kerf/cut/vertex_values.h>

namespace kerf
{
namespace
{
template <int dim>
class VertexValues
{
public:
  VertexValues(const SimplexMesh<dim> &mesh, const Regions &regions, const unsigned material)
      : mesh(mesh), is_surrounded(mesh.n_vertices())
  {
    parallel::together([&] { values = regions.values(material, mesh.positions()); });
    double largest = 0;
    for (const double value : values)
      largest = std::max(largest, std::abs(value));
    largest = parallel::max(largest);
    constexpr double suspect = 1e-4; // Larger values are no noise, and are spared the closer look.
    parallel::together([&] { remove_noise(regions, material, suspect * largest); });

    for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
      for (const unsigned v : mesh.corners(c))
        is_surrounded[v] = true;
  }

  /// A region that ends at a periodic side has a surface there.
  void close_seams()
  {
    std::vector<bool> has_outer_image(values.size());
    for (unsigned v = 0; v < values.size(); ++v)
      if (values[v] >= 0)
        has_outer_image[mesh.original(v)] = true;
    std::vector<Change> changes;
    for (unsigned v = 0; v < values.size(); ++v)
      if (is_surrounded[v] && values[v] < 0 && has_outer_image[mesh.original(v)])
        changes.push_back({mesh.sites()[v], 0});
    apply(changes);
  }

  void snap(const double fraction)
  {
    std::vector<bool> is_near(values.size());
    for (unsigned c = 0; c < mesh.n_cells(); ++c)
      for (const unsigned a : mesh.corners(c))
        for (const unsigned b : mesh.corners(c))
          if ((values[a] < 0) != (values[b] < 0) &&
              std::abs(values[a]) < fraction * std::abs(values[a] - values[b]))
            is_near[mesh.original(a)] = true;
    std::vector<Change> changes;
    for (unsigned v = 0; v < values.size(); ++v)
      if (is_surrounded[v] && values[v] != 0 && is_near[mesh.original(v)])
        changes.push_back({mesh.sites()[v], 0});
    apply(changes);
  }

  void sink_lone_zeros()
  {
    // The least value round each vertex, or 1 if some volume there is outside.
    std::vector<double> beside(values.size());
    for (unsigned c = 0; c < mesh.n_cells(); ++c)
    {
      std::array<double, dim + 1> here{};
      for (unsigned v = 0; v <= dim; ++v)
        here[v] = values[mesh.corners(c)[v]];
      const auto [least, most] = std::minmax_element(here.begin(), here.end());
      for (const unsigned v : mesh.corners(c))
        if (double &found = beside[mesh.original(v)]; found <= 0)
          found = *most > 0 || *least == 0 ? 1 : std::min(found, *least);
    }
    std::vector<Change> changes;
    for (unsigned v = 0; v < values.size(); ++v)
      if (is_surrounded[v] && values[v] == 0 && beside[mesh.original(v)] < 0)
        changes.push_back({mesh.sites()[v], beside[mesh.original(v)]});
    apply(changes);
  }

  std::vector<double> values;

private:
  struct Change
  {
    Site site;
    double value;
  };

  /// Looks at each vertex alone, so that all cells agree; and only at values below @p small.
  void remove_noise(const Regions &regions, const unsigned material, const double small)
  {
    const Box box = mesh.bounding_box();
    const double tolerance = position_tolerance(box);
    for (unsigned v = 0; v < values.size(); ++v)
      if (values[v] != 0 && std::abs(values[v]) < small)
      {
        Points<dim> probes(dim, mesh.positions()[v]);
        for (unsigned d = 0; d < dim; ++d)
          probes[d][d] += probes[d][d] + tolerance < box.upper[d] ? tolerance : -tolerance;
        double rise = 0;
        for (const double value : regions.values(material, probes))
          rise = std::hypot(rise, value - values[v]);
        if (std::abs(values[v]) < rise)
          values[v] = 0;
      }
  }

  /// Makes every rank's changes, which are few: they lie on the surface.
  void apply(const std::vector<Change> &own)
  {
    IndexTable<Site> changed;
    std::vector<double> new_values;
    for (const Change &change : parallel::gather(own))
      if (changed.insert(change.site) == new_values.size())
        new_values.push_back(change.value);
    for (unsigned v = 0; v < values.size() && !new_values.empty(); ++v)
      if (const unsigned found = changed.find(mesh.sites()[v]); found != none)
        values[v] = new_values[found];
  }

  const SimplexMesh<dim> &mesh;
  std::vector<bool> is_surrounded; ///< Whether this rank has all cells round a vertex.
};
} // namespace

template <int dim>
std::vector<double> vertex_values(const SimplexMesh<dim> &mesh, const Regions &regions,
                                  const unsigned material, const double snap_fraction)
{
  VertexValues<dim> field(mesh, regions, material);
  if (mesh.lattice() != nullptr && mesh.lattice()->periodic)
    field.close_seams();
  if (snap_fraction > 0)
    field.snap(snap_fraction);
  field.sink_lone_zeros();
  return std::move(field.values);
}

template std::vector<double> vertex_values(const SimplexMesh<2> &, const Regions &, unsigned,
                                           double);
template std::vector<double> vertex_values(const SimplexMesh<3> &, const Regions &, unsigned,
                                           double);
} // namespace kerf
