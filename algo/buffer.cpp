#include "algo/buffer.hpp"

#include <cstdint>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace flowless {

void* reallocate(void* block, std::size_t bytes) {
  // Graph work is random access, which small pages slow down by their misses and faults.
  constexpr std::size_t kHugePage = 2 << 20;
  const bool is_large = bytes >= 2 * kHugePage;
  // Linux aligns a mapping of whole huge pages, so that realloc moves them without splitting them.
  constexpr std::size_t kOverhead = 64;
  if (is_large) bytes = ((bytes + kOverhead) / kHugePage + 1) * kHugePage - kOverhead;
  block = std::realloc(block, bytes);
  if (block == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (is_large) {
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(block) % getpagesize();
    // Two words past the end reach the mapping's last page, so realloc can still move it whole.
    madvise(static_cast<char*>(block) - offset, offset + bytes + 2 * sizeof(void*), MADV_HUGEPAGE);
  }
#endif
  return block;
}

}  // namespace flowless
