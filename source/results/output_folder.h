#pragma once

#include <kerf/results/record.h>

#include <filesystem>

namespace kerf
{
struct OutputSettings;

/// A run's hold on its output directory. The system ends it with the process, however that ends.
class OutputFolder
{
public:
  /// Creates the directory. Throws an InputError if another run holds it, or if a rank that will
  /// write there cannot. Collective.
  explicit OutputFolder(const OutputSettings &output);

  /// Writes the .pvd files, which list each method's fields by cycle. For the first rank.
  void gather_cycles(const std::vector<Record> &records) const;

private:
  class Lock
  {
  public:
    Lock() = default;
    Lock(const Lock &) = delete;
    Lock &operator=(const Lock &) = delete;
    ~Lock();

    /// False if another process has it.
    bool take(const std::filesystem::path &file);

  private:
    std::filesystem::path path;
    int descriptor = -1;
  };

  std::filesystem::path directory;
  Lock lock;
  /// When the run began, by the file system's clock. Older files are an earlier run's.
  std::filesystem::file_time_type start;
};
} // namespace kerf
