#include "array.h"

#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace kerf::grid
{
namespace
{
/// In bytes. Only a block of a huge page or more is mapped, and it begins within its first page.
constexpr std::size_t cache_line = 64, least_mapped = 1 << 21, most_stagger = 4096;
} // namespace

void *allocate_aligned(const std::size_t n_bytes)
{
  if (n_bytes < least_mapped)
    return operator new (n_bytes, std::align_val_t{cache_line});
  void *pages = mmap(nullptr, n_bytes + most_stagger, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED)
    throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  madvise(pages, n_bytes + most_stagger, MADV_HUGEPAGE);
#endif
  // Vectors that begin alike within a page would compete for the same places in the caches.
  constexpr std::size_t step = 11 * cache_line; // Odd, so that every line of a page is used.
  static std::size_t stagger = 0;
  stagger = (stagger + step) % most_stagger;
  return static_cast<char *>(pages) + stagger;
}

void free_aligned(void *block, const std::size_t n_bytes) noexcept
{
  if (n_bytes < least_mapped)
    operator delete (block, std::align_val_t{cache_line});
  else
    munmap(static_cast<char *>(block) - reinterpret_cast<std::uintptr_t>(block) % most_stagger,
           n_bytes + most_stagger);
}
} // namespace kerf::grid
