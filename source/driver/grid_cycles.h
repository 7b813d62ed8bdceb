#pragma once

#include <kerf/driver/cycle.h>
#include <kerf/driver/run.h>
#include <kerf/method/plugin.h>

namespace kerf
{
/// Whether @p plugin, with its default options, declares a Space::Grid for @p problem.
bool is_on_grid(const Plugin &plugin, const Problem &problem);

/// Throws an InputError if @p problem has something that no method on a grid takes, although no
/// Feature stands for it. Does not communicate.
void check_suits_grid(const Problem &problem, const std::string &method);

/// As run_cycles(), for a method that declares a Space::Grid. Collective.
void run_grid_cycles(const Problem &problem, const std::string &name, const Space::Grid &method,
                     const Observer &observer, Stopwatch &stopwatch, std::vector<Record> &records);

/// For check_file(): appends the first cycle, and the last if that is certain, each with the memory
/// that it should take as its peak. Collective.
void survey_grid_cycles(const Problem &problem, const std::string &name, const Space::Grid &method,
                        std::vector<Record> &records);

/// Says that a method on a grid would suit better, if most cells of @p record are cut and one that
/// takes @p problem is installed.
void advise_grid(const Problem &problem, const Record &record);
} // namespace kerf
