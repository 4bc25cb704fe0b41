// The repair for a few updates inside a large densest set.
#pragma once

#include <span>
#include <vector>

#include "algo/best_set.hpp"
#include "algo/region.hpp"

namespace flowless {

// In a proof every member carries exactly the density, so such an update changes the load of all
// of them. That takes about one edge a member, though, and the edges that served last time mostly
// serve again. So this rebalances on those, and fetches others only where the load gets stuck.
class Spreader {
 public:
  Spreader(const Graph& graph, Region& region, BestSet& best)
      : graph_(graph), region_(region), best_(best) {}

  // For each update that changes the load of a member.
  void note_change(Ends ends) {
    if (has_few_changes()) changed_.push_back(ends);
  }
  void forget_changes() { changed_.clear(); }
  // The edges whose shares a repair has moved.
  void remember(std::vector<EdgeId> moved);

  // Tries once, if the changes are of its kind, and tells whether it did. It may find a denser set,
  // and may leave overloaded vertices.
  bool spread(std::span<const VertexId> overloaded, const ShouldStop& should_stop);

 private:
  [[nodiscard]] bool has_few_changes() const {
    return changed_.size() <= best_.set().members.size() / 8;
  }
  bool improve(const std::vector<VertexId>& stuck);
  void open_up(const std::vector<VertexId>& stuck, std::size_t most_edges);

  const Graph& graph_;
  Region& region_;
  BestSet& best_;
  std::vector<Ends> changed_;
  std::vector<EdgeId> skeleton_;  // Some may have gone since, or have become other edges.
};

}  // namespace flowless
