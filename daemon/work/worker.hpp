// The engine's thread: it applies updates, refreshes answers, and decides when to commit.
#pragma once

#include <deque>
#include <thread>

#include "daemon/work/committer.hpp"
#include "daemon/work/dispatcher.hpp"

namespace flowless {

// It sleeps until a job or a deadline comes, so an idle daemon uses no CPU. Once
// Channels::stopping is set it finishes its jobs, checkpoints, and posts WorkEnded.
class Worker {
 public:
  // Every graph has an answer on the board when this returns.
  Worker(const Options& options, Channels& channels, Board& board, Store& store, Loaded loaded);
  ~Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  void start();
  // Whether everything reached the disk.
  bool join();

 private:
  void run();
  Clock::time_point work();
  void take_jobs();
  Clock::time_point refresh_graphs();
  Clock::time_point commit();
  void finish();

  Workplace place_;
  Mailbox<std::int64_t> delivered_;
  Courier courier_;
  Catalog catalog_;
  Committer committer_;
  Dispatcher dispatcher_;
  std::deque<Job> jobs_;
  Clock::time_point committed_at_;
  Clock::time_point job_taken_at_;
  std::thread thread_;
};

}  // namespace flowless
