// The additions that have not yet expired.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

#include "algo/density.hpp"
#include "algo/keyed_hash.hpp"
#include "model/time.hpp"

namespace flowless {

// Sums them by pair. A pair is held for as long as it has an addition, also while they add up to no
// edge, because the expiry of one of them may bring the edge back.
class Window {
 public:
  // A pair's sum after a change.
  struct Change {
    Ends ends;
    Amount sum;
    int held;  // +1 if the pair is new, -1 if it is gone, else 0.
  };

  [[nodiscard]] Amount sum(Ends ends) const;
  // Whether no order of expiry could take this pair, or the graph, past a weight limit.
  [[nodiscard]] bool has_room(Ends ends, Amount amount) const;

  Change add(Time time, Ends ends, Amount amount);
  // Forgets all the pair's additions. False if it had none.
  bool cancel(Ends ends);
  // Removes the oldest addition, if its time is at most `horizon`.
  std::optional<Change> expire_one(Time horizon);

  [[nodiscard]] std::size_t size() const { return size_; }
  // No addition is older.
  [[nodiscard]] std::optional<Time> oldest() const;
  // The vertices with which this one has a pair whose sum is not positive.
  [[nodiscard]] std::vector<VertexId> idle_partners(VertexId vertex) const;

  template <class Visit>
  void for_each_pair(Visit visit) const {
    for (const auto& [key, pair] : pairs_) visit(pair.ends);
  }

  // Calls visit(time, ends) for the additions whose ends `wanted` accepts.
  template <class Wanted, class Visit>
  void for_each_addition(Wanted wanted, Visit visit) const {
    const auto consider = [&](const Addition& addition) {
      if (wanted(addition.ends) && is_current(addition)) visit(addition.time, addition.ends);
    };
    for (const Addition& addition : in_order_) consider(addition);
    for (const Addition& addition : late_) consider(addition);
  }

 private:
  struct Addition {
    Amount amount;
    Time time;
    Ends ends;
    std::uint64_t epoch;  // Its pair's. A cancelled addition stays queued, with a stale one.
  };

  struct Pair {
    Amount sum = 0;
    Amount magnitudes = 0;
    Ends ends;
    std::uint64_t epoch;
    std::size_t additions = 0;
  };

  using Pairs = std::unordered_map<std::uint64_t, Pair, KeyedHash>;

  [[nodiscard]] bool is_current(const Addition& addition) const;
  [[nodiscard]] bool oldest_is_late() const;
  Change count(Pairs::iterator pair, Amount amount, int sign);
  void set_idle(Ends ends, bool idle);

  std::deque<Addition> in_order_;
  std::vector<Addition> late_;  // A heap of those that came out of order.
  Pairs pairs_;
  std::set<std::pair<VertexId, VertexId>> idle_;  // Both ways round.
  Amount magnitudes_ = 0;
  std::size_t size_ = 0;
  std::uint64_t epochs_ = 0;
};

}  // namespace flowless
