// The thread that writes to the database.
#pragma once

#include <atomic>
#include <thread>

#include "daemon/board.hpp"
#include "daemon/messages.hpp"
#include "storage/store.hpp"

namespace flowless {

// Tells the board what is on disk, and wakes the other threads each time. A commit that fails is
// kept and tried again until it succeeds, so none is ever skipped.
class Committer {
 public:
  // A parcel goes to the courier once it is on disk.
  Committer(Store& store, Board& board, Channels& channels, Courier& courier);
  // Tries once more to write what is left.
  ~Committer();
  Committer(const Committer&) = delete;
  Committer& operator=(const Committer&) = delete;

  void submit(Commit commit);

 private:
  void run();
  bool write(std::vector<Commit>& commits);
  bool shrink();

  Store& store_;
  Board& board_;
  Channels& channels_;
  Courier& courier_;
  Mailbox<Commit> inbox_;
  std::atomic<bool> ending_ = false;
  std::thread thread_;
};

}  // namespace flowless
