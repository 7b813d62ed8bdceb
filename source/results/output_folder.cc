#include "output_folder.h"

#include <kerf/base/parallel.h>
#include <kerf/input/problem.h>
#include <kerf/results/files.h>
#include <kerf/results/markup.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <set>

namespace kerf
{
namespace
{
namespace fs = std::filesystem;

/// For a rank other than the first, which may be on another machine or in another directory. It
/// creates no directory, since fields that lie apart from their index would be of no use.
void check_rank_can_write(const OutputSettings &output)
{
  const std::string rank = std::to_string(parallel::rank());
  const fs::path probe = output.directory / (".kerf-rank-" + rank + ".partial");
  std::error_code ignored;
  try
  {
    write_atomically(probe, "\n");
    fs::remove(probe, ignored);
  }
  catch (const RunError &)
  {
    std::array<char, MPI_MAX_PROCESSOR_NAME> host{};
    int length = 0;
    MPI_Get_processor_name(host.data(), &length);
    throw InputError(
        output.directory_origin,
        "Rank " + rank + " on " + host.data() +
            (fs::exists(output.directory, ignored) ? " cannot write in" : " does not see") +
            " the directory \"" + fs::absolute(output.directory, ignored).string() +
            "\". Set Directory in subsection Output to one that all ranks share, or "
            "Fields = false.");
  }
}

/// Whether ParaView opens this file itself, unlike a rank's piece.
bool is_whole_picture(const fs::path &file)
{
  const std::string extension = file.extension();
  return parallel::n_ranks() == 1 ? extension == ".vtu" || extension == ".vti"
                                  : extension == ".pvtu" || extension == ".pvti";
}
} // namespace

bool OutputFolder::Lock::take(const fs::path &file)
{
  for (;;)
  {
    descriptor = ::open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0) // It may be another user's.
      descriptor = ::open(file.c_str(), O_RDONLY | O_CLOEXEC);
    // A file system that has no locks should not keep every run from starting.
    if (descriptor < 0 || ::flock(descriptor, LOCK_EX | LOCK_NB) != 0)
    {
      if (errno == EWOULDBLOCK)
        return false;
      break;
    }
    // The last holder may have removed the file between our opening and locking it.
    struct stat held = {};
    if (::fstat(descriptor, &held) != 0 || held.st_nlink > 0)
      break;
    ::close(descriptor);
  }
  path = file;
  return true;
}

OutputFolder::Lock::~Lock()
{
  if (!path.empty())
    ::unlink(path.c_str());
  if (descriptor >= 0)
    ::close(descriptor);
}

OutputFolder::OutputFolder(const OutputSettings &output) : directory(output.directory)
{
  parallel::together(
      [&]
      {
        if (parallel::rank() > 0)
          return;
        prepare_output_directory(output);
        if (!lock.take(directory / ".kerf-lock"))
          throw InputError(
              output.directory_origin,
              "Another run of kerf is writing in the directory \"" + directory.string() +
                  "\". Wait for it, or set Directory in subsection Output to another.");
        start = fs::last_write_time(directory); // Which preparing it has set.
      });
  parallel::together(
      [&]
      {
        if (parallel::rank() > 0 && output.fields)
          check_rank_can_write(output);
      });
}

void OutputFolder::gather_cycles(const std::vector<Record> &records) const
{
  std::set<fs::path> files;
  std::error_code ignored;
  for (const fs::directory_entry &entry : fs::directory_iterator(directory, ignored))
    if (is_whole_picture(entry.path()) && entry.last_write_time(ignored) >= start)
      files.insert(entry.path().filename());

  // KIND-METHOD-CYCLE[-CASE] goes into KIND-METHOD[-CASE].pvd.
  std::map<std::string, std::string> collections;
  for (const Record &record : records)
    for (const std::string kind : {"solution-", "interface-"})
    {
      const std::string cycle = std::to_string(record.cycle);
      const std::string series = kind + record.method;
      const std::string prefix = std::string(series).append("-").append(cycle);
      for (const fs::path &file : files)
        if (const std::string stem = file.stem();
            stem == prefix || stem.rfind(prefix + '-', 0) == 0)
          collections[series + stem.substr(prefix.size())] +=
              "<DataSet timestep='" + cycle + "' file='" + markup_escaped(file.string()) + "'/>\n";
    }
  for (const auto &[name, cycles] : collections)
    write_atomically(directory / (name + ".pvd"),
                     "<?xml version='1.0'?>\n<VTKFile type='Collection' version='1.0'>\n"
                     "<Collection>\n" +
                         cycles + "</Collection>\n</VTKFile>\n");
}
} // namespace kerf
