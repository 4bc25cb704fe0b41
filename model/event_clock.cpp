#include "model/event_clock.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace flowless {
namespace {

constexpr Time kHarmlessSkew = 5 * kSecond;
constexpr Time kLargestSkew = 5 * kMinute;
constexpr Time kLargestLeap = 365 * kDay;

bool is_live(Time time, Time wall, Time window) {
  return wall - time <= std::max(window, kMinute);
}

}  // namespace

bool EventClock::admits(Time time, Time wall, Time window) {
  if (time > wall + kLargestSkew) return false;
  if (!now || window == 0) return true;
  if (time > wall + kHarmlessSkew && time >= std::max(*now, wall) + window) return false;

  // On a replay, the future of the stream is still the past of the wall clock. A real gap must not
  // stop the stream for good, though, so the second event beyond it is believed.
  const bool leaps = time - *now > std::max(window, kLargestLeap) && wall - time > kMinute;
  const std::optional<Time> earlier = std::exchange(doubted, std::nullopt);
  if (!leaps || (earlier && std::abs(time - *earlier) <= kLargestLeap)) return true;
  doubted = time;
  return false;
}

void EventClock::note_newest(Time time, Time wall, Time window) {
  lag = is_live(time, wall, window) ? std::optional(wall - time) : std::nullopt;
}

}  // namespace flowless
