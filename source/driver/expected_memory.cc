#include "expected_memory.h"

#include <kerf/base/log.h>
#include <kerf/base/memory.h>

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
  const double fill = plan.problem.solver.type != SolverSettings::Type::direct ? 0
                      : dim == 2 ? 140 * std::log2(unknowns + 1)
                                 : 250 * std::cbrt(unknowns);
  // At degree 1 the first coarse level is a grid, which stores whole rows.
  const double per_entry = discretization.method.space.degree == 1 ? 14 : 8;
  // The estimate's samples grow with the cut's rules, which are most of what is held by now.
  const double held = bytes_in_use();
  const double samples = 0.4 * std::max(held - program_bytes * parallel::n_ranks(), 0.);
  return std::max(peak_memory_mb() * (1 << 20),
                  held + samples + per_entry * entries + (130 + 100 * n_loads + fill) * unknowns);
}

template <int dim>
void announce_memory(const Discretization<dim> &discretization, const Plan<dim> &plan)
{
  const double bytes = expected_memory(discretization, plan);
  if (bytes > 2 * program_bytes * parallel::n_ranks())
    log::print("Expecting about " + log::number(bytes / 1e9, bytes < 1e11 ? 2 : 4) +
               " GB of memory for " + std::to_string(discretization.numbering->global_size()) +
               " unknowns.");
}

template double expected_memory(const Discretization<2> &, const Plan<2> &);
template double expected_memory(const Discretization<3> &, const Plan<3> &);
template void announce_memory(const Discretization<2> &, const Plan<2> &);
template void announce_memory(const Discretization<3> &, const Plan<3> &);
} // namespace kerf
