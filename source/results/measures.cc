#include <kerf/cut/missed_geometry.h>
#include <kerf/results/measures.h>

namespace kerf
{
namespace
{
/// The area of a surface, times 0 if its normals are all parallel and about 1 / 2 if it is round.
template <int dim>
double bent_area(const Rule<dim> &rule)
{
  Tensor<2, dim> moments;
  for (unsigned q = 0; q < rule.size(); ++q)
    moments += rule.weights[q] * outer_product(rule.normals[q], rule.normals[q]);
  return rule.empty() ? 0 : rule.measure() - moments.norm_square() / rule.measure();
}
} // namespace

template <int dim>
std::vector<MaterialRecord> measure_materials(const CutMesh<dim> &cuts)
{
  const std::vector<Material> &materials = cuts.regions.problem.materials;
  std::vector<double> volumes(materials.size());
  std::vector<double> surfaces(materials.size());
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
  {
    for (const Piece<dim> &piece : cuts[c].pieces)
      volumes[piece.material] += piece.volume;
    for (const Patch<dim> &patch : cuts[c].patches)
      for (const unsigned material : {patch.inside, patch.outside})
        surfaces[material] += patch.rule.measure();
  }
  for (std::vector<double> *sums : {&volumes, &surfaces})
    parallel::sum(*sums);

  std::vector<MaterialRecord> records;
  for (unsigned m = 0; m < materials.size(); ++m)
    records.push_back({materials[m].name, volumes[m], surfaces[m], {}, {}});
  return records;
}

template <int dim>
std::vector<std::string> warnings_of_materials(const CutMesh<dim> &cuts,
                                               const std::vector<MaterialRecord> &materials)
{
  std::vector<Miss> misses = find_missed_geometry(cuts);
  const auto is_absent = [&](const Miss &miss) { return materials[miss.material].volume == 0; };
  misses.erase(std::remove_if(misses.begin(), misses.end(), is_absent), misses.end());
  std::vector<std::string> warnings = warnings_of_misses(cuts, misses);

  // A box takes a film as it is, but not a speck or a thread; a simplex takes neither.
  constexpr double most_bend_of_film = 0.1; // See bent_area().
  std::vector<double> n_large(materials.size());
  std::vector<double> bends(materials.size());
  for (unsigned c = 0; c < cuts.mesh.n_owned_cells(); ++c)
  {
    const CutCell<dim> &cut = cuts[c];
    for (const Piece<dim> &piece : cut.pieces)
      n_large[piece.material] +=
          !cut.is_cut() || (!cuts.settings.simplices && piece.is_plain) ? 1 : 0;
    for (const Patch<dim> &patch : cut.patches)
      for (const unsigned material : {patch.inside, patch.outside})
        bends[material] += cuts.settings.simplices ? patch.rule.measure() : bent_area(patch.rule);
  }
  parallel::sum(n_large);
  parallel::sum(bends);
  for (unsigned m = 0; m < materials.size(); ++m)
  {
    const std::string subject = "material \"" + materials[m].name + "\" ";
    if (materials[m].volume == 0)
      warnings.push_back(subject +
                         "is absent: it lies outside the mesh or under other materials, or is far "
                         "too small for the mesh.");
    else if (n_large[m] == 0 && bends[m] > most_bend_of_film * materials[m].surface)
      warnings.push_back(
          subject + "is too small or too thin for a mesh of " +
          std::to_string(cuts.n_global_cells()) +
          " cells: it fills none of them. Refine the mesh for accurate results in it.");
  }
  return warnings;
}

template std::vector<MaterialRecord> measure_materials(const CutMesh<2> &);
template std::vector<MaterialRecord> measure_materials(const CutMesh<3> &);
template std::vector<std::string> warnings_of_materials(const CutMesh<2> &,
                                                        const std::vector<MaterialRecord> &);
template std::vector<std::string> warnings_of_materials(const CutMesh<3> &,
                                                        const std::vector<MaterialRecord> &);
} // namespace kerf
