// What is usual for a stream.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace flowless {

// The lower quartile of one sample a step. A median would let a campaign of many rings, one after
// another, pass for usual.
struct Baseline {
  static constexpr std::size_t kMostSamples = 24 * 12;
  // A shorter history is filled up with zeros, or a ring near its start would pass for usual.
  static constexpr std::size_t kLeastSamples = 64;

  std::vector<double> samples;  // Oldest first.
  std::int64_t last_step = 0;

  // Steps that were left out had an empty window, and count as zeros.
  void add(std::int64_t step, double sample) {
    const std::int64_t missed = samples.empty() ? 0 : step - last_step - 1;
    samples.resize(samples.size() + std::clamp<std::int64_t>(missed, 0, kMostSamples));
    samples.push_back(sample);
    if (samples.size() > kMostSamples) samples.erase(samples.begin(), samples.end() - kMostSamples);
    last_step = step;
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
