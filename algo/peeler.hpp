// One pass of peeling: repeatedly remove the vertex with the least burden plus remaining degree.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "algo/adjacency.hpp"
#include "algo/buffer.hpp"
#include "algo/peel_queues.hpp"

namespace flowless {

// Counts in ticks: machine integers that stand for the weights, exactly if those are small whole
// numbers and to 12 digits of their total otherwise. That can only blur the order of removal, and
// every order gives a valid set and a valid bound. Weights may be negative.
class Peeler {
 public:
  // The adjacency must outlive the peeler. With no weights, each is one tick.
  explicit Peeler(const Adjacency& adjacency, const std::function<Amount(EdgeId)>& weight_of = {});

  // `burden` is in ticks, by vertex. Each grows by the degree that its vertex had when removed.
  void peel(std::span<double> burden);

  [[nodiscard]] double units_per_tick() const { return units_per_tick_; }
  // The rest describe the last pass.
  [[nodiscard]] std::span<const VertexId> order() const { return order_; }
  [[nodiscard]] bool removed_before(VertexId a, VertexId b) const { return place_[a] < place_[b]; }
  // The densest remainder, its density in ticks, and whether a vertex is in it.
  [[nodiscard]] std::vector<VertexId> densest() const;
  [[nodiscard]] double densest_ticks() const { return densest_ticks_; }
  [[nodiscard]] bool in_densest(VertexId vertex) const { return place_[vertex] >= densest_place_; }

 private:
  void choose_ticks(const std::function<Amount(EdgeId)>& weight_of);
  template <bool Uniform, class Queue>
  void remove_all(Queue& queue, std::span<const double> burden);
  template <class Queue>
  typename Queue::Key refill(Queue& queue);
  // The part of a key that is not degree.
  [[nodiscard]] std::int64_t prior(double burden) const;
  void tally(std::span<double> burden);

  const Adjacency& adjacency_;
  Buffer<VertexId> heads_;  // By arc. Half the size of the arcs, so more of it stays in the cache.
  Buffer<std::int64_t> arc_ticks_;  // In the adjacency's order. Empty if all weights are one tick.
  Buffer<std::int64_t> degree_;
  std::int64_t total_ticks_ = 0;
  std::int64_t largest_degree_ = 0;
  double units_per_tick_ = 1;
  bool has_negative_ = false;

  BucketQueue buckets_;
  HeapQueue heap_;
  double least_burden_ = 0;
  Buffer<VertexId> near_;           // Those that are about to be queued.
  Buffer<VertexId> waiting_;        // Holds every vertex that is not yet removed.
  Buffer<VertexId> order_;          // Of removal.
  Buffer<std::uint32_t> place_;     // In order_, by vertex.
  Buffer<std::int64_t> final_key_;  // By place.
  std::uint32_t densest_place_ = 0;
  double densest_ticks_ = 0;
};

}  // namespace flowless
