#include <kerf/base/errors.h>
#include <kerf/base/parallel.h>
#include <kerf/driver/command_line.h>
#include <kerf/driver/program.h>

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <iostream>
#include <thread>

namespace kerf
{
namespace
{
/// Whether all ranks get here soon. They do unless one failed alone, while the others wait for it.
bool all_arrive(MPI_Comm failures)
{
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures, &request);
  // Ten seconds in all, for ranks that are behind.
  constexpr unsigned most_attempts = 2000;
  constexpr std::chrono::milliseconds interval(5);
  int done = 0;
  for (unsigned attempt = 0; attempt < most_attempts && done == 0; ++attempt)
  {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done == 0)
      std::this_thread::sleep_for(interval);
  }
  return done != 0;
}

int fail(MPI_Comm failures, const std::string &message, const int code)
{
  const bool together = all_arrive(failures);
  if (!together || parallel::rank() == 0)
    std::cerr << "Error: " + message + "\n";
  if (!together)
    MPI_Abort(parallel::communicator(), code);
  return code;
}

void prepare_process()
{
  // One rank per core leaves no room for BLAS's threads.
  if (void *set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"); set_threads != nullptr)
    reinterpret_cast<void (*)(int)>(set_threads)(1);

  // A limit on the size of files should fail a write, not kill the run.
  std::signal(SIGXFSZ, SIG_IGN);

  // Without mpirun, Open MPI would start a daemon and probe for networks: half a second.
  const std::array launchers{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"};
  if (std::none_of(launchers.begin(), launchers.end(),
                   [](const char *name) { return std::getenv(name); }))
  {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  else if (const char *all = std::getenv("OMPI_COMM_WORLD_SIZE"),
           *here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
           all != nullptr && here != nullptr && std::string(all) == here)
    setenv("OMPI_MCA_pml", "ob1", 0); // All ranks are on this machine.
}
} // namespace

int run_program(int argc, char **argv)
{
  prepare_process();
  MPI_Init(&argc, &argv);
  MPI_Comm failures = MPI_COMM_NULL;
  MPI_Comm_dup(parallel::communicator(), &failures);

  int code = 0;
  try
  {
    code = execute({argv + 1, argv + argc});
  }
  catch (const InputError &error)
  {
    code = fail(failures, error.what(), 2);
  }
  catch (const std::bad_alloc &)
  {
    code = fail(failures, out_of_memory, 1);
  }
  catch (const std::exception &error)
  {
    code = fail(failures, error.what(), 1);
  }
  MPI_Comm_free(&failures);
  MPI_Finalize();
  return code;
}
} // namespace kerf
