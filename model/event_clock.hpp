// A graph's own time.
#pragma once

#include <optional>

#include "model/time.hpp"

namespace flowless {

// `now` is the newest event time. While that keeps close to the wall clock the stream is live, and
// when a live stream goes quiet, `now` moves on at the wall clock's pace.
struct EventClock {
  std::optional<Time> now;
  std::optional<Time> lag;      // Of the newest event behind the wall clock. Set while live.
  std::optional<Time> doubted;  // The time of a refused leap, which a second event may confirm.

  // Whether an event time can be believed. One that cannot would empty the window.
  bool admits(Time time, Time wall, Time window);

  // Notes an event that is about to become the newest.
  void note_newest(Time time, Time wall, Time window);
};

}  // namespace flowless
