#include <kerf/base/log.h>
#include <kerf/base/parallel.h>

#include "quiet_log.h"

#include <algorithm>
#include <chrono>
#include <iomanip>
#include <iostream>
#include <sstream>

namespace kerf::log
{
namespace
{
const auto start = std::chrono::steady_clock::now();
bool progress_shown = false;
bool warnings_shown = true;
std::vector<std::string> given_warnings;

/// The readers may be used without MPI.
bool is_first_rank()
{
  int has_mpi = 0;
  MPI_Initialized(&has_mpi);
  return has_mpi == 0 || parallel::rank() == 0;
}
} // namespace

void print(const std::string &line)
{
  if (is_first_rank())
    std::cout << line << std::endl;
}

void progress(const std::string &step)
{
  if (!progress_shown)
    return;
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::ostringstream line;
  line << "  [" << std::fixed << std::setprecision(2) << std::setw(7) << elapsed.count() << " s] "
       << step;
  print(line.str());
}

void show_progress(const bool on)
{
  progress_shown = on;
}

void hide_warnings()
{
  warnings_shown = false;
}

void warn(const std::string &message)
{
  if (std::find(given_warnings.begin(), given_warnings.end(), message) != given_warnings.end())
    return;
  given_warnings.push_back(message);
  if (warnings_shown && is_first_rank())
    std::cerr << "Warning: " << message << std::endl;
}

const std::vector<std::string> &warnings()
{
  return given_warnings;
}

std::string number(const double value, const int digits)
{
  std::ostringstream text;
  text << std::setprecision(digits) << value;
  return text.str();
}
} // namespace kerf::log
