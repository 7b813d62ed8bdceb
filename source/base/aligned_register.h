#pragma once

namespace kerf::simd
{
/// Unlike simd::Register, it has no attribute that a template argument would lose.
template <unsigned n>
struct AlignedRegister
{
  // NOLINTNEXTLINE(modernize-use-using): GCC ignores vector_size in an alias declaration.
  typedef double Type __attribute__((vector_size(sizeof(double) * n)));
};
} // namespace kerf::simd
