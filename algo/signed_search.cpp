#include "algo/signed_search.hpp"

#include "algo/adjacency.hpp"
#include "algo/peeler.hpp"

namespace flowless {
namespace {

// Takes in vertices whose weight to the set exceeds its density, and drops members whose weight is
// below it. Each move raises the density, so the search ends.
VertexSet climb(const EdgeList& edges, const Adjacency& adjacency,
                const std::vector<VertexId>& start) {
  Buffer<bool> inside(edges.vertex_limit, false);
  Buffer<Amount> weight_to_set(edges.vertex_limit, 0);
  Density density;
  const auto toggle = [&](VertexId vertex) {
    const int sign = inside[vertex] ? -1 : 1;
    inside[vertex] = !inside[vertex];
    density.weight += sign * weight_to_set[vertex];
    density.size += sign;
    for (const Arc arc : adjacency[vertex]) {
      weight_to_set[arc.head] += sign * edges.weight(arc.half / 2);
    }
  };
  for (const VertexId vertex : start) toggle(vertex);

  constexpr int kMostSweeps = 100;
  bool moved = true;
  for (int sweep = 0; moved && sweep < kMostSweeps; ++sweep) {
    moved = false;
    Amount floor = density.floor();
    Amount ceil = density.ceil();
    for (VertexId vertex = 0; vertex < edges.vertex_limit; ++vertex) {
      const bool gains = inside[vertex] ? weight_to_set[vertex] < ceil
                                        : weight_to_set[vertex] > std::max<Amount>(floor, 0);
      if (!gains) continue;
      toggle(vertex);
      floor = density.floor();
      ceil = density.ceil();
      moved = true;
    }
  }

  VertexSet set{.members = {}, .weight = density.weight};
  for (VertexId vertex = 0; vertex < edges.vertex_limit; ++vertex) {
    if (inside[vertex]) set.members.push_back(vertex);
  }
  return set;
}

}  // namespace

VertexSet signed_search(const EdgeList& edges, const std::vector<VertexId>& start,
                        std::uint32_t passes) {
  const Adjacency adjacency(edges.vertex_limit, edges.ends);
  VertexSet best;
  const auto improve_on = [&](const std::vector<VertexId>& members) {
    VertexSet set = climb(edges, adjacency, members);
    if (set.density().exceeds(best.density())) best = std::move(set);
  };
  improve_on(start);

  // Peeling can lose every positive edge among negative ones; the heaviest is always a candidate.
  EdgeId heaviest = 0;
  for (EdgeId edge = 1; edge < edges.size(); ++edge) {
    if (edges.weight(edge) > edges.weight(heaviest)) heaviest = edge;
  }
  if (edges.size() == 0) return best;
  improve_on({edges.ends[heaviest].u, edges.ends[heaviest].v});

  Peeler peeler(adjacency, [&edges](EdgeId edge) { return edges.weight(edge); });
  Buffer<double> burden(edges.vertex_limit, 0);
  for (std::uint32_t pass = 0; pass < passes; ++pass) {
    peeler.peel(burden);
    improve_on(peeler.densest());
  }
  return best;
}

}  // namespace flowless
