#include <kerf/base/memory.h>
#include <kerf/base/parallel.h>

#include <sys/resource.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <limits>

namespace kerf
{
namespace
{
constexpr double unlimited = std::numeric_limits<double>::infinity();

double page_bytes()
{
  return static_cast<double>(sysconf(_SC_PAGESIZE));
}

/// The least limit on this process's control group and those above it, in version 1 or 2.
double control_group_limit()
{
  double least = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    const bool is_unified = line.rfind("0::", 0) == 0;
    if (!is_unified && line.find(":memory:") == std::string::npos)
      continue;
    const std::filesystem::path root = is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    std::filesystem::path group = line.substr(line.find(':', line.find(':') + 1) + 1);
    for (group = group.relative_path();; group = group.parent_path())
    {
      std::ifstream file(root / group / (is_unified ? "memory.max" : "memory.limit_in_bytes"));
      if (double limit = 0; file >> limit)
        least = std::min(least, limit);
      if (group.empty())
        break;
    }
  }
  return least;
}

double process_limit(const int resource)
{
  rlimit limit{};
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY
             ? unlimited
             : static_cast<double>(limit.rlim_cur);
}

int n_ranks_on_machine()
{
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(parallel::communicator(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int size = 1;
  MPI_Comm_size(machine, &size);
  MPI_Comm_free(&machine);
  return size;
}
} // namespace

ProcessMemory process_memory()
{
  std::ifstream pages("/proc/self/statm");
  ProcessMemory memory;
  double unused = 0;
  pages >> memory.mapped >> memory.resident >> memory.shared >> unused >> unused >> memory.data;
  for (double *const size : {&memory.mapped, &memory.resident, &memory.shared, &memory.data})
    *size *= page_bytes();
  return memory;
}

double memory_within_reach()
{
  const ProcessMemory held = process_memory();
  const double machine =
      std::min(page_bytes() * static_cast<double>(sysconf(_SC_PHYS_PAGES)), control_group_limit());
  const double own =
      std::min({machine / n_ranks_on_machine() - (held.resident - held.shared),
                process_limit(RLIMIT_AS) - held.mapped, process_limit(RLIMIT_DATA) - held.data});
  return std::max(parallel::min(own), 0.) * parallel::n_ranks();
}
} // namespace kerf
