// Discards most of a large graph by degree, before any shares are made.
#pragma once

#include <cstdint>
#include <vector>

#include "algo/core.hpp"
#include "algo/edge_list.hpp"

namespace flowless {

// A vertex whose remaining degree is within a known density is in no denser set, and can carry all
// those edges itself. A first density comes from peeling the few vertices of highest degree. Rounds
// over the edge list then drop whoever is within it, and a peeling of the rest raises the density
// and drops more. Negative edges are ignored.
struct DegreeFilter {
  explicit DegreeFilter(const EdgeList& edges);

  // Whether u carries an edge, of the core or not.
  [[nodiscard]] bool u_carries(Ends edge) const { return rank[edge.u] <= rank[edge.v]; }

  VertexSet known;                   // In the list's ids.
  Core core;                         // What survives, divided by that peeling.
  std::vector<VertexId> vertex_ids;  // Of the core, in the list.
  Buffer<EdgeId> edge_ids;           // Likewise, ascending.
  Buffer<std::uint32_t> rank;        // By vertex: higher for those that go later.
};

// A core of these edges of the list and their ends, whose ids go to `vertex_ids`. Each edge is on
// its end of lower rank, or with no ranks on its u.
[[nodiscard]] Core make_core(const EdgeList& edges, const Buffer<EdgeId>& edge_ids,
                             std::vector<VertexId>& vertex_ids,
                             std::span<const std::uint32_t> rank = {});

[[nodiscard]] Buffer<EdgeId> positive_edges(const EdgeList& edges);

}  // namespace flowless
