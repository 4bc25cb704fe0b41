#include "daemon/work/catalog.hpp"

#include <algorithm>
#include <random>

#include "daemon/log.hpp"

namespace flowless {
namespace {

static_assert(Catalog::kMostGraphs < kRowsPerCommit);

std::string random_event_id() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

void log_loading(const LoadedGraph& loaded) {
  const Graph& edges = loaded.graph->engine().graph();
  log::info("graph {}: {} vertices and {} edges after {} updates; replayed {} bytes of journal",
            loaded.name, edges.vertex_count(), edges.edge_count(),
            loaded.graph->progress().tally.accepted, loaded.journal_bytes);
  if (loaded.rebuilt_shares > 0) {
    log::warn("graph {}: rebuilt {} stored shares that did not add up to their edge's weight",
              loaded.name, loaded.rebuilt_shares);
  }
}

}  // namespace

Catalog::Catalog(Workplace place, Loaded loaded, Courier& courier)
    : place_(place), courier_(courier), next_{.number = loaded.last_commit + 1} {
  place_.board.change_storage([&](StorageStatus& status) { status.durable = loaded.last_commit; });
  for (LoadedGraph& stored : loaded.graphs) {
    log_loading(stored);
    auto& graph = graphs_[stored.name];
    graph = std::make_unique<ServedGraph>(place_, std::move(stored), false);
    for (const Json& alert : graph->monitor().firing()) courier.resume_firing(alert);
  }
  if (!graphs_.contains("default")) create_graph("default", {});
  for (auto& [name, position] : loaded.producers) producers_[name].position = position.value_or(0);
  for (Parcel& parcel : loaded.outbox) {
    last_parcel_ = parcel.id;
    courier.post(std::move(parcel));
  }
}

ServedGraph& Catalog::graph(const std::string& name) {
  const auto found = graphs_.find(name);
  if (found == graphs_.end()) throw unknown_graph(name);
  return *found->second;
}

void Catalog::create_graph(const std::string& name, const Settings& settings) {
  if (graphs_.contains(name)) {
    if (graph(name).live().settings() == settings) return;
    throw Refusal("exists",
                  fmt::format("the graph {} exists with other settings; choose another "
                              "name{}",
                              excerpt(name), name == "default" ? "" : ", or drop it first"));
  }
  if (graphs_.size() >= kMostGraphs) {
    throw Refusal("limit", fmt::format("there are {} graphs already; drop one", kMostGraphs));
  }
  // The lowest free id, because it is part of every row's key.
  std::set<GraphId> used;
  for (const auto& [other, served] : graphs_) used.insert(served->id());
  GraphId id = 0;
  while (used.contains(id)) ++id;
  LoadedGraph empty{.id = id, .name = name, .graph = std::make_unique<LiveGraph>(settings)};
  graphs_[name] = std::make_unique<ServedGraph>(place_, std::move(empty), true);
  log::info("graph {} is created", name);
}

void Catalog::drop_graph(const std::string& name) {
  next_.dropped.push_back(graph(name).id());
  graphs_.erase(name);
  courier_.forget_graph(name);
  log::info("graph {} is dropped", name);
  name == "default" ? create_graph(name, {}) : place_.board.drop_graph(name);
}

std::uint64_t Catalog::claim_producer(const std::string& name, ConnectionId owner) {
  if (producers_.size() >= kMostProducers && !producers_.contains(name)) {
    throw Refusal("limit", fmt::format("there are {} producers already; forget some with "
                                       "producer_forget",
                                       kMostProducers));
  }
  Producer& producer = producers_[name];
  producer.owner = owner;
  return producer.position;
}

bool Catalog::owns_producer(const Session& session) const {
  const auto found = producers_.find(session.producer);
  return found != producers_.end() && found->second.owner == session.id;
}

void Catalog::advance_producer(const std::string& name, std::size_t lines) {
  producers_[name].position += lines;
  changed_producers_.insert(name);
}

void Catalog::forget_producer(const std::string& name) {
  if (producers_.erase(name) > 0) changed_producers_.insert(name);
}

void Catalog::send_out(const Json& alert) {
  const std::string event_id = random_event_id();
  for (const Destination& destination : place_.options.destinations) {
    next_.parcels.push_back(
        {++last_parcel_, destination.name, event_id, wall_clock(), to_line(alert)});
  }
}

Ticket Catalog::demand_commit() {
  commit_demanded_ = true;
  return next_.number;
}

bool Catalog::has_changes() const {
  return !next_.empty() || !changed_producers_.empty() ||
         std::ranges::any_of(graphs_,
                             [](const auto& entry) { return entry.second->has_changes(); });
}

Commit Catalog::seal() {
  for (const auto& [name, graph] : graphs_) {
    for (const Json& alert : graph->write_changes(next_)) {
      log::info("graph {}: alert {} of rule {} is {}", name, alert.at("id").dump(),
                alert.at("rule").dump(), alert.at("state").get<std::string>());
      send_out(alert);
      place_.channels.results.post(
          Event{name, std::make_shared<const std::string>(to_line(alert).substr(1) + '\n'), false,
                next_.number});
    }
  }
  for (const std::string& name : std::exchange(changed_producers_, {})) {
    const auto found = producers_.find(name);
    next_.producers.push_back(
        {name, found == producers_.end() ? std::nullopt : std::optional(found->second.position)});
  }
  commit_demanded_ = false;
  return std::exchange(next_, {.number = next_.number + 1});
}

}  // namespace flowless
