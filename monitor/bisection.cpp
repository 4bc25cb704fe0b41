// The cut is the best prefix in the order of a lazy random walk's second eigenvector.

#include "monitor/bisection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "algo/edge_list.hpp"

namespace flowless {
namespace {

constexpr int kWalkSteps = 60;
// Of the lighter side's weight, at most this share crosses a cut between two groups. The best cut
// through one random group of density 3 has about twice as much.
constexpr double kMostCrossing = 0.15;

// Sorted, so that sums round in the same way whatever the order of the graph's own lists.
using Neighbours = std::vector<std::vector<std::pair<VertexId, double>>>;

Neighbours neighbours_within(const Graph& graph, const std::vector<VertexId>& members) {
  const EdgeList edges = list_edges(graph, members);
  Neighbours neighbours(members.size());
  for (EdgeId id = 0; id < edges.size(); ++id) {
    const auto [u, v] = edges.ends[id];
    neighbours[u].emplace_back(v, approximate(edges.weight(id)));
    neighbours[v].emplace_back(u, approximate(edges.weight(id)));
  }
  for (auto& list : neighbours) std::ranges::sort(list);
  return neighbours;
}

std::vector<VertexId> walk_order(const Neighbours& neighbours, const std::vector<double>& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<double> value(neighbours.size());
  std::ranges::generate(
      value, [random = std::minstd_rand()]() mutable { return static_cast<double>(random()); });
  std::vector<double> next(value.size());
  for (int step = 0; step < kWalkSteps; ++step) {
    const double mean =
        std::inner_product(value.begin(), value.end(), weights.begin(), 0.0) / total;
    for (std::size_t i = 0; i < value.size(); ++i) {
      double around = 0;
      for (const auto& [other, weight] : neighbours[i]) around += weight * value[other];
      next[i] = (value[i] + (weights[i] > 0 ? around / weights[i] : mean)) / 2 - mean;
    }
    value.swap(next);
  }
  std::vector<VertexId> order(value.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](VertexId i) { return value[i]; });
  return order;
}

// Empty if no cut is thin enough.
std::vector<VertexId> denser_side(const Graph& graph, const std::vector<VertexId>& members) {
  const Neighbours neighbours = neighbours_within(graph, members);
  std::vector<double> weights(members.size());
  for (std::size_t i = 0; i < members.size(); ++i) {
    for (const auto& [other, weight] : neighbours[i]) weights[i] += weight;
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  const std::vector<VertexId> order = walk_order(neighbours, weights);

  std::span<const VertexId> best;
  double thinnest = kMostCrossing;
  std::vector<bool> passed(members.size());
  double before = 0;
  double crossing = 0;
  for (std::size_t count = 1; count < order.size(); ++count) {
    const VertexId last = order[count - 1];
    passed[last] = true;
    before += weights[last];
    for (const auto& [other, weight] : neighbours[last])
      crossing += passed[other] ? -weight : weight;
    const double lighter = std::min(before, total - before);
    if (lighter <= 0 || crossing / lighter >= thinnest) continue;
    thinnest = crossing / lighter;
    const bool first_is_denser = (before - crossing) * static_cast<double>(order.size() - count) >=
                                 (total - before - crossing) * static_cast<double>(count);
    best = first_is_denser ? std::span(order).first(count) : std::span(order).subspan(count);
  }
  std::vector<VertexId> side;
  for (const VertexId i : best) side.push_back(members[i]);
  std::ranges::sort(side);
  return side;
}

}  // namespace

std::vector<VertexId> densest_community(const Graph& graph, std::vector<VertexId> members) {
  for (;;) {
    std::vector<VertexId> side = denser_side(graph, members);
    if (side.empty()) return members;
    members = std::move(side);
  }
}

}  // namespace flowless
