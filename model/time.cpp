#include "model/time.hpp"

#include <fmt/format.h>

#include <array>
#include <chrono>
#include <ctime>
#include <stdexcept>

#include "algo/amount.hpp"

namespace flowless {
namespace {

constexpr Amount kUnitsPerMicrosecond = kOne / kSecond;

struct TimeUnit {
  std::string_view suffix;
  Time length;
};

constexpr std::array<TimeUnit, 7> kTimeUnits{{{"w", 7 * kDay},
                                              {"d", kDay},
                                              {"h", kHour},
                                              {"m", kMinute},
                                              {"s", kSecond},
                                              {"ms", kSecond / 1000},
                                              {"", kSecond}}};

}  // namespace

Time wall_clock() {
  const auto since_epoch = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::microseconds>(since_epoch).count();
}

std::optional<Time> parse_seconds(std::string_view text) {
  constexpr Amount kLimit = kOne * 4'000'000'000'000;  // Two of them still add up in a Time.
  const ParsedAmount seconds = parse_amount(text, 6);
  if (seconds.error == AmountError::too_small) return 0;
  if (seconds.error != AmountError::none || magnitude(seconds.value) > kLimit) return std::nullopt;
  return static_cast<Time>(seconds.value / kUnitsPerMicrosecond);
}

Time parse_duration(std::string_view text) {
  constexpr Time kLongest = 36'500 * kDay;
  const std::size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  const auto millionths = parse_seconds(text.substr(0, digits));
  for (const TimeUnit& unit : kTimeUnits) {
    if (!millionths || text.substr(digits) != unit.suffix) continue;
    const Amount duration = Amount{*millionths} * unit.length / kSecond;
    if (duration > 0 && duration <= kLongest) return static_cast<Time>(duration);
  }
  throw std::invalid_argument(fmt::format(
      "'{}' is not a duration between zero and 100 years; write it like 100ms, 60s, 5m, 1h or 7d",
      text));
}

std::string format_duration(Time duration) {
  for (const TimeUnit& unit : kTimeUnits) {
    if (unit.length <= kDay && duration % unit.length == 0) {
      return fmt::format("{}{}", duration / unit.length, unit.suffix);
    }
  }
  return to_decimal(duration * kUnitsPerMicrosecond) + "s";
}

std::string format_instant(Time instant) {
  const std::time_t seconds = instant / kSecond;
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  std::array<char, 40> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%F %T UTC", &parts)};
}

void append_seconds(std::string& out, Time time) {
  if (time % kSecond == 0) {
    const fmt::format_int digits(time / kSecond);
    out.append(digits.data(), digits.size());
  } else {
    append_decimal(out, time * kUnitsPerMicrosecond);
  }
}

}  // namespace flowless
