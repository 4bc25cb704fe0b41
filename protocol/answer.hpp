// The answer and its certificate, as the daemon and `solve` both write them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "algo/density.hpp"
#include "model/json.hpp"

namespace flowless {

// What is known of a graph at one moment.
struct Answer {
  std::uint64_t seq = 0;
  std::uint32_t vertices = 0;
  std::uint32_t edges = 0;
  Density density;
  Amount bound = 0;
  bool optimal = true;

  // A proven density is its own bound.
  [[nodiscard]] double upper_bound() const { return optimal ? density.value() : to_double(bound); }
  [[nodiscard]] double gap() const { return optimal ? 0 : 1 - density.value() / upper_bound(); }

  // All but the members, which are better put last.
  [[nodiscard]] Json to_json(std::string_view graph) const;
};

// With its newline. `answer.bound` must be exactly the heaviest load.
[[nodiscard]] std::string certificate_header(const Answer& answer, std::string_view graph,
                                             Json settings, Json members);

void append_certificate_edge(std::string& out, std::string_view u, std::string_view v,
                             Amount weight, Amount to_u);

}  // namespace flowless
