// A set of ids, one bit each.
#pragma once

#include <bit>
#include <cstdint>

#include "algo/buffer.hpp"
#include "algo/density.hpp"

namespace flowless {

// Grows as ids are marked.
class Marks {
 public:
  [[nodiscard]] bool has(std::uint32_t id) const {
    return id / 64 < words_.size() && (words_[id / 64] & bit(id)) != 0;
  }

  void mark(std::uint32_t id) {
    if (id / 64 >= words_.size()) words_.resize(id / 64 + 1, 0);
    words_[id / 64] |= bit(id);
  }

  // Marks the id, and tells whether that is news.
  bool add(std::uint32_t id) {
    if (has(id)) return false;
    mark(id);
    return true;
  }

  void unmark(std::uint32_t id) {
    if (id / 64 < words_.size()) words_[id / 64] &= ~bit(id);
  }

  // The first marked id from this one on, or kNone.
  [[nodiscard]] std::uint32_t next(std::uint32_t id) const {
    std::uint64_t wanted = ~(bit(id) - 1);
    for (std::uint32_t word = id / 64; word < words_.size(); ++word, wanted = ~std::uint64_t{0}) {
      if ((words_[word] & wanted) != 0) return word * 64 + std::countr_zero(words_[word] & wanted);
    }
    return kNone;
  }

  void clear() { words_.clear(); }

 private:
  static std::uint64_t bit(std::uint32_t id) { return std::uint64_t{1} << id % 64; }

  Buffer<std::uint64_t> words_;
};

}  // namespace flowless
