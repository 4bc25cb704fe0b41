// What is usual for a stream.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace flowless {

// The lower quartile of one sample a step. A median would let a campaign of many rings, one after
// another, pass for usual.
struct Baseline {
  static constexpr std::size_t kMostSamples = 24 * 12;
  // A shorter history is filled up with zeros, or a ring near its start would pass for usual.
  static constexpr std::size_t kLeastSamples = 64;

  std::vector<double> samples;  // Oldest first.

  void add(double sample) {
    if (samples.size() >= kMostSamples) samples.erase(samples.begin());
    samples.push_back(sample);
  }

  [[nodiscard]] double usual() const {
    std::vector<double> sorted = samples;
    sorted.resize(std::max(sorted.size(), kLeastSamples));
    const auto quartile = sorted.begin() + static_cast<std::ptrdiff_t>(sorted.size() / 4);
    std::ranges::nth_element(sorted, quartile);
    return *quartile;
  }
};

}  // namespace flowless
