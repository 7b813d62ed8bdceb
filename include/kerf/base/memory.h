#pragma once

namespace kerf
{
/// In bytes; zero where the system does not tell.
struct ProcessMemory
{
  double mapped = 0;
  double resident = 0;
  double shared = 0; ///< Resident, and backed by a file or by shared memory.
  double data = 0;   ///< Mapped for data and the stack.
};

/// What this rank holds now.
ProcessMemory process_memory();

/// The bytes that all ranks together may yet allocate, if they share the work evenly: within their
/// machines' memory, their control groups' limits and their own. Collective.
double memory_within_reach();
} // namespace kerf
