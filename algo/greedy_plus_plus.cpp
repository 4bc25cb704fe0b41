#include "algo/greedy_plus_plus.hpp"

#include <algorithm>

namespace flowless {
namespace {

constexpr int kFractionBits = 32;

// floor(amount x fraction / 2^32), without overflow.
Amount scale_by(Amount amount, std::uint64_t fraction) {
  const auto low = static_cast<std::uint32_t>(amount);
  return (amount >> kFractionBits) * fraction + (Amount{low} * fraction >> kFractionBits);
}

}  // namespace

GreedyPlusPlus::GreedyPlusPlus(Core& core, std::uint32_t history)
    : core_(core),
      peeler_(core.adjacency, [&core](EdgeId edge) { return core.weight(edge); }),
      history_(history),
      burden_(core.vertex_count()),
      outside_(core.vertex_count()),
      u_wins_(core.edge_count(), 0) {
  Buffer<Amount> inside(core.vertex_count(), 0);
  for (EdgeId edge = 0; edge < core.edge_count(); ++edge) {
    inside[core.ends[edge].u] += core.share[2 * edge];
    inside[core.ends[edge].v] += core.share[2 * edge + 1];
  }
  const double ticks_per_unit = 1 / peeler_.units_per_tick();
  for (VertexId vertex = 0; vertex < core.vertex_count(); ++vertex) {
    burden_[vertex] = approximate(core.load[vertex]) * ticks_per_unit * history;
    outside_[vertex] = approximate(core.load[vertex] - inside[vertex]) * ticks_per_unit;
  }
}

void GreedyPlusPlus::pass() {
  for (VertexId vertex = 0; vertex < burden_.size(); ++vertex) burden_[vertex] += outside_[vertex];
  peeler_.peel(burden_);
  ++passes_;
  for (EdgeId edge = 0; edge < core_.edge_count(); ++edge) {
    u_wins_[edge] += peeler_.removed_before(core_.ends[edge].u, core_.ends[edge].v) ? 1 : 0;
  }
  if (peeler_.densest_ticks() <= best_ticks_) return;
  best_ticks_ = peeler_.densest_ticks();
  best_ = {.members = peeler_.densest()};
  for (const VertexId member : best_.members) {
    for (const Arc arc : core_.adjacency[member]) {
      if (peeler_.in_densest(arc.head)) best_.weight += core_.share[arc.half];
    }
  }
}

double GreedyPlusPlus::estimated_bound() const {
  if (burden_.empty()) return 0;
  return std::ranges::max(burden_) * peeler_.units_per_tick() / (history_ + passes_);
}

void GreedyPlusPlus::write_shares() {
  if (passes_ > 0) average_shares(core_, history_, passes_, u_wins_);
}

std::uint32_t GreedyPlusPlus::fitting_history(Amount heaviest_load, Amount density) {
  const double imbalance = approximate(heaviest_load - density) / approximate(density + 1);
  return static_cast<std::uint32_t>(2 / std::max(imbalance, 0x1p-16));
}

void average_shares(Core& core, std::uint32_t history, std::uint32_t rounds,
                    std::span<const std::uint32_t> u_wins) {
  const double step = 0x1p32 / (static_cast<double>(history) + rounds);
  const auto kept = static_cast<std::uint64_t>(history * step);
  for (EdgeId edge = 0; edge < core.edge_count(); ++edge) {
    const Amount weight = core.weight(edge);
    const Amount before = core.share[2 * edge];
    // An edge that always went to u stays whole, which rounding would spoil.
    const bool all_to_u = u_wins[edge] == rounds && (history == 0 || before == weight);
    const auto won = static_cast<std::uint64_t>(u_wins[edge] * step);
    const Amount to_u = all_to_u ? weight : scale_by(before, kept) + scale_by(weight, won);
    core.divide(edge, std::min(to_u, weight));
  }
}

}  // namespace flowless
