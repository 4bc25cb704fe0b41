// Slow, obvious ways to find the optimum, which share nothing with the engine.
#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace flowless::testing {

// Whole weights by pair, the smaller vertex first.
using Pairs = std::map<std::pair<std::uint32_t, std::uint32_t>, std::int64_t>;

struct Optimum {
  std::int64_t weight = 0;
  std::vector<std::uint32_t> members;  // Of the largest densest set, ascending.

  [[nodiscard]] std::int64_t size() const { return static_cast<std::int64_t>(members.size()); }
};

// Tries every set. Vertices must be below 20; weights may be negative.
[[nodiscard]] Optimum by_brute_force(const Pairs& pairs);

// Goldberg's reduction, on Boost.Graph's maximum flow. Weights must be positive.
[[nodiscard]] Optimum by_maximum_flow(const Pairs& pairs);

}  // namespace flowless::testing
