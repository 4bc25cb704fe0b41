// Vertices, sets of them, and exact reasoning about their densities.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "algo/amount.hpp"

namespace flowless {

using VertexId = std::uint32_t;
using EdgeId = std::uint32_t;

inline constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();
// Of vertices and of edges. Both halves of every edge must have a 32-bit number.
inline constexpr std::uint32_t kMaxCount = std::numeric_limits<std::int32_t>::max();

struct Ends {
  VertexId u;
  VertexId v;
};

// weight / size, or zero for the empty set.
struct Density {
  Amount weight = 0;
  std::uint32_t size = 0;

  [[nodiscard]] Amount floor() const {
    return size == 0 ? 0 : weight / size - (weight % size < 0 ? 1 : 0);
  }
  [[nodiscard]] Amount ceil() const { return -Density{-weight, size}.floor(); }
  [[nodiscard]] double value() const { return size == 0 ? 0 : to_double(weight, size); }

  // Whole parts first, because the cross products of whole weights could overflow.
  [[nodiscard]] bool exceeds(const Density& other) const {
    const Amount mine = floor();
    const Amount theirs = other.floor();
    if (mine != theirs) return mine > theirs;
    return (weight - mine * size) * (other.size == 0 ? 1 : other.size) >
           (other.weight - theirs * other.size) * size;
  }
};

struct VertexSet {
  std::vector<VertexId> members;
  Amount weight = 0;  // Of the edges between members.

  [[nodiscard]] Density density() const {
    return {weight, static_cast<std::uint32_t>(members.size())};
  }
};

// Whether `bound` leaves no room for a denser set. If every weight is a multiple of `grain`, any
// other density differs from this one by at least grain / (size x vertices).
[[nodiscard]] inline bool proves_optimal(const Density& density, Amount bound,
                                         std::uint32_t vertices, Amount grain) {
  if (density.size == 0) return bound == 0;
  if (bound - density.floor() > grain / density.size + 1) return false;
  const Amount floor = density.floor();
  const Amount gap_times_size =
      (bound - floor) * density.size - (density.weight - floor * density.size);
  return gap_times_size <= (grain - 1) / vertices;
}

// Close to the count of units, and much faster than a cast. For ordering, never for a bound.
[[nodiscard]] inline double approximate(Amount amount) {
  const Amount size = magnitude(amount);
  const double value = static_cast<double>(static_cast<std::int64_t>(size >> 64)) * 0x1p64 +
                       static_cast<double>(static_cast<std::uint64_t>(size));
  return amount < 0 ? -value : value;
}

// The amount as a whole number, if it is one, found without a 128-bit division. It may miss a
// number above 1e15.
[[nodiscard]] inline std::optional<std::int64_t> as_whole(Amount amount) {
  const auto whole =
      static_cast<std::int64_t>(approximate(amount) * 1e-21 + (amount < 0 ? -0.5 : 0.5));
  return whole * kOne == amount ? std::optional(whole) : std::nullopt;
}

}  // namespace flowless
