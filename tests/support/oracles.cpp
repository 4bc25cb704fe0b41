#include "tests/support/oracles.hpp"

#include <algorithm>
#include <bit>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/push_relabel_max_flow.hpp>

namespace flowless::testing {
namespace {

using FlowTraits = boost::adjacency_list_traits<boost::vecS, boost::vecS, boost::directedS>;
struct FlowArc {
  std::int64_t capacity = 0;
  std::int64_t residual = 0;
  FlowTraits::edge_descriptor reverse;
};
using Network =
    boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, FlowArc>;

std::uint32_t vertex_limit(const Pairs& pairs) {
  std::uint32_t limit = 0;
  for (const auto& [ends, weight] : pairs) limit = std::max(limit, ends.second + 1);
  return limit;
}

void connect(Network& network, std::size_t from, std::size_t to, std::int64_t capacity) {
  const auto forward = add_edge(from, to, FlowArc{.capacity = capacity}, network).first;
  const auto backward = add_edge(to, from, FlowArc{.reverse = forward}, network).first;
  network[forward].reverse = backward;
}

// The largest set that maximises its weight less its size times the density of `guess`.
Optimum best_against(const Pairs& pairs, const Optimum& guess) {
  const std::uint32_t source = vertex_limit(pairs);
  const std::uint32_t sink = source + 1;
  Network network(sink + 1);
  std::vector<std::int64_t> surplus(source, -2 * guess.weight);
  for (const auto& [ends, weight] : pairs) {
    connect(network, ends.first, ends.second, weight * guess.size());
    connect(network, ends.second, ends.first, weight * guess.size());
    surplus[ends.first] += weight * guess.size();
    surplus[ends.second] += weight * guess.size();
  }
  for (std::uint32_t v = 0; v < source; ++v) {
    surplus[v] > 0 ? connect(network, source, v, surplus[v])
                   : connect(network, v, sink, -surplus[v]);
  }
  boost::push_relabel_max_flow(network, source, sink, get(&FlowArc::capacity, network),
                               get(&FlowArc::residual, network), get(&FlowArc::reverse, network),
                               get(boost::vertex_index, network));

  std::vector<bool> reaches_sink(sink + 1);
  reaches_sink[sink] = true;
  for (std::vector<std::size_t> stack{sink}; !stack.empty();) {
    const std::size_t vertex = stack.back();
    stack.pop_back();
    for (const auto arc : boost::make_iterator_range(out_edges(vertex, network))) {
      const std::size_t other = target(arc, network);
      if (reaches_sink[other] || network[network[arc].reverse].residual == 0) continue;
      reaches_sink[other] = true;
      stack.push_back(other);
    }
  }
  Optimum found;
  for (std::uint32_t v = 0; v < source; ++v) {
    if (!reaches_sink[v]) found.members.push_back(v);
  }
  for (const auto& [ends, weight] : pairs) {
    if (!reaches_sink[ends.first] && !reaches_sink[ends.second]) found.weight += weight;
  }
  return found;
}

}  // namespace

Optimum by_brute_force(const Pairs& pairs) {
  const std::uint32_t limit = vertex_limit(pairs);
  std::uint32_t best = 0;
  Optimum optimum;
  for (std::uint32_t set = 1; set < 1U << limit; ++set) {
    std::int64_t weight = 0;
    for (const auto& [ends, edge_weight] : pairs) {
      if ((set >> ends.first & set >> ends.second & 1) != 0) weight += edge_weight;
    }
    const std::int64_t gain = weight * std::popcount(best) - optimum.weight * std::popcount(set);
    if (weight > 0 && (gain > 0 || (gain == 0 && std::popcount(set) > std::popcount(best)))) {
      best = set;
      optimum.weight = weight;
    }
  }
  for (std::uint32_t v = 0; v < limit; ++v) {
    if ((best >> v & 1) != 0) optimum.members.push_back(v);
  }
  return optimum;
}

Optimum by_maximum_flow(const Pairs& pairs) {
  if (pairs.empty()) return {};
  const auto& [ends, weight] = *pairs.begin();
  Optimum guess{weight, {ends.first, ends.second}};
  while (true) {
    Optimum next = best_against(pairs, guess);
    if (next.weight * guess.size() == guess.weight * next.size()) return next;
    guess = std::move(next);
  }
}

}  // namespace flowless::testing
