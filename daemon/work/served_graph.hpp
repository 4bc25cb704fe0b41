// One graph of the daemon: when it refreshes, what it publishes, and what it has yet to store.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "daemon/board.hpp"
#include "daemon/options.hpp"
#include "daemon/work/history.hpp"
#include "monitor/monitor.hpp"
#include "storage/checkpoint.hpp"
#include "storage/journal.hpp"
#include "storage/load.hpp"

namespace flowless {

// What the parts of the engine's thread share.
struct Workplace {
  const Options& options;
  Channels& channels;
  Board& board;
};

// Belongs to the engine's thread.
class ServedGraph {
 public:
  // `is_new` if storage does not know it yet. There is an answer when this returns.
  ServedGraph(Workplace place, LoadedGraph loaded, bool is_new);
  ServedGraph(const ServedGraph&) = delete;
  ServedGraph& operator=(const ServedGraph&) = delete;

  void apply(std::span<const Update> updates, Time arrival, std::span<Outcome> outcomes);
  // Whether updates would go to memory that the graph has used before.
  [[nodiscard]] bool has_spare_room() const { return footprint() < largest_footprint_; }
  // The reply's fields, or nothing if the request is not about rules or alerts.
  std::optional<Json> handle_monitoring(const Request& request);

  // When refresh() next has something to do. With `is_busy`, updates are waiting for the thread.
  [[nodiscard]] Clock::time_point refresh_due(bool is_busy) const;
  // Works for one budget of time, and publishes what it has by then.
  void refresh(bool is_busy);
  // Refreshes until the answer is final, unless the daemon stops.
  void bring_up_to_date();

  [[nodiscard]] Clock::time_point checkpoint_due() const;
  // Starts a checkpoint as soon as may be. It is awaited until one that began later has ended.
  void demand_checkpoint() { checkpoint_demanded_ = true; }
  [[nodiscard]] bool checkpoint_awaited() const { return checkpoint_demanded_ || sweep_demanded_; }

  [[nodiscard]] bool has_changes() const { return has_changes_; }
  [[nodiscard]] std::size_t journal_bytes() const {
    return journal_.changes.size() + journal_.events.size();
  }
  // Adds what has changed, and the next slice of a checkpoint if one is due. Returns the alerts
  // that fired or resolved.
  std::vector<Json> write_changes(Commit& commit);

  [[nodiscard]] GraphId id() const { return id_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  LiveGraph& live() { return *graph_; }
  [[nodiscard]] const Monitor& monitor() const { return monitor_; }
  [[nodiscard]] const History& history() const { return history_; }
  // These describe the last refresh.
  [[nodiscard]] const GraphStatus& status() const { return status_; }
  [[nodiscard]] const std::string& members_json() const { return members_; }

 private:
  [[nodiscard]] std::size_t footprint() const;
  [[nodiscard]] std::optional<Time> next_tick() const;
  void tick();
  void note_change();
  void on_step();
  RefreshReport run_engine(Clock::duration budget);
  void publish();
  void post_status();
  void continue_checkpoint(GraphCommit& commit, Ticket number);

  Workplace place_;
  GraphId id_;
  std::string name_;
  std::unique_ptr<LiveGraph> graph_;
  Journal journal_;
  Monitor monitor_;
  History history_;
  GraphStatus status_;
  std::size_t largest_footprint_ = 0;

  Clock::duration budget_{};  // Of the last refresh.
  Clock::duration credit_{};  // What refreshes may take while updates wait.
  Clock::time_point refresh_started_;
  Clock::time_point refresh_ended_;
  bool is_finished_ = false;  // The last refresh ended within its budget.
  bool rules_are_due_ = false;
  std::string members_;
  std::optional<std::uint64_t> members_version_;

  bool is_new_;
  bool has_changes_ = true;
  bool members_changed_ = false;
  Clock::time_point changed_at_;

  std::optional<CheckpointSweep> sweep_;
  bool needs_checkpoint_;
  bool checkpoint_demanded_ = false;
  bool sweep_demanded_ = false;
  Clock::time_point sweep_started_;
  Clock::time_point sweep_ended_;
};

}  // namespace flowless
