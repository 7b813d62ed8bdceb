#pragma once

#include "audit_trial.h"

#include <functional>

namespace kerf
{
/// One measured figure and its limit.
struct Finding
{
  std::string physics;
  std::string check;
  std::string figure;
  double limit = 0;
  bool is_lower_limit = false;
  double value = 0;
  std::string error;      ///< Why there is no value.
  std::string parameters; ///< The problem that gave the value or the error, as a parameter file.

  bool passed() const
  {
    return error.empty() && (is_lower_limit ? value >= limit : value <= limit);
  }
};

/// @p finding with the value of @p measure, or with the error that it throws.
Finding measured(Finding finding, const std::function<double()> &measure);

/// Reads a trial with the user's choice of method and options.
using TrialReader = std::function<Problem(const Trial &)>;

/// Calls @p report with each finding on the method that @p read names, in the dimension and physics
/// of @p base. Collective.
void run_checks(const Trial &base, const TrialReader &read,
                const std::function<void(const Finding &)> &report);
} // namespace kerf
