// Instants and durations, and how people write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace flowless {

// Microseconds: since the Unix epoch for an instant, plain for a duration.
using Time = std::int64_t;

inline constexpr Time kSecond = 1'000'000;
inline constexpr Time kMinute = 60 * kSecond;
inline constexpr Time kHour = 60 * kMinute;
inline constexpr Time kDay = 24 * kHour;

[[nodiscard]] Time wall_clock();

// Reads decimal seconds, to the microsecond. Nothing if it is no number, or beyond 4e12.
[[nodiscard]] std::optional<Time> parse_seconds(std::string_view text);

// Reads "100ms", "60s", "5m", "1.5h", "1d" or "2w"; a bare number means seconds.
// Throws std::invalid_argument, with a message for the user.
[[nodiscard]] Time parse_duration(std::string_view text);

// The shortest form that parse_duration reads back: "90m".
[[nodiscard]] std::string format_duration(Time duration);

// "2012-07-04 08:15:00 UTC".
[[nodiscard]] std::string format_instant(Time instant);

// Exact decimal seconds: "1341100972.5".
void append_seconds(std::string& out, Time time);

[[nodiscard]] constexpr double to_seconds(Time time) {
  return static_cast<double>(time) / kSecond;
}

}  // namespace flowless
