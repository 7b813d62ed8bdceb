#include <kerf/base/log.h>
#include <kerf/base/parallel.h>
#include <kerf/driver/capacity.h>

#include "results/memory_text.h"

namespace kerf
{
namespace
{
unsigned simplices_per_box(const unsigned dim)
{
  return dim * (dim - 1);
}

/// The unknowns of an uncut cell.
struct Count
{
  double all = 0;
  double own = 0; ///< Its share of them in a large mesh.
};

Count count_unknowns(const Space &space, const unsigned dim)
{
  const bool simplices = space.cut.simplices;
  Count count;
  for (const Field &field : space.fields)
  {
    Count places{1, 1};
    if (field.location == Field::Location::faces)
      places = simplices ? Count{dim + 1., (dim + 1.) / 2} : Count{2. * dim, 1. * dim};
    else if (field.location == Field::Location::nodes)
      places = simplices ? Count{dim + 1., 1. / simplices_per_box(dim)}
                         : Count{std::pow(field.degree + 1, dim), std::pow(field.degree, dim)};
    else if (field.location == Field::Location::element)
    {
      // An entity is shared along each axis on whose ends it lies.
      places = {static_cast<double>(field.entities.size()), 0};
      for (const unsigned entity : field.entities)
      {
        const auto position = grid_position<3>(entity, 3);
        places.own += std::pow(0.5, dim - std::count(position.begin(), position.end(), 1U));
      }
    }
    count.all += places.all * field.n_components;
    count.own += places.own * field.n_components;
  }
  return count;
}
} // namespace

bool has_certain_cycles(const Refinement &refinement)
{
  return refinement.strategy == Refinement::Strategy::uniform && !refinement.tolerance &&
         !refinement.maximum_unknowns;
}

Size Capacity::foresee(const Space &space, const double cells, const double cut_cells) const
{
  return {cells, cut_cells, cells * count_unknowns(space, problem.dimension).own};
}

Size Capacity::foresee_first(const Space &space) const
{
  if (!problem.mesh.file.empty())
    return {};
  double cells = space.cut.simplices ? simplices_per_box(problem.dimension) : 1;
  for (const unsigned n : problem.mesh.cells)
    cells *= n;
  return foresee(space, cells, 0);
}

double Capacity::bytes_for(const Space &space, const Size &size) const
{
  // A little below the measured peaks with multigrid, so that what fits is never refused.
  constexpr double per_unknown = 150, per_cell = 200, per_entry = 4, per_point = 500;
  constexpr double matrices_per_cut_cell = 4;
  const double local_matrix = per_entry * std::pow(count_unknowns(space, problem.dimension).all, 2);
  const bool all_stored = space.cut.simplices;
  const double quadrature = per_point * std::pow(space.cut.n_cut_points, problem.dimension);
  return per_unknown * size.unknowns + (per_cell + (all_stored ? local_matrix : 0)) * size.cells +
         (matrices_per_cut_cell * local_matrix + quadrature) * size.cut_cells;
}

void Capacity::check(const std::string &method, const Space &space, const unsigned cycle,
                     const Size &size) const
{
  const double most_per_rank = std::numeric_limits<std::int32_t>::max();
  const double needed = bytes_for(space, size);
  const std::string subject = "cycle " + std::to_string(cycle) + " of " + method + " would have " +
                              log::number(size.cells, 3) + " cells and about " +
                              log::number(size.unknowns, 2) + " unknowns";
  const Origin &origin = cycle == 0 ? problem.mesh.origin : problem.refinement.origin;
  const std::string remedy =
      cycle == 0 ? " Write fewer Cells and refine adaptively, or run on more machines."
                 : " Write fewer Cycles or set Maximum unknowns, or run on more machines. The "
                   "results of the finished cycles are kept.";
  const std::string memory = "at least " + gigabytes_text(needed) + " GB of memory, and " +
                             gigabytes_text(bytes) + " GB are within reach.";
  if (std::max(size.cells, size.unknowns) > most_per_rank * parallel::n_ranks())
    throw InputError(origin, subject + ", more than the 32-bit indices of a rank can count. " +
                                 "It would also need " + memory + remedy);
  if (needed > bytes)
    throw InputError(origin, subject + ". That needs " + memory + remedy);
}
} // namespace kerf
