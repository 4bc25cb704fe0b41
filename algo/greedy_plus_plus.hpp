// Greedy++ (Boob et al., "Flowless: Extracting Densest Subgraphs Without Flow Computations").
#pragma once

#include <cstdint>
#include <span>

#include "algo/core.hpp"
#include "algo/peeler.hpp"

namespace flowless {

// Repeated peeling in which each vertex remembers what it carried before. A pass gives every edge
// to the end removed first, and the average of the passes approaches the best division.
class GreedyPlusPlus {
 public:
  // Counts the core's present division as `history` earlier passes. With none, the first pass is
  // Charikar's greedy.
  GreedyPlusPlus(Core& core, std::uint32_t history);

  void pass();

  // The densest remainder of any pass, with its exact weight.
  [[nodiscard]] const VertexSet& best() const { return best_; }
  // About the heaviest load that write_shares() would leave, in units.
  [[nodiscard]] double estimated_bound() const;
  // Divides the core's edges by the average of the history and the passes. Call it once, last.
  void write_shares();

  // How many passes a division is worth whose heaviest load lies this far above the density: one
  // pass must be able to move loads by about that much, and should not move them by more.
  [[nodiscard]] static std::uint32_t fitting_history(Amount heaviest_load, Amount density);

 private:
  Core& core_;
  Peeler peeler_;
  std::uint32_t history_;
  std::uint32_t passes_ = 0;
  Buffer<double> burden_;         // In ticks: the loads of all passes so far, added up.
  Buffer<double> outside_;        // In ticks: the load from edges outside the core.
  Buffer<std::uint32_t> u_wins_;  // By edge: the passes that gave it to u.
  VertexSet best_;
  double best_ticks_ = 0;
};

// Averages the core's division, counted `history` times, with `rounds` whole assignments, of which
// `u_wins[e]` gave edge e to its u.
void average_shares(Core& core, std::uint32_t history, std::uint32_t rounds,
                    std::span<const std::uint32_t> u_wins);

}  // namespace flowless
