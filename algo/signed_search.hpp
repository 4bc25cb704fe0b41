// A dense set of a graph with negative edges, where finding the densest is NP-hard.
#pragma once

#include <vector>

#include "algo/edge_list.hpp"

namespace flowless {

inline constexpr std::uint32_t kSignedPasses = 12;

// Peels by the signed weights as Greedy++ does. The best remainders, and `start`, are then improved
// one vertex at a time. The result is at least as dense as `start`, and its weight is exact.
[[nodiscard]] VertexSet signed_search(const EdgeList& edges, const std::vector<VertexId>& start,
                                      std::uint32_t passes = kSignedPasses);

}  // namespace flowless
