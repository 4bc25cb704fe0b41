// Moves shares from vertices above a cap to vertices below it.
#pragma once

#include <functional>
#include <vector>

#include "algo/core.hpp"

namespace flowless {

// Asked now and then during long work; true ends it early. May be empty.
using ShouldStop = std::function<bool()>;

struct Rebalanced {
  bool finished = true;
  // Empty if every load is within the cap. Otherwise the vertices that the remaining excess can
  // reach: all are at the cap or above, and they carry no share of an edge to any other vertex of
  // the core. With no load from outside, this is the smallest set that maximises
  // weight - cap x size, so it is denser than the cap and holds every densest set.
  std::vector<VertexId> stuck;
};

// The push-relabel method, with the loads as its preflow. The division is valid at every step.
[[nodiscard]] Rebalanced rebalance(Core& core, Amount cap, const ShouldStop& should_stop);

}  // namespace flowless
