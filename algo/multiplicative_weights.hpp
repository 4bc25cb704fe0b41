// The multiplicative weights method: Algorithm 3 of the Greedy++ paper.
#pragma once

#include <cstdint>

#include "algo/core.hpp"

namespace flowless {

// Each round gives every edge to the end with the smaller price, then raises each price in
// proportion to what its vertex received. It has the same surface as GreedyPlusPlus.
class MultiplicativeWeights {
 public:
  MultiplicativeWeights(Core& core, double epsilon);

  void pass();

  // The densest set of highest-priced vertices after any round, with its exact weight.
  [[nodiscard]] const VertexSet& best() const { return best_; }
  [[nodiscard]] double estimated_bound() const;
  void write_shares();

 private:
  void sweep();

  Core& core_;
  double eta_ = 0;
  std::uint32_t rounds_ = 0;
  Buffer<double> weights_;
  Buffer<double> log_price_;  // Prices themselves would overflow.
  Buffer<double> received_;   // Over all rounds.
  Buffer<std::uint32_t> u_wins_;
  Buffer<VertexId> by_price_;
  VertexSet best_;
};

}  // namespace flowless
