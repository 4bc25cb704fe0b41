#include "algo/best_set.hpp"

namespace flowless {

void BestSet::expel(VertexId vertex) {
  is_untidy_ = is_untidy_ || has(vertex);
  marks_.unmark(vertex);
}

void BestSet::tidy() {
  if (!std::exchange(is_untidy_, false)) return;
  std::erase_if(set_.members, [this](VertexId member) { return !has(member); });
  ++version_;
}

VertexSet BestSet::weigh(std::vector<VertexId> members) {
  std::vector<VertexId> joined;
  std::vector<VertexId> left;
  std::size_t carried_edges = 0;
  std::size_t differing_edges = 0;
  for (const VertexId member : members) {
    trial_.mark(member);
    carried_edges += graph_.carried(member).size();
    if (has(member)) continue;
    joined.push_back(member);
    differing_edges += graph_.degree(member);
  }
  for (const VertexId member : set_.members) {
    if (trial_.has(member)) continue;
    left.push_back(member);
    differing_edges += graph_.degree(member);
  }

  Amount weight = 0;
  if (differing_edges < carried_edges) {
    weight =
        set_.weight + weight_gained(joined, marks_, trial_) - weight_gained(left, trial_, marks_);
  } else {
    for (const VertexId member : members) {
      for (const EdgeId id : graph_.carried(member)) {
        if (trial_.has(graph_.edge(id).other(member))) weight += graph_.edge(id).share_of(member);
      }
    }
  }
  for (const VertexId member : members) trial_.unmark(member);
  return {std::move(members), weight};
}

void BestSet::adopt(VertexSet set) {
  for (const VertexId member : set_.members) marks_.unmark(member);
  for (const VertexId member : set.members) marks_.mark(member);
  set_ = std::move(set);
  ++version_;
}

// Of the edges that are inside `after` and not inside `before`; `added` is the difference.
Amount BestSet::weight_gained(std::span<const VertexId> added, const Marks& before,
                              const Marks& after) const {
  Amount weight = 0;
  for (const VertexId vertex : added) {
    graph_.for_each_edge(vertex, [&](EdgeId, const Edge& edge) {
      const VertexId other = edge.other(vertex);
      if (edge.weight > 0 && after.has(other) && (before.has(other) || other < vertex))
        weight += edge.weight;
    });
  }
  return weight;
}

}  // namespace flowless
