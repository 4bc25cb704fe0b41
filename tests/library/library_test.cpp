#include <catch2/catch.hpp>
#include <cmath>
#include <flowless/flowless.hpp>

using flowless::DensestSubgraph;
using Members = std::vector<DensestSubgraph::Vertex>;

TEST_CASE("the answer follows the updates") {
  constexpr DensestSubgraph::Vertex kLarge = UINT64_MAX;
  DensestSubgraph graph;
  CHECK(graph.densest().members.empty());
  graph.add(1, 2);
  graph.add(2, kLarge);
  graph.add(kLarge, 1);
  graph.add(7, 7);
  graph.add(1, 7, 0.5);
  CHECK(graph.densest().members == Members{1, 2, kLarge});

  graph.set(7, 1, 5);
  CHECK(graph.densest().density == 2.5);
  graph.remove_vertex(1);
  graph.remove_vertex(99);
  graph.add(8, 9, 0.1);
  graph.add(8, 9, 0.2);
  graph.remove(2, kLarge);
  const DensestSubgraph::Result result = graph.densest();
  CHECK(result.members == Members{8, 9});
  CHECK(result.density == 0.15);
  CHECK(result.upper_bound == 0.15);
  CHECK(result.optimal);
}

TEST_CASE("a refused weight changes nothing") {
  DensestSubgraph graph;
  graph.add(1, 2, 1e15);
  CHECK_THROWS_AS(graph.add(1, 2), std::overflow_error);
  CHECK_THROWS_AS(graph.add(3, 4, -1), std::invalid_argument);
  CHECK_THROWS_AS(graph.set(1, 2, std::nan("")), std::invalid_argument);
  CHECK(graph.densest().density == 5e14);
}
