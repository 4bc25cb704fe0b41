// Hashing that whoever chooses the keys cannot make collide.
#pragma once

#include <array>
#include <cstdint>
#include <random>

#include "algo/density.hpp"

namespace flowless {

// Two rounds of multiply-and-fold under secret random keys.
class KeyedHash {
 public:
  std::uint64_t operator()(std::uint64_t value) const {
    return fold(fold(value ^ keys_[0], keys_[1]) ^ keys_[2], keys_[3]);
  }

  using Keys = std::array<std::uint64_t, 4>;
  // Drawn once in a process.
  static const Keys& secret() {
    static const Keys keys = [] {
      std::random_device device;
      Keys drawn{};
      for (auto& key : drawn) key = std::uint64_t{device()} << 32 | device() | 1;
      return drawn;
    }();
    return keys;
  }

 private:
  static std::uint64_t fold(std::uint64_t a, std::uint64_t b) {
    const auto product = static_cast<unsigned __int128>(a) * b;
    return static_cast<std::uint64_t>(product >> 64) ^ static_cast<std::uint64_t>(product);
  }

  Keys keys_ = secret();
};

// The same for (u, v) and (v, u).
[[nodiscard]] constexpr std::uint64_t pair_key(VertexId u, VertexId v) {
  return u < v ? std::uint64_t{u} << 32 | v : std::uint64_t{v} << 32 | u;
}

}  // namespace flowless
