#include "storage/checkpoint.hpp"

namespace flowless {

bool CheckpointSweep::take_slice(WeightedGraph& graph, std::size_t rows, GraphCommit& commit) {
  Marks& vertices = graph.engine().changed_vertices();
  for (; rows > 0 && (next_vertex_ = vertices.next(next_vertex_)) < vertex_limit_; --rows) {
    const VertexId id = next_vertex_++;
    vertices.unmark(id);
    VertexRow& row = commit.vertices.emplace_back(VertexRow{.id = id});
    if (graph.names().has(id)) row.name = graph.names()[id];
    if (graph.graph().degree(id) > 0) row.load = graph.graph().load(id);
  }

  Marks& edges = graph.engine().changed_edges();
  commit.edges.reserve(std::min<std::size_t>(rows, edge_limit_));
  for (; rows > 0 && (next_edge_ = edges.next(next_edge_)) < edge_limit_; --rows) {
    const EdgeId id = next_edge_++;
    edges.unmark(id);
    const Edge& edge = graph.graph().edge(id);
    commit.edges.push_back({edge.weight, edge.to_u, graph.raw_weight(id), id, {edge.u, edge.v}});
  }

  // The first slice was taken after the changes in its own commit.
  if (rows > 0) commit.journal_needed_from = first_commit_ + 1;
  return rows > 0;
}

bool CheckpointSweep::has_work(WeightedGraph& graph) {
  return graph.engine().changed_vertices().next(0) != kNone ||
         graph.engine().changed_edges().next(0) != kNone;
}

}  // namespace flowless
