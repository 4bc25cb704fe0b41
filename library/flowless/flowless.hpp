// The Flowless engine as a library. This header is all of its public interface.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

namespace flowless {

// An undirected, weighted graph that keeps its densest set through updates.
//
// A weight counts as the shortest decimal that reads back as the given double, to 18 places, so
// 0.1 + 0.2 is 0.3. A call that throws changes nothing: std::invalid_argument for a weight that is
// no number, rounds to zero or would go below zero, and std::overflow_error for one past 1e15, or a
// total past 1e17. Self-loops are ignored. Not thread-safe.
class DensestSubgraph {
 public:
  using Vertex = std::uint64_t;

  struct Result {
    std::vector<Vertex> members;  // Ascending.
    double density = 0;           // The weight between the members, divided by their number.
    double upper_bound = 0;       // No set is denser.
    bool optimal = true;          // The two are proven to meet.
  };

  DensestSubgraph();
  ~DensestSubgraph();
  DensestSubgraph(DensestSubgraph&& other) noexcept;
  DensestSubgraph& operator=(DensestSubgraph&& other) noexcept;

  // These three take O(1) time. A negative amount lowers the weight.
  void add(Vertex u, Vertex v, double amount = 1);
  void set(Vertex u, Vertex v, double weight);
  void remove(Vertex u, Vertex v);
  void remove_vertex(Vertex vertex);

  // Repairs the last answer where the updates since then have spoilt it.
  [[nodiscard]] Result densest();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace flowless
