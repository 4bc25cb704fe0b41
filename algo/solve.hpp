// The densest set of a fixed graph, by any of the paper's methods.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "algo/edge_list.hpp"

namespace flowless {

enum class Method {
  exact,             // Degree filter, one pass on the core, then rebalancing.
  greedy,            // Charikar's peeling: at least half the optimum.
  greedy_plus_plus,  // On the whole graph, as in the paper.
  mwu,               // Multiplicative weights.
  flow,              // Goldberg's maximum-flow test on the whole graph, at rising densities.
};

struct PassTrace {
  std::uint32_t pass;
  double density;      // The best so far.
  double upper_bound;  // From the average of the passes, in floating point.
};

struct SolveOptions {
  Method method = Method::exact;
  // greedy_plus_plus and mwu end after this many passes, or sooner at a gap of `epsilon`.
  std::uint32_t passes = 100;
  std::optional<double> epsilon;
  bool wants_shares = false;
  std::function<void(const PassTrace&)> on_pass;
};

struct Solution {
  VertexSet densest;
  Amount upper_bound = 0;
  bool optimal = false;
  std::uint32_t passes = 0;
  Buffer<Amount> to_u;  // By edge, if wanted: the division that proves the bound.
};

// With negative edges the bound is that of the positive ones, and signed_search() finds the set.
[[nodiscard]] Solution solve(const EdgeList& edges, const SolveOptions& options = {});

}  // namespace flowless
