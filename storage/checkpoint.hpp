// Copies what has changed in a graph to the plain tables, a slice at a time.
#pragma once

#include <cstddef>
#include <cstdint>

#include "model/weighted_graph.hpp"
#include "storage/commit.hpp"

namespace flowless {

// Updates go on between the slices, so the tables mix rows of different moments. That is sound
// because each slice commits with the journal up to its moment, and the journal is kept from the
// sweep's start: replaying it gives every row that changed since then its last value.
class CheckpointSweep {
 public:
  // `commit_number` is that of the commit which will hold the first slice.
  CheckpointSweep(const WeightedGraph& graph, std::int64_t commit_number)
      : vertex_limit_(graph.names().limit()),
        edge_limit_(static_cast<EdgeId>(graph.graph().edges().size())),
        first_commit_(commit_number) {}

  // Adds up to `rows` rows to the commit. True if they are the last.
  bool take_slice(WeightedGraph& graph, std::size_t rows, GraphCommit& commit);

  // Whether a sweep would find anything.
  [[nodiscard]] static bool has_work(WeightedGraph& graph);

 private:
  // Fixed at the start, so that a sweep ends however fast the graph grows.
  VertexId vertex_limit_;
  EdgeId edge_limit_;
  std::int64_t first_commit_;
  VertexId next_vertex_ = 0;
  EdgeId next_edge_ = 0;
};

}  // namespace flowless
