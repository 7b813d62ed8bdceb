#include "expected_memory.h"

#include <kerf/base/log.h>
#include <kerf/base/memory.h>

#include "results/memory_text.h"

#include <malloc.h>
#include <sys/resource.h>

namespace kerf
{
namespace
{
constexpr double program_bytes = 16e7; ///< Of a rank that has only loaded its libraries.

/// Without what earlier cycles have freed. Collective.
double bytes_in_use()
{
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  return parallel::sum(process_memory().resident);
}
} // namespace

double peak_memory_mb()
{
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return parallel::sum(static_cast<double>(usage.ru_maxrss) / 1024);
}

template <int dim>
double expected_memory(const Discretization<dim> &discretization, const Plan<dim> &plan)
{
  double entries = 0; // Of the cells' matrices that are not shared.
  discretization.for_each_cell(
      [&](const Cell<dim> &cell, const Element<dim> &element)
      {
        if (!element.parts.empty() &&
            (discretization.cuts[cell.index].is_cut() || cell.shape_class == none ||
             !element.parts.front().has_constant_moduli()))
          entries += std::pow(element.n_unknowns(), 2);
      });
  entries = parallel::sum(entries);
  const auto unknowns = static_cast<double>(discretization.numbering->global_size());
  const double n_loads = std::max<double>(1, plan.main.front().units.size());

  // Fitted to measured peaks. An entry costs its half of a symmetric matrix, and as much again in
  // the faces, the smoother and the coarse levels. A direct solver's factor fills in.
  constexpr double per_unknown = 130, per_unknown_and_load = 100;
  constexpr double fill_in_2d = 140, fill_in_3d = 250;
  const double fill = plan.problem.solver.type != SolverSettings::Type::direct ? 0
                      : dim == 2 ? fill_in_2d * std::log2(unknowns + 1)
                                 : fill_in_3d * std::cbrt(unknowns);
  // At degree 1 the first coarse level is a grid, which stores whole rows.
  const double per_entry = discretization.method.space.degree == 1 ? 14 : 8;
  // The estimate's samples grow with the cut's rules, which are most of what is held by now.
  constexpr double samples_per_held = 0.4;
  const double held = bytes_in_use();
  const double samples =
      samples_per_held * std::max(held - program_bytes * parallel::n_ranks(), 0.);
  return std::max(peak_memory_mb() * bytes_per_mb,
                  held + samples + per_entry * entries +
                      (per_unknown + per_unknown_and_load * n_loads + fill) * unknowns);
}

template <int dim>
void announce_memory(const Discretization<dim> &discretization, const Plan<dim> &plan)
{
  const double bytes = expected_memory(discretization, plan);
  if (bytes > 2 * program_bytes * parallel::n_ranks())
    log::print("Expecting about " + gigabytes_text(bytes) + " GB of memory for " +
               std::to_string(discretization.numbering->global_size()) + " unknowns.");
}

template double expected_memory(const Discretization<2> &, const Plan<2> &);
template double expected_memory(const Discretization<3> &, const Plan<3> &);
template void announce_memory(const Discretization<2> &, const Plan<2> &);
template void announce_memory(const Discretization<3> &, const Plan<3> &);
} // namespace kerf
