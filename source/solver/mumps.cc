#include "mumps.h"

#include <kerf/base/errors.h>
#include <kerf/base/log.h>
#include <kerf/base/memory.h>
#include <kerf/solver/scaling.h>

#include <numeric>

namespace kerf
{
namespace
{
/// The numbers of MUMPS's manual.
namespace mumps
{
enum Job
{
  finish = -2,
  start = -1,
  analyse = 1,
  factor = 2,
  solve = 3
};
enum Control
{
  error_stream = 1,
  diagnostic_stream = 2,
  information_stream = 3,
  spare_percent = 14,
  graph_blocks = 15,
  distribution = 18
};
constexpr int general = 0;
constexpr int symmetric_indefinite = 2;
constexpr int distributed_entries = 3;
constexpr int singular = -10;
constexpr int structurally_singular = -6;
constexpr int cannot_allocate = -13;
constexpr unsigned total_megabytes = 17; ///< In INFOG, after the analysis.

bool is_one_of(const int code, const std::initializer_list<int> codes)
{
  return std::find(codes.begin(), codes.end(), code) != codes.end();
}
bool lacks_memory(const int code)
{
  return is_one_of(code, {-5, -7, cannot_allocate, -19});
}
bool lacks_spare_room(const int code)
{
  return is_one_of(code, {-8, -9, -17, -20});
}
} // namespace mumps
} // namespace

DirectSolver::Mumps::Instance::Instance(const Symmetry symmetry) : DMUMPS_STRUC_C()
{
  comm_fortran = MPI_Comm_c2f(parallel::communicator());
  par = 1; // Rank 0 works too.
  sym = symmetry == Symmetry::symmetric ? mumps::symmetric_indefinite : mumps::general;
  run(mumps::start);
  control(mumps::error_stream) = -1;
  control(mumps::diagnostic_stream) = -1;
  control(mumps::information_stream) = -1;
  control(mumps::distribution) = mumps::distributed_entries;
}

DirectSolver::Mumps::Instance::~Instance()
{
  run(mumps::finish);
}

int DirectSolver::Mumps::Instance::run(const int task)
{
  job = task;
  dmumps_c(this);
  return infog[0];
}

DirectSolver::Mumps::Mumps(const SystemMatrix &matrix, const Symmetry symmetry)
    : numbering(*matrix.numbering), instance(symmetry)
{
  if (numbering.global_size() > static_cast<std::uint64_t>(std::numeric_limits<int>::max()))
    throw RunError("The direct solver takes at most 2^31 unknowns.");
  collect_entries(matrix, symmetry);
  sizes = parallel::gather(std::vector{static_cast<int>(numbering.owned_size())});
  std::exclusive_scan(sizes.begin(), sizes.end(), std::back_inserter(starts), 0);

  instance.n = static_cast<MUMPS_INT>(numbering.global_size());
  instance.nnz_loc = static_cast<MUMPS_INT8>(values.size());
  instance.irn_loc = rows.data();
  instance.jcn_loc = columns.data();
  instance.a_loc = values.data();
  instance.rhs = whole.data();
  // A node's unknowns are ordered as one, on a graph that is several times smaller.
  if (numbering.block_size() > 1)
    instance.control(mumps::graph_blocks) = -static_cast<int>(numbering.block_size());
  instance.control(mumps::spare_percent) = 0; // So that the estimate is of what must be filled.
  if (const int code = instance.run(mumps::analyse); code < 0)
    fail(code);
  // Linux lends more than it has, and would end the run without a word.
  if (1e6 * instance.infog[mumps::total_megabytes - 1] > memory_within_reach())
    fail(mumps::cannot_allocate);
}

void DirectSolver::Mumps::collect_entries(const SystemMatrix &matrix, const Symmetry symmetry)
{
  SparseMatrix share = assembled_share(matrix);
  scale = unit_scale(matrix, share);
  const unsigned width = numbering.block_size();
  const auto index = [&](const std::size_t i)
  { return static_cast<MUMPS_INT>(numbering.global_index(i / width) * width + i % width + 1); };
  const auto for_each_kept = [&](const auto &keep)
  {
    for_each_entry(share,
                   [&](const std::size_t i, const std::size_t j, const double entry)
                   {
                     const double scaled = scale[i] * entry * scale[j];
                     if (scaled != 0 && (symmetry == Symmetry::general || index(i) >= index(j)))
                       keep(i, j, scaled);
                   });
    for (std::size_t i = 0; i < numbering.owned_size(); ++i)
      if (scale[i] == 0)
        keep(i, i, 1.);
  };
  parallel::together(
      [&]
      {
        std::size_t n_entries = 0;
        for_each_kept([&](auto...) { ++n_entries; });
        rows.reserve(n_entries);
        columns.reserve(n_entries);
        values.reserve(n_entries);
        for_each_kept(
            [&](const std::size_t i, const std::size_t j, const double entry)
            {
              rows.push_back(index(i));
              columns.push_back(index(j));
              values.push_back(entry);
            });
        whole.resize(parallel::rank() == 0 ? numbering.global_size() : 0);
      });
}

void DirectSolver::Mumps::factor(const double threshold)
{
  instance.cntl[0] = pivoting = threshold;
  int code = 0;
  // Pivoting can need more room than the analysis foresees.
  for (const int spare_percent : {50, 400, 3000})
  {
    instance.control(mumps::spare_percent) = spare_percent;
    code = instance.run(mumps::factor);
    if (!mumps::lacks_spare_room(code))
      break;
  }
  if (code < 0)
    fail(code);
}

void DirectSolver::Mumps::substitute(const Vector &b, Vector &x)
{
  Vector own(numbering.owned_size());
  std::transform(b.data(), b.data() + own.size(), scale.data(), own.data(), std::multiplies<>());
  const int size = static_cast<int>(own.size());
  MPI_Gatherv(own.data(), size, MPI_DOUBLE, whole.data(), sizes.data(), starts.data(), MPI_DOUBLE,
              0, parallel::communicator());
  if (const int code = instance.run(mumps::solve); code < 0)
    fail(code);
  MPI_Scatterv(whole.data(), sizes.data(), starts.data(), MPI_DOUBLE, own.data(), size, MPI_DOUBLE,
               0, parallel::communicator());
  for (std::size_t i = 0; i < own.size(); ++i)
    x[i] += scale[i] * own[i];
}

void DirectSolver::Mumps::fail(const int code) const
{
  const std::string error = " (MUMPS error " + std::to_string(code) + ").";
  if (mumps::lacks_memory(code))
  {
    const int megabytes = instance.infog[mumps::total_megabytes - 1];
    throw RunError("The direct solver ran out of memory" +
                   (megabytes > 0
                        ? ": its factors need at least " + log::number(megabytes / 1e3, 2) + " GB"
                        : "") +
                   ". Set Solver/Type = iterative, or use fewer cells or more machines.");
  }
  // Room that never suffices has gone to pivots that were put off for being too small.
  if (code == mumps::singular || code == mumps::structurally_singular ||
      mumps::lacks_spare_room(code))
    throw RunError("The direct solver found the matrix singular" + error +
                   " Is every part of the body held?");
  throw RunError("The direct solver failed" + error + " Set Solver/Type = iterative.");
}
} // namespace kerf
