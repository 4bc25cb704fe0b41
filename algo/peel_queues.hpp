// The two priority queues of a peeling pass. Both read the keys from the pass's own array.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>

#include "algo/buffer.hpp"
#include "algo/density.hpp"

namespace flowless {

// For small whole keys that only fall. A changed vertex is pushed again, and pop() skips the
// entries that no longer match their key, which is cheaper than unlinking them. The vertices that
// it opens with lie sorted in one array, so the pass can see them coming.
class BucketQueue {
 public:
  using Key = std::int32_t;
  Buffer<Key> keys;

  // Starts over with these vertices, whose keys are at most the horizon.
  void open(std::span<const VertexId> vertices, Key horizon) {
    lowest_ = horizon_ = horizon;
    for (const VertexId vertex : vertices) lowest_ = std::min(lowest_, keys[vertex]);
    first_key_ = lowest_;
    heads_.resize(horizon + std::size_t{1}, kNone);
    entries_.clear();

    ends_.assign(horizon - first_key_ + std::size_t{2}, 0);
    for (const VertexId vertex : vertices) ++ends_[keys[vertex] - first_key_ + 1];
    std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
    sorted_.resize(vertices.size() + kSight);
    for (const VertexId vertex : vertices) sorted_[ends_[keys[vertex] - first_key_]++] = vertex;
    std::fill_n(sorted_.begin() + vertices.size(), kSight, 0);
    next_ = 0;
  }

  void update(VertexId vertex) {
    const Key key = keys[vertex];
    entries_.push_back({vertex, heads_[key]});
    heads_[key] = static_cast<std::uint32_t>(entries_.size() - 1);
    lowest_ = std::min(lowest_, key);
  }

  // kNone when empty. Calls foresee(coming), where coming[0 .. kSight) are likely to go soon.
  template <class Foresee>
  VertexId pop(Foresee foresee) {
    for (; lowest_ <= horizon_; ++lowest_) {
      while (heads_[lowest_] != kNone) {
        const Entry entry = entries_[heads_[lowest_]];
        heads_[lowest_] = entry.next;
        if (keys[entry.vertex] == lowest_) return entry.vertex;
      }
      while (lowest_ >= first_key_ && next_ < ends_[lowest_ - first_key_]) {
        const VertexId vertex = sorted_[next_++];
        foresee(&sorted_[next_]);
        if (keys[vertex] == lowest_) return vertex;
      }
    }
    return kNone;
  }

  static constexpr std::size_t kSight = 16;

 private:
  struct Entry {
    VertexId vertex;
    std::uint32_t next;
  };

  Buffer<VertexId> sorted_;
  Buffer<std::uint32_t> ends_;  // In sorted_, of each key from first_key_ on.
  std::uint32_t next_ = 0;
  Buffer<std::uint32_t> heads_;
  Buffer<Entry> entries_;
  Key first_key_ = 0;
  Key lowest_ = 0;
  Key horizon_ = 0;
};

// For any keys, rising or falling: a four-way heap that knows each vertex's place.
class HeapQueue {
 public:
  using Key = std::int64_t;
  Buffer<Key> keys;

  void open(std::span<const VertexId> vertices, Key /*horizon*/) {
    places_.resize(keys.size(), kNone);
    for (const VertexId vertex : vertices) update(vertex);
  }

  void update(VertexId vertex) {
    const Entry entry{keys[vertex], vertex};
    if (places_[vertex] == kNone) {
      heap_.push_back(entry);
      rise(heap_.size() - 1, entry);
    } else if (entry.key < heap_[places_[vertex]].key) {
      rise(places_[vertex], entry);
    } else {
      sink(places_[vertex], entry);
    }
  }

  template <class Foresee>
  VertexId pop(Foresee /*foresee*/) {
    if (heap_.empty()) return kNone;
    const VertexId top = heap_[0].vertex;
    const Entry last = heap_.pop_back();
    if (!heap_.empty()) sink(0, last);
    places_[top] = kNone;
    return top;
  }

 private:
  static constexpr std::size_t kWays = 4;

  struct Entry {
    Key key;
    VertexId vertex;
  };

  void put(std::size_t place, Entry entry) {
    heap_[place] = entry;
    places_[entry.vertex] = static_cast<std::uint32_t>(place);
  }

  void rise(std::size_t place, Entry entry) {
    for (; place > 0 && heap_[(place - 1) / kWays].key > entry.key; place = (place - 1) / kWays) {
      put(place, heap_[(place - 1) / kWays]);
    }
    put(place, entry);
  }

  void sink(std::size_t place, Entry entry) {
    while (place * kWays + 1 < heap_.size()) {
      std::size_t least = place * kWays + 1;
      const std::size_t end = std::min(least + kWays, heap_.size());
      for (std::size_t child = least + 1; child < end; ++child) {
        least = heap_[child].key < heap_[least].key ? child : least;
      }
      if (heap_[least].key >= entry.key) break;
      put(place, heap_[least]);
      place = least;
    }
    put(place, entry);
  }

  Buffer<Entry> heap_;
  Buffer<std::uint32_t> places_;
};

}  // namespace flowless
