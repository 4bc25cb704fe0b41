// Discards most of a large graph by degree, before any neighbour list is built.
#pragma once

#include <cstdint>
#include <vector>

#include "algo/core.hpp"
#include "algo/edge_list.hpp"

namespace flowless {

// A vertex whose remaining degree is within a known density is in no denser set, and can carry all
// those edges itself. The density comes from peeling the few vertices of highest degree. Negative
// edges are ignored.
struct DegreeFilter {
  explicit DegreeFilter(const EdgeList& edges);

  // Whether u carries an edge that is not in the core.
  [[nodiscard]] bool u_carries(Ends edge) const { return last_round[edge.u] <= last_round[edge.v]; }

  VertexSet known;                   // In the list's ids.
  Core core;                         // What survives. Each edge is on its u.
  std::vector<VertexId> vertex_ids;  // Of the core, in the list.
  Buffer<EdgeId> edge_ids;           // Likewise, ascending.
  Buffer<std::uint8_t> last_round;   // By vertex: how many rounds it survived.
};

// A core of these edges of the list and their ends, whose ids go to `vertex_ids`.
[[nodiscard]] Core make_core(const EdgeList& edges, const Buffer<EdgeId>& edge_ids,
                             std::vector<VertexId>& vertex_ids);

[[nodiscard]] Buffer<EdgeId> positive_edges(const EdgeList& edges);

}  // namespace flowless
