#include "cli/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <climits>
#include <cstdlib>

namespace flowless::cli {

void prepare_large_heap() {
  constexpr int kMebibyte = 1 << 20;
  // The reserve takes no memory until it is used, but it does take addresses.
  rlimit addresses{};
  if (getrlimit(RLIMIT_AS, &addresses) != 0 || addresses.rlim_cur != RLIM_INFINITY) return;
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 32 * kMebibyte);
  mallopt(M_TRIM_THRESHOLD, INT_MAX);

  // One request that the heap cannot meet makes it grow by the padding.
  mallopt(M_TOP_PAD, 512 * kMebibyte);
  char* const old_end = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(4 * kMebibyte);
  std::free(block);
  madvise(old_end, static_cast<char*>(sbrk(0)) - old_end, MADV_HUGEPAGE);
  mallopt(M_TOP_PAD, kMebibyte);
}

}  // namespace flowless::cli
