// Neighbour lists of a fixed graph, packed into arrays.
#pragma once

#include <cstdint>
#include <ranges>
#include <span>

#include "algo/buffer.hpp"
#include "algo/density.hpp"

namespace flowless {

// Edge e has two halves: 2e at its u, and 2e + 1 at its v. `half ^ 1` is the opposite one.
struct Arc {
  VertexId head;
  std::uint32_t half;  // At the arc's tail.
};

class Adjacency {
 public:
  Adjacency() = default;
  Adjacency(std::uint32_t vertex_count, std::span<const Ends> edges)
      : first_(vertex_count + std::size_t{2}, 0), arcs_(2 * edges.size()) {
    for (const auto [u, v] : edges) {
      ++first_[u + 2];
      ++first_[v + 2];
    }
    for (std::size_t i = 2; i < first_.size(); ++i) first_[i] += first_[i - 1];
    std::uint32_t half = 0;
    for (const auto [u, v] : edges) {
      arcs_[first_[u + 1]++] = {v, half++};
      arcs_[first_[v + 1]++] = {u, half++};
    }
  }

  [[nodiscard]] std::uint32_t vertex_count() const {
    return static_cast<std::uint32_t>(first_.size() - 2);
  }
  [[nodiscard]] std::size_t arc_count() const { return arcs_.size(); }
  [[nodiscard]] std::span<const Arc> operator[](VertexId vertex) const {
    return {arcs_.data() + first_[vertex], arcs_.data() + first_[vertex + 1]};
  }

  [[nodiscard]] std::span<const Arc> arcs() const { return {arcs_.data(), arcs_.size()}; }
  // By vertex, and one past the last: how many arcs come before its own.
  [[nodiscard]] const std::uint32_t* first_arcs() const { return first_.data(); }

 private:
  Buffer<std::uint32_t> first_;
  Buffer<Arc> arcs_;
};

}  // namespace flowless
