#include "algo/rebalance.hpp"

#include <algorithm>

namespace flowless {
namespace {

class PushRelabel {
 public:
  PushRelabel(Core& core, Amount cap)
      : core_(core), cap_(cap), label_(core.vertex_count()), next_arc_(core.vertex_count()) {}

  Rebalanced run(const ShouldStop& should_stop) {
    while (measure_distances()) {
      // Stale labels waste pushes; measuring again costs one search. Spend alike on both.
      const std::size_t allowance = core_.adjacency.arc_count() + core_.vertex_count();
      for (work_ = 0; !active_.empty() && work_ < allowance;) {
        wave_.swap(active_);
        active_.clear();
        for (const VertexId vertex : wave_) discharge(vertex);
      }
      if (should_stop && should_stop()) return {.finished = false, .stuck = {}};
    }
    return {.stuck = reachable_from_excess()};
  }

 private:
  static constexpr std::uint32_t kUnreachable = kNone - 1;

  // Labels vertices with their distance to a vertex below the cap, and activates the overloaded
  // that have one, farthest first, so that their excess travels together. False if there are none.
  bool measure_distances() {
    std::size_t overloaded = 0;
    wave_.clear();
    active_.clear();
    for (VertexId vertex = 0; vertex < core_.vertex_count(); ++vertex) {
      const bool has_slack = core_.load[vertex] < cap_;
      label_[vertex] = has_slack ? 0 : kUnreachable;
      if (has_slack) wave_.push_back(vertex);
      overloaded += core_.load[vertex] > cap_ ? 1 : 0;
    }
    if (overloaded == 0) return false;
    std::ranges::fill(next_arc_, 0);

    for (std::size_t next = 0; next < wave_.size() && wave_.size() < label_.size(); ++next) {
      const std::uint32_t label = label_[wave_[next]] + 1;
      for (const Arc arc : core_.adjacency[wave_[next]]) {
        if (label_[arc.head] != kUnreachable || core_.share[arc.half ^ 1] == 0) continue;
        label_[arc.head] = label;
        wave_.push_back(arc.head);
        if (core_.load[arc.head] > cap_) active_.push_back(arc.head);
      }
    }
    std::ranges::reverse(active_);
    return !active_.empty();
  }

  void discharge(VertexId vertex) {
    const std::span<const Arc> arcs = core_.adjacency[vertex];
    while (label_[vertex] != kUnreachable) {
      for (std::uint32_t& at = next_arc_[vertex]; at < arcs.size(); ++at) {
        const Arc arc = arcs[at];
        if (label_[arc.head] >= label_[vertex] || core_.share[arc.half] == 0) continue;
        const bool was_overloaded = core_.load[arc.head] > cap_;
        core_.shift(vertex, arc, std::min(core_.share[arc.half], core_.load[vertex] - cap_));
        if (!was_overloaded && core_.load[arc.head] > cap_) active_.push_back(arc.head);
        if (core_.load[vertex] == cap_) return;
      }
      relabel(vertex, arcs);
    }
  }

  void relabel(VertexId vertex, std::span<const Arc> arcs) {
    std::uint32_t lowest = kUnreachable;
    for (std::uint32_t at = 0; at < arcs.size(); ++at) {
      if (label_[arcs[at].head] >= lowest || core_.share[arcs[at].half] == 0) continue;
      lowest = label_[arcs[at].head];
      next_arc_[vertex] = at;
      if (lowest <= label_[vertex]) break;  // None can be lower.
    }
    label_[vertex] = lowest >= core_.vertex_count() ? kUnreachable : lowest + 1;
    work_ += arcs.size() + 4;
  }

  [[nodiscard]] std::vector<VertexId> reachable_from_excess() const {
    std::vector<VertexId> reached;
    Buffer<bool> seen(core_.vertex_count());
    for (VertexId vertex = 0; vertex < core_.vertex_count(); ++vertex) {
      seen[vertex] = core_.load[vertex] > cap_;
      if (seen[vertex]) reached.push_back(vertex);
    }
    for (std::size_t next = 0; next < reached.size(); ++next) {
      for (const Arc arc : core_.adjacency[reached[next]]) {
        if (seen[arc.head] || core_.share[arc.half] == 0) continue;
        seen[arc.head] = true;
        reached.push_back(arc.head);
      }
    }
    return reached;
  }

  Core& core_;
  Amount cap_;
  Buffer<std::uint32_t> label_;     // Never more than the distance to slack.
  Buffer<std::uint32_t> next_arc_;  // No earlier arc of the vertex leads to a lower label.
  Buffer<VertexId> active_;
  Buffer<VertexId> wave_;
  std::size_t work_ = 0;
};

}  // namespace

Rebalanced rebalance(Core& core, Amount cap, const ShouldStop& should_stop) {
  return PushRelabel(core, cap).run(should_stop);
}

}  // namespace flowless
