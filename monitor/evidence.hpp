// What an analyst needs in order to judge a cluster.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/live_graph.hpp"

namespace flowless {

struct Evidence {
  std::vector<std::string> members;  // By their weight inside the cluster, then by name.
  std::string json;                  // The fields are listed in docs/monitoring.md.
};

// Depends on names alone, never on ids. Costs the members' degrees, and one pass over the window.
[[nodiscard]] Evidence gather_evidence(LiveGraph& graph, std::span<const VertexId> members);

}  // namespace flowless
