#include "daemon/work/worker.hpp"

#include <algorithm>

#include "daemon/log.hpp"
#include "model/threads.hpp"

namespace flowless {
namespace {

// For updates that nobody has asked to have confirmed.
constexpr auto kCommitDelay = std::chrono::milliseconds(50);
// Of jobs, between looks at what else is due.
constexpr auto kTurn = std::chrono::milliseconds(2);
// Past this the thread takes no jobs, and so the event loop stops reading.
constexpr std::size_t kMostUnsealedBytes = 32 << 20;
// One being written and one ready. Whatever comes meanwhile shares the next sync.
constexpr Ticket kMostCommitsQueued = 2;

}  // namespace

Worker::Worker(const Options& options, Channels& channels, Board& board, Store& store,
               Loaded loaded)
    : place_{options, channels, board},
      courier_(options.destinations,
               {[this](std::int64_t parcel) {
                  delivered_.post(parcel);
                  place_.channels.jobs.poke();
                },
                [](const std::string& message) { log::warn("{}", message); }}),
      catalog_(place_, std::move(loaded), courier_),
      committer_(store, board, channels, courier_),
      dispatcher_(place_, catalog_, store.path()) {
  board.set_courier(&courier_);
}

Worker::~Worker() {
  if (thread_.joinable()) join();
}

void Worker::start() {
  thread_ = background_thread([this] {
    try {
      run();
    } catch (const std::exception& error) {
      // An update may be half applied, so nothing more may be committed.
      log::error("cannot go on: {}; all confirmed updates are on disk", error.what());
      std::_Exit(1);
    }
  });
}

bool Worker::join() {
  place_.channels.stopping = true;
  place_.channels.jobs.poke();
  thread_.join();
  const StorageStatus storage = place_.board.storage();
  if (storage.error) log::error("stopped with unconfirmed updates unwritten: {}", *storage.error);
  return !storage.error;
}

void Worker::run() {
  Clock::time_point deadline;
  for (bool is_stopping = false; !is_stopping || !jobs_.empty();) {
    // Read first, so that the jobs which were posted before it are seen.
    is_stopping = place_.channels.stopping;
    if (is_stopping && jobs_.empty()) deadline = {};
    std::ranges::move(place_.channels.jobs.take(deadline), std::back_inserter(jobs_));
    deadline = work();
  }
  finish();
  place_.channels.results.post(WorkEnded{});
}

// Returns when it next has something to do, unless a job or a commit comes first.
Clock::time_point Worker::work() {
  std::size_t unsealed = 0;
  for (const auto& [name, graph] : catalog_.graphs()) unsealed += graph->journal_bytes();
  const bool takes_jobs = unsealed < kMostUnsealedBytes || place_.board.storage().error;
  if (takes_jobs) take_jobs();
  // A confirmation does not wait for a refresh.
  if (catalog_.commit_demanded()) commit();
  const Clock::time_point refresh_due = refresh_graphs();
  const Clock::time_point commit_due = commit();
  const bool sealed_some = !takes_jobs && !catalog_.has_changes();
  if (!jobs_.empty() && (takes_jobs || sealed_some)) return {};
  return std::min(refresh_due, commit_due);
}

void Worker::take_jobs() {
  for (const auto end = Clock::now() + kTurn; !jobs_.empty() && Clock::now() < end;
       jobs_.pop_front()) {
    dispatcher_.handle(jobs_.front());
    job_taken_at_ = Clock::now();
  }
}

// Only the graph that has waited longest, so that many graphs cannot keep the jobs waiting.
Clock::time_point Worker::refresh_graphs() {
  const bool is_busy = !jobs_.empty() || Clock::now() - job_taken_at_ < kTurn;
  ServedGraph* first = nullptr;
  Clock::time_point first_due = kNever;
  for (const auto& [name, graph] : catalog_.graphs()) {
    const Clock::time_point due = graph->refresh_due(is_busy);
    if (due >= first_due) continue;
    first = graph.get();
    first_due = due;
  }
  if (first != nullptr && first_due <= Clock::now()) first->refresh(is_busy);
  return first_due;
}

Clock::time_point Worker::commit() {
  for (const std::int64_t parcel : delivered_.take()) catalog_.note_delivered(parcel);
  dispatcher_.release_waiting();
  if (catalog_.last_sealed() - place_.board.storage().durable >= kMostCommitsQueued) return kNever;

  Clock::time_point due = kNever;
  for (const auto& [name, graph] : catalog_.graphs()) due = std::min(due, graph->checkpoint_due());
  if (catalog_.has_changes()) due = std::min(due, committed_at_ + kCommitDelay);
  if (!catalog_.commit_demanded() && due > Clock::now()) return due;
  committer_.submit(catalog_.seal());
  committed_at_ = Clock::now();
  return {};
}

void Worker::finish() {
  for (const auto& [name, graph] : catalog_.graphs()) {
    graph->bring_up_to_date();
    graph->demand_checkpoint();
  }
  const auto is_done = [this] {
    const StorageStatus storage = place_.board.storage();
    return storage.error ||
           (storage.durable == catalog_.last_sealed() && !catalog_.commit_demanded() &&
            std::ranges::none_of(catalog_.graphs(), [](const auto& entry) {
              return entry.second->checkpoint_awaited();
            }));
  };
  for (Clock::time_point due = commit(); !is_done(); due = commit()) place_.channels.jobs.take(due);
}

}  // namespace flowless
