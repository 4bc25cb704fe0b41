// The densest set that is known in a changing graph.
#pragma once

#include <cstdint>
#include <span>

#include "algo/graph.hpp"
#include "algo/marks.hpp"

namespace flowless {

// Its weight counts positive edges alone, and follows every update in O(1).
class BestSet {
 public:
  explicit BestSet(const Graph& graph) : graph_(graph) {}

  [[nodiscard]] const VertexSet& set() const { return set_; }
  [[nodiscard]] bool has(VertexId vertex) const { return marks_.has(vertex); }
  [[nodiscard]] Amount cap() const { return set_.density().ceil(); }
  // Changes whenever the members do.
  [[nodiscard]] std::uint64_t version() const { return version_; }

  // For an edge between two members.
  void reweigh(Amount before, Amount after) {
    set_.weight += std::max<Amount>(after, 0) - std::max<Amount>(before, 0);
  }
  // For a vertex that has lost its last edge, whose id may go to another at any time. It stays
  // among set().members until tidy().
  void expel(VertexId vertex);
  void tidy();

  // Any set, with its weight. That costs little if it differs little from this one.
  [[nodiscard]] VertexSet weigh(std::vector<VertexId> members);
  void adopt(VertexSet set);

 private:
  [[nodiscard]] Amount weight_gained(std::span<const VertexId> added, const Marks& before,
                                     const Marks& after) const;

  const Graph& graph_;
  VertexSet set_;
  Marks marks_;
  Marks trial_;  // Empty between calls.
  bool is_untidy_ = false;
  std::uint64_t version_ = 0;
};

}  // namespace flowless
