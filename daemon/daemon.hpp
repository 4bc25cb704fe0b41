// flowlessd: puts the threads together, and takes them apart again.
#pragma once

namespace flowless {

// Serves until SIGTERM or SIGINT. Returns the exit status: 0, 1 for a failure, 2 for wrong usage.
int run_daemon(int argc, char** argv);

}  // namespace flowless
