#include "algo/rebalance.hpp"

#include <algorithm>

namespace flowless {
namespace {

class PushRelabel {
 public:
  PushRelabel(Core& core, Amount cap)
      : core_(core), cap_(cap), label_(core.vertex_count()), next_arc_(core.vertex_count()) {}

  Rebalanced run(const ShouldStop& should_stop) {
    for (int phase = 0; measure_distances(); ++phase) {
      // Stale labels waste pushes; measuring again costs one search. Spend alike on both.
      work_left_ = static_cast<std::int64_t>(core_.adjacency.arc_count()) + core_.vertex_count();
      const bool follows = phase >= kPlainPhases && phase % 2 == 0;
      while (!active_.empty() && work_left_ > 0) {
        wave_.swap(active_);
        active_.clear();
        for (const VertexId vertex : wave_) follows ? follow(vertex) : discharge(vertex);
      }
      if (phase + 1 == kPlainPhases) settle_trees();
      if (should_stop && should_stop()) return {.finished = false, .stuck = {}};
    }
    return {.stuck = reachable_from_excess()};
  }

 private:
  static constexpr std::uint32_t kUnreachable = kNone - 1;
  static constexpr int kPlainPhases = 6;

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

  // A leaf does best to carry as much of its edge as fits, and then its neighbour may be a leaf.
  // That settles a tree of any depth in one sweep.
  void settle_trees() {
    Buffer<std::uint32_t>& degree = next_arc_;  // Free until distances are measured again.
    for (VertexId vertex = 0; vertex < degree.size(); ++vertex) {
      degree[vertex] = static_cast<std::uint32_t>(core_.adjacency[vertex].size());
    }
    for (VertexId start = 0; start < degree.size(); ++start) {
      for (VertexId leaf = start; degree[leaf] == 1;) {
        const Arc arc = *std::ranges::find_if(core_.adjacency[leaf],
                                              [&](Arc one) { return degree[one.head] > 0; });
        core_.shift(
            leaf, arc,
            std::clamp(core_.load[leaf] - cap_, -core_.share[arc.half ^ 1], core_.share[arc.half]));
        degree[leaf] = 0;
        --degree[leaf = arc.head];
      }
    }
  }

  // Along a thin chain, a large excess sheds small ones as it goes. In waves they would all take a
  // step for each of its steps. This runs it to its end, and the next phase gathers them up.
  void follow(VertexId vertex) {
    while (work_left_ > 0) {
      const std::size_t known = active_.size();
      discharge(vertex);
      if (active_.size() == known) return;
      std::iter_swap(active_.end() - 1,
                     std::ranges::max_element(active_.begin() + known, active_.end(), {},
                                              [this](VertexId v) { return core_.load[v]; }));
      vertex = active_.pop_back();
    }
  }

  void discharge(VertexId vertex) {
    --work_left_;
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
    work_left_ -= std::ssize(arcs) + 4;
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
  std::int64_t work_left_ = 0;
};

}  // namespace

Rebalanced rebalance(Core& core, Amount cap, const ShouldStop& should_stop) {
  return PushRelabel(core, cap).run(should_stop);
}

}  // namespace flowless
