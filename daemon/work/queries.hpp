// The `query` request.
#pragma once

#include <string>

#include "daemon/work/served_graph.hpp"

namespace flowless {

inline constexpr std::uint64_t kUsualClusters = 10;
inline constexpr std::uint64_t kMostClusters = 1000;

// The reply's line, about the graph as it is now. Throws Refusal.
[[nodiscard]] std::string answer_query(ServedGraph& graph, const Json& request);

}  // namespace flowless
