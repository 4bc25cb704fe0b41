// A fixed graph as a plain list of edges.
#pragma once

#include <cstdint>
#include <span>

#include "algo/buffer.hpp"
#include "algo/density.hpp"
#include "algo/graph.hpp"

namespace flowless {

// No loops, no repeated pairs, no zero weights, and magnitudes within kMaxTotalWeight.
struct EdgeList {
  std::uint32_t vertex_limit = 0;  // Every end is below it.
  Buffer<Ends> ends;
  Buffer<Amount> weights;  // Empty while every weight is one.

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(ends.size()); }
  [[nodiscard]] Amount weight(EdgeId edge) const { return weights.empty() ? kOne : weights[edge]; }

  void add(Ends edge, Amount weight) {
    if (weight != kOne || !weights.empty()) {
      weights.resize(ends.size(), kOne);
      weights.push_back(weight);
    }
    ends.push_back(edge);
    vertex_limit = std::max({vertex_limit, edge.u + 1, edge.v + 1});
  }
};

// All of a graph's edges.
[[nodiscard]] EdgeList list_edges(const Graph& graph);

// The edges between these vertices, which are numbered by their place in the span.
[[nodiscard]] EdgeList list_edges(const Graph& graph, std::span<const VertexId> vertices);

// The weight of the edges between these vertices.
[[nodiscard]] Amount weight_inside(const Graph& graph, std::span<const VertexId> vertices);

}  // namespace flowless
