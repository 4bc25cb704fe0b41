// Threads that leave SIGTERM and SIGINT to the program's main thread.
#pragma once

#include <csignal>
#include <thread>
#include <utility>

namespace flowless {

inline sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  return signals;
}

// The signals are blocked around the start, since a thread inherits its creator's mask.
template <class Body>
std::thread background_thread(Body body) {
  const sigset_t signals = stop_signals();
  sigset_t before;
  pthread_sigmask(SIG_BLOCK, &signals, &before);
  std::thread thread(std::move(body));
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return thread;
}

}  // namespace flowless
