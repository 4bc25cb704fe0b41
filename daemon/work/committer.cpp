#include "daemon/work/committer.hpp"

#include <algorithm>

#include "daemon/log.hpp"
#include "model/threads.hpp"

namespace flowless {

Committer::Committer(Store& store, Board& board, Channels& channels, Courier& courier)
    : store_(store),
      board_(board),
      channels_(channels),
      courier_(courier),
      thread_(background_thread([this] { run(); })) {}

Committer::~Committer() {
  ending_ = true;
  inbox_.poke();
  thread_.join();
}

void Committer::submit(Commit commit) {
  board_.change_storage([&](StorageStatus& status) { status.unsynced_bytes += commit.bytes(); });
  inbox_.post(std::move(commit));
}

void Committer::run() {
  constexpr auto kRetry = std::chrono::milliseconds(250);
  constexpr auto kQuiet = std::chrono::milliseconds(500);
  std::vector<Commit> waiting;
  Clock::time_point deadline = kNever;
  for (bool is_last = false; !is_last;) {
    is_last = ending_;
    std::ranges::move(inbox_.take(is_last ? Clock::now() : deadline), std::back_inserter(waiting));
    if (waiting.empty()) {
      deadline = shrink() ? Clock::now() : kNever;
    } else {
      deadline = Clock::now() + (write(waiting) ? kQuiet : kRetry);
      channels_.results.poke();
      channels_.jobs.poke();
    }
  }
}

bool Committer::write(std::vector<Commit>& commits) {
  const bool has_content = !std::ranges::all_of(commits, &Commit::empty);
  const std::optional<std::string> earlier_error = board_.storage().error;
  try {
    if (has_content) store_.write(commits);
  } catch (const std::exception& error) {
    if (earlier_error != error.what()) {
      log::error("cannot write to {}: {}; updates are refused until it works again",
                 store_.path().string(), error.what());
    }
    board_.change_storage([&](StorageStatus& status) { status.error = error.what(); });
    return false;
  }

  if (earlier_error) log::info("the database takes writes again, and nothing was lost");
  for (Commit& commit : commits) {
    for (Parcel& parcel : commit.parcels) courier_.post(std::move(parcel));
  }
  board_.change_storage([&](StorageStatus& status) {
    status.durable = commits.back().number;
    status.error.reset();
    status.commits += has_content ? 1 : 0;
    for (const Commit& commit : commits) {
      status.unsynced_bytes -= commit.bytes();
      for (const GraphCommit& graph : commit.graphs) {
        status.checkpoints += graph.journal_needed_from ? 1 : 0;
      }
    }
  });
  commits.clear();
  return true;
}

bool Committer::shrink() {
  try {
    return store_.shrink();
  } catch (const StorageError& error) {
    log::warn("cannot give back the database's unused space: {}", error.what());
    return false;
  }
}

}  // namespace flowless
