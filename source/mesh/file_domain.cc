#include <kerf/base/index_table.h>
#include <kerf/base/log.h>
#include <kerf/base/parallel.h>
#include <kerf/geometry/words.h>
#include <kerf/input/text_file.h>
#include <kerf/mesh/file_domain.h>

#include <numeric>

namespace kerf
{
namespace
{
/// Parts that touch without sharing their vertices are rarely meant to have a crack between them.
template <int dim>
void warn_of_cracks(const Triangulation<dim> &mesh, const std::filesystem::path &file)
{
  const Point<dim> lower = to_point<dim>(mesh.box.lower);
  constexpr double same_place = 1e-10; // Of the diagonal: above rounding, and below any cell.
  const double grain = same_place * lower.distance(to_point<dim>(mesh.box.upper));
  IndexTable<Site> places;
  for (const Point<dim> &vertex : mesh.vertices)
  {
    Site place{};
    for (unsigned d = 0; d < dim; ++d)
      place[d] = std::llround((vertex[d] - lower[d]) / grain);
    if (const unsigned n_before = places.size(); places.insert(place) != n_before)
      return log::warn(file.filename().string() + " has two nodes at " +
                       geometry::describe(to_coordinates(vertex)) +
                       ", so the body is cracked there. To join its parts, use BooleanFragments "
                       "or Coherence in Gmsh.");
  }
}
} // namespace

template <int dim>
FileDomain<dim>::FileDomain(const Problem &problem)
{
  const std::filesystem::path &file = problem.mesh.file;
  parallel::together(
      [&]
      { whole.emplace(parse_gmsh(read_bytes(file, problem.mesh.origin), file, dim), problem); });
  warn_of_cracks(*whole, file);
  share_out(std::vector<unsigned>(whole->cells.size(), 1));
}

template <int dim>
void FileDomain<dim>::refine(const std::vector<std::uint8_t> &marked)
{
  const std::vector<std::uint8_t> all = parallel::gather(marked);
  parallel::together([&] { whole->refine({all.begin(), all.end()}); });
  share_out(std::vector<unsigned>(whole->cells.size(), 1));
}

template <int dim>
void FileDomain<dim>::balance(const std::function<unsigned(const Box &)> &cost)
{
  std::vector<unsigned> costs(share->n_owned_cells());
  for (unsigned c = 0; c < costs.size(); ++c)
    costs[c] = cost(share->cell(c).bounding_box());
  share_out(parallel::gather(costs));
}

template <int dim>
void FileDomain<dim>::share_out(const std::vector<unsigned> &costs)
{
  std::vector<std::uint64_t> sums(costs.begin(), costs.end());
  std::partial_sum(sums.begin(), sums.end(), sums.begin());
  const auto first_of = [&](const unsigned rank)
  {
    const std::uint64_t before = sums.back() * rank / parallel::n_ranks();
    return std::upper_bound(sums.begin(), sums.end(), before) - sums.begin();
  };
  share.emplace(*whole, first_of(parallel::rank()), first_of(parallel::rank() + 1));
}

template class FileDomain<2>;
template class FileDomain<3>;
} // namespace kerf
