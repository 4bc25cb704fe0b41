#include "daemon/log.hpp"

#include <algorithm>
#include <cstdio>

#include "model/time.hpp"

namespace flowless::log {

void write(std::string_view level, std::string message) {
  // Text from a client must not be able to forge a line.
  std::ranges::replace_if(
      message, [](unsigned char c) { return c < 0x20 || c == 0x7f; }, ' ');
  std::fputs(fmt::format("{} {}: {}\n", format_instant(wall_clock()), level, message).c_str(),
             stderr);
}

}  // namespace flowless::log
