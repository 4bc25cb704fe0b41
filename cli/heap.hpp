// Memory for the commands that hold a whole file.
#pragma once

namespace flowless::cli {

// Puts the heap on huge pages, and keeps what is freed for reuse. Without that, page faults are
// about half of a solve. Call it before any thread starts.
void prepare_large_heap();

}  // namespace flowless::cli
