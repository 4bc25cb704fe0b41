// Builders and checks shared by the tests of the engine.
#pragma once

#include <algorithm>
#include <catch2/catch.hpp>
#include <random>
#include <set>

#include "algo/edge_list.hpp"
#include "algo/engine.hpp"
#include "tests/support/oracles.hpp"

template <>
struct Catch::StringMaker<flowless::Amount> {
  static std::string convert(flowless::Amount amount) { return flowless::to_decimal(amount); }
};

namespace flowless::testing {

// The same numbers from a seed with every standard library.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : random_(seed) {}
  std::uint32_t below(std::uint32_t limit) { return static_cast<std::uint32_t>(random_() % limit); }
  // Low numbers are much likelier, which makes hubs.
  std::uint32_t skewed(std::uint32_t limit) { return below(below(limit) + 1); }

 private:
  std::mt19937 random_;
};

inline void put(Pairs& pairs, std::uint32_t u, std::uint32_t v, std::int64_t weight) {
  if (weight == 0) {
    pairs.erase(std::minmax(u, v));
  } else if (u != v) {
    pairs[std::minmax(u, v)] = weight;
  }
}

inline Pairs random_pairs(Dice& dice, std::uint32_t vertices, std::uint32_t edges,
                          std::uint32_t heaviest) {
  Pairs pairs;
  for (std::uint32_t i = 0; i < edges; ++i) {
    const std::uint32_t u = dice.skewed(vertices);
    const std::uint32_t v = dice.below(vertices);
    put(pairs, u, v, 1 + dice.skewed(heaviest));
  }
  return pairs;
}

inline EdgeList to_list(const Pairs& pairs, Amount unit = kOne) {
  EdgeList list;
  for (const auto& [ends, weight] : pairs) list.add({ends.first, ends.second}, weight * unit);
  return list;
}

inline void set_weight(Engine& engine, VertexId u, VertexId v, Amount weight) {
  engine.set_weight(engine.graph().find(u, v), u, v, weight);
}

inline void load(Engine& engine, const EdgeList& list) {
  for (EdgeId e = 0; e < list.size(); ++e) {
    set_weight(engine, list.ends[e].u, list.ends[e].v, list.weight(e));
  }
}

inline Density density_of(const Optimum& optimum, Amount unit = kOne) {
  return {optimum.weight * unit, static_cast<std::uint32_t>(optimum.size())};
}

inline bool equal(const Density& a, const Density& b) {
  return !a.exceeds(b) && !b.exceeds(a);
}

// The set has no repeats and has the weight that it claims.
inline void check_set(const VertexSet& set, const EdgeList& list) {
  std::vector<bool> inside(list.vertex_limit);
  for (const VertexId member : set.members) inside.at(member) = true;
  REQUIRE(static_cast<std::size_t>(std::ranges::count(inside, true)) == set.members.size());
  Amount weight = 0;
  for (EdgeId e = 0; e < list.size(); ++e) {
    if (inside[list.ends[e].u] && inside[list.ends[e].v]) weight += list.weight(e);
  }
  REQUIRE(set.weight == weight);
}

// The shares divide each edge, and nobody carries more than the bound.
inline void check_division(const EdgeList& list, std::span<const Amount> to_u, Amount bound) {
  std::vector<Amount> loads(list.vertex_limit + 1);
  bool valid = true;
  for (EdgeId e = 0; e < list.size(); ++e) {
    const Amount weight = std::max<Amount>(list.weight(e), 0);
    valid = valid && to_u[e] >= 0 && to_u[e] <= weight;
    loads[list.ends[e].u] += to_u[e];
    loads[list.ends[e].v] += weight - to_u[e];
  }
  REQUIRE(valid);
  REQUIRE(std::ranges::max(loads) <= bound);
}

inline void check_certificate(const Engine& engine) {
  const EdgeList list = list_edges(engine.graph());
  std::vector<Amount> to_u;
  for (const Edge& edge : engine.graph().edges()) {
    if (edge.weight != 0) to_u.push_back(edge.to_u);
  }
  check_set(engine.densest(), list);
  check_division(list, to_u, engine.upper_bound());
}

}  // namespace flowless::testing
