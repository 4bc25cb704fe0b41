// The densest connected part of any remainder of a peeling.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "algo/buffer.hpp"
#include "algo/density.hpp"

namespace flowless {

// A remainder of a road network is hundreds of scattered blocks, and the best of them is much
// denser than their average. Union-find follows the parts while the vertices are put back, last
// first.
template <class Weight>
class DensestPart {
 public:
  explicit DensestPart(std::uint32_t count) : parent_(count), parts_(count), next_(count) {}

  // For each vertex: open() it, join() it to its neighbours that are back, and close() it with the
  // weight of the edges to those.
  void open(VertexId vertex) {
    parent_[vertex] = root_ = vertex;
    parts_[vertex] = {0, 1, vertex};
  }

  void join(VertexId neighbour) {
    while (parent_[neighbour] != neighbour)
      neighbour = parent_[neighbour] = parent_[parent_[neighbour]];
    if (neighbour == root_) return;
    if (parts_[neighbour].size > parts_[root_].size) std::swap(neighbour, root_);
    parent_[neighbour] = root_;
    Part& part = parts_[root_];
    next_[part.last] = neighbour;
    part = {part.weight + parts_[neighbour].weight, part.size + parts_[neighbour].size,
            parts_[neighbour].last};
  }

  void close(Weight degree) {
    Part& part = parts_[root_];
    part.weight += degree;
    const double density = approximate(part.weight) / part.size;
    if (density <= best_density_) return;
    best_density_ = density;
    best_root_ = root_;
    best_ = part;
  }

  [[nodiscard]] Weight weight() const { return best_.weight; }
  [[nodiscard]] std::vector<VertexId> members() const {
    std::vector<VertexId> members(best_.size, best_root_);
    for (std::size_t i = 1; i < members.size(); ++i) members[i] = next_[members[i - 1]];
    return members;
  }

 private:
  // Its members are a run of the list in next_, from its root. Joining never splits a run.
  struct Part {
    Weight weight;
    std::uint32_t size;
    VertexId last;
  };

  Buffer<VertexId> parent_;
  Buffer<Part> parts_;  // By root.
  Buffer<VertexId> next_;
  VertexId root_ = 0;  // Of the open vertex.
  Part best_{};
  VertexId best_root_ = 0;
  double best_density_ = 0;
};

}  // namespace flowless
