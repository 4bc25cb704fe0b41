// Everything that the daemon keeps: graphs, producers' positions and the outbox.
#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>

#include "daemon/work/served_graph.hpp"

namespace flowless {

// Changes gather in memory until seal() makes one commit of them all. So a producer's position and
// an alert always reach the disk together with the updates behind them. Belongs to the engine's
// thread.
class Catalog {
 public:
  using Graphs = std::map<std::string, std::unique_ptr<ServedGraph>>;
  struct Producer {
    std::uint64_t position = 0;
    ConnectionId owner = 0;
  };

  static constexpr std::size_t kMostGraphs = 1000;
  static constexpr std::size_t kMostProducers = 100'000;

  // Hands the stored outbox and the firing alerts to the courier.
  Catalog(Workplace place, Loaded loaded, Courier& courier);

  [[nodiscard]] const Graphs& graphs() const { return graphs_; }
  // These three throw Refusal.
  ServedGraph& graph(const std::string& name);
  void create_graph(const std::string& name, const Settings& settings);
  void drop_graph(const std::string& name);

  [[nodiscard]] const std::map<std::string, Producer>& producers() const { return producers_; }
  // Gives the name to this connection, and returns its position. Throws Refusal.
  std::uint64_t claim_producer(const std::string& name, ConnectionId owner);
  [[nodiscard]] bool owns_producer(const Session& session) const;
  void advance_producer(const std::string& name, std::size_t lines);
  void forget_producer(const std::string& name);

  // Queues the alert for every destination.
  void send_out(const Json& alert);
  void note_delivered(std::int64_t parcel) { next_.delivered.push_back(parcel); }

  // The ticket of the next commit, which is now wanted at once.
  Ticket demand_commit();
  [[nodiscard]] bool commit_demanded() const { return commit_demanded_; }
  [[nodiscard]] bool has_changes() const;
  [[nodiscard]] Ticket last_sealed() const { return next_.number - 1; }
  Commit seal();

 private:
  Workplace place_;
  Courier& courier_;
  Graphs graphs_;
  std::map<std::string, Producer> producers_;
  std::set<std::string> changed_producers_;
  Commit next_;
  bool commit_demanded_ = false;
  std::int64_t last_parcel_ = 0;
};

}  // namespace flowless
