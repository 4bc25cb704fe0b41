// The part of a changing graph that a repair needs, copied out as a core and written back.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "algo/core.hpp"
#include "algo/graph.hpp"

namespace flowless {

// Load leaves a vertex only along edges that it carries, so a region grows along those. A vertex
// is `expanded` once all its carried edges are in. The others form the rim: they can take load up
// to the cap, but cannot pass it on.
//
// One object serves many repairs, and keeps only its vertex map between them.
class Region {
 public:
  explicit Region(Graph& graph) : graph_(graph) {}

  struct Size {
    std::size_t least_edges;  // Grow to this, unless more could not help.
    std::size_t most_edges;   // Sources that come too late are left out.
  };

  // Grows from each source in turn until it has found slack for twice its excess.
  Core& extract(std::span<const VertexId> sources, Amount cap, Size size);

  [[nodiscard]] VertexId graph_id(VertexId local) const { return vertex_ids_[local]; }

  // Stores the core's shares in the graph, and forgets the region.
  void write_back();

 private:
  VertexId include(VertexId vertex);
  Amount expand(VertexId local, Amount cap, Amount wanted);
  void search_from(VertexId source, Amount cap, std::size_t most_edges);
  void widen(Amount cap, std::size_t least_edges);

  Graph& graph_;
  Core core_;
  Buffer<VertexId> local_ids_;  // By graph id; kNone outside the region.
  Buffer<VertexId> vertex_ids_;
  Buffer<EdgeId> edge_ids_;
  Buffer<Amount> original_shares_;
  Buffer<bool> expanded_;
  Buffer<VertexId> queue_;
};

}  // namespace flowless
