// Finds the clusters that look like rings, for the automatic rule.
#pragma once

#include <vector>

#include "model/live_graph.hpp"
#include "monitor/link_memory.hpp"

namespace flowless {

struct Candidate {
  std::vector<VertexId> members;  // Sorted by name.
  double density = 0;             // Of all the links between them.
  // What a threshold is held against: for a ring, the density of its new links.
  double score = 0;
  double cohesion = 1;  // For a ring, the share of its members' new links that stay inside.
};

// Disjoint groups whose new links are denser than the level, densest first.
//
// An organic core is dense for two reasons that a ring lacks. Its members knew each other before,
// so familiar links are left out. And it hangs on hubs, most of whose links lead elsewhere, so such
// members are dropped and the search goes on without them. The result depends on the names and
// weights alone. The work is confined to the vertices with more than the level in weight.
[[nodiscard]] std::vector<Candidate> find_rings(LiveGraph& graph, const LinkMemory& memory,
                                                Amount level);

// The most of these vertices that each have more than the level in positive weight among them.
[[nodiscard]] std::vector<VertexId> dense_core(const Graph& graph, std::vector<VertexId> vertices,
                                               Amount level);

}  // namespace flowless
