#pragma once

#include <vector>

namespace kerf::grid
{
/// Aligned to a cache line. Large blocks come from the system and go straight back to it, on huge
/// pages where it has them: the C library would keep them, and a solve's peak would double.
void *allocate_aligned(std::size_t n_bytes);
void free_aligned(void *block, std::size_t n_bytes) noexcept;

template <typename Number>
struct ArrayAllocator
{
  using value_type = Number;

  ArrayAllocator() = default;
  template <typename Other>
  ArrayAllocator(const ArrayAllocator<Other> &)
  {
  }

  Number *allocate(const std::size_t n)
  {
    return static_cast<Number *>(allocate_aligned(n * sizeof(Number)));
  }
  void deallocate(Number *block, const std::size_t n) noexcept
  {
    free_aligned(block, n * sizeof(Number));
  }
  bool operator==(const ArrayAllocator &) const { return true; }
  bool operator!=(const ArrayAllocator &) const { return false; }
};

/// For what grows with the number of cells.
template <typename Number>
using Array = std::vector<Number, ArrayAllocator<Number>>;
} // namespace kerf::grid
