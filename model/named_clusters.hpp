// A graph's clusters in an order that depends only on its edges and names.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "algo/clusters.hpp"
#include "model/json.hpp"
#include "model/live_graph.hpp"

namespace flowless {

// At most `count` clusters, as find_clusters() gives them, with members sorted by name. Equally
// dense ones go by size and then by name. In a signed graph each weight includes negative edges.
[[nodiscard]] Clusters top_clusters(LiveGraph& graph, std::size_t count, Amount least_density = 0);

void sort_by_name(std::vector<VertexId>& vertices, const Names& names);

// A JSON array of the vertices' names.
[[nodiscard]] Json names_json(std::span<const VertexId> vertices, const Names& names);

// A JSON integer if the amount is whole, and otherwise the nearest double.
[[nodiscard]] Json amount_json(Amount amount);

}  // namespace flowless
