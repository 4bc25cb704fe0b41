// What became of an update.
#pragma once

#include <cstdint>

#include "model/refusal.hpp"
#include "model/update.hpp"

namespace flowless {

enum class Outcome : std::uint8_t {
  accepted,
  // Skipped, and counted.
  self_loop,
  on_allow_list,
  too_old,
  // Refused.
  negative_weight,
  overflow,
  future_time,
  not_an_action,
};

[[nodiscard]] constexpr bool is_refusal(Outcome outcome) {
  return outcome >= Outcome::negative_weight;
}

struct Tally {
  std::uint64_t accepted = 0;
  std::uint64_t skipped = 0;
  std::uint64_t rejected = 0;

  void count(Outcome outcome) {
    ++(outcome == Outcome::accepted ? accepted : is_refusal(outcome) ? rejected : skipped);
  }
};

// Why an update was skipped or refused.
[[nodiscard]] Refusal explain(Outcome outcome, const Update& update);

}  // namespace flowless
