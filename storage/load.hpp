// Reads a database back into memory, checking it on the way.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "storage/commit.hpp"
#include "storage/sqlite.hpp"

namespace flowless {

struct LoadedGraph {
  GraphId id = 0;
  std::string name;
  std::unique_ptr<LiveGraph> graph;
  std::vector<HistoryEntry> history;
  std::vector<MonitorRecord> records;
  std::uint64_t journal_bytes = 0;
  std::uint64_t rebuilt_shares = 0;  // Stored shares that did not fit their edge.
};

struct Loaded {
  std::vector<LoadedGraph> graphs;
  std::vector<ProducerPosition> producers;
  std::vector<Parcel> outbox;
  std::int64_t last_commit = 0;
};

// Throws DamageError if the contents contradict each other. Writes nothing.
[[nodiscard]] Loaded load(Database& database);

}  // namespace flowless
