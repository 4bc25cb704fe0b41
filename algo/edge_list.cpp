#include "algo/edge_list.hpp"

#include "algo/marks.hpp"

namespace flowless {
namespace {

// Visits each edge between the vertices once. Unless the graph has negative edges, every edge is
// carried by someone, and a hub's periphery need not be read.
template <class Visit>
void for_each_inside(const Graph& graph, std::span<const VertexId> vertices, Visit visit) {
  Marks inside;
  for (const VertexId vertex : vertices) inside.mark(vertex);
  for (const VertexId vertex : vertices) {
    for (const EdgeId id : graph.carried(vertex)) {
      const Edge& edge = graph.edge(id);
      if ((vertex == edge.u || edge.to_u == 0) && inside.has(edge.other(vertex))) visit(edge);
    }
    if (graph.negative_edge_count() == 0) continue;
    for (const EdgeId id : graph.others(vertex)) {
      const Edge& edge = graph.edge(id);
      if (edge.weight < 0 && vertex == edge.u && inside.has(edge.v)) visit(edge);
    }
  }
}

}  // namespace

EdgeList list_edges(const Graph& graph) {
  EdgeList list;
  list.ends.reserve(graph.edge_count());
  for (const Edge& edge : graph.edges()) {
    if (edge.weight != 0) list.add({edge.u, edge.v}, edge.weight);
  }
  return list;
}

EdgeList list_edges(const Graph& graph, std::span<const VertexId> vertices) {
  Buffer<VertexId> local(graph.vertex_limit());  // Read only where it is written.
  for (VertexId i = 0; i < vertices.size(); ++i) {
    if (vertices[i] < local.size()) local[vertices[i]] = i;
  }
  EdgeList list;
  list.vertex_limit = static_cast<std::uint32_t>(vertices.size());
  for_each_inside(graph, vertices, [&](const Edge& edge) {
    list.add({local[edge.u], local[edge.v]}, edge.weight);
  });
  return list;
}

Amount weight_inside(const Graph& graph, std::span<const VertexId> vertices) {
  Amount weight = 0;
  for_each_inside(graph, vertices, [&](const Edge& edge) { weight += edge.weight; });
  return weight;
}

}  // namespace flowless
