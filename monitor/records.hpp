// What a monitor hands to storage and to those who listen.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/json.hpp"

namespace flowless {

// The kinds are "rule" (by name), "alert" and "evidence" (by id), and "state" for the rest. Vertex
// ids differ between runs, so no record holds one.
struct MonitorRecord {
  std::string kind;
  std::string key;
  std::optional<std::string> body;  // JSON text. Without one, the record is deleted.
};

struct MonitorChanges {
  std::vector<MonitorRecord> records;  // To be applied in this order.
  std::vector<Json> events;            // Alerts that fired or resolved, without their evidence.
};

}  // namespace flowless
