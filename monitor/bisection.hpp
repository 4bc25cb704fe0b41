// Tells apart groups that the densest set has lumped together.
#pragma once

#include <vector>

#include "algo/graph.hpp"

namespace flowless {

// Two groups of about the same density make one densest set as soon as they share a member or a few
// links. If the set can be cut so that few links cross, this keeps the denser side, and repeats.
// The weights are positive, the set is connected, and its members are and stay sorted.
[[nodiscard]] std::vector<VertexId> densest_community(const Graph& graph,
                                                      std::vector<VertexId> members);

}  // namespace flowless
